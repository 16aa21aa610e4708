"""Run a program through HiGHS.

HiGHS looks at the clock and at interrupts only between its stages, and on a large model one stage takes many
seconds. A large model therefore runs in a child process, which can be killed, and which saves each better design.
"""

import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np

from scnd_fast.errors import NoDesignError
from scnd_fast.model.checks import Floats
from scnd_fast.solvers.machine import result_of
from scnd_fast.solvers.milp.process import execute, last_words, scratch_folder
from scnd_fast.solvers.milp.program import Program, Rows
from scnd_fast.solvers.milp.run import Ending, Options, Outcome

_LARGE = 5000  # columns; from here on, starting a process is a small part of the solve
_TASK, _OUTCOME = "task.pickle", "outcome.pickle"
_ENDINGS: dict[Any, Ending] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "infeasible",  # every column is bounded
    highspy.HighsModelStatus.kTimeLimit: "time_limit",
    highspy.HighsModelStatus.kInterrupt: "interrupted",
}


class _Model(NamedTuple):
    costs: Floats
    lower: Floats
    upper: Floats
    rows: Rows


def run(program: Program, costs: Floats, options: Options) -> Outcome:
    model = _Model(costs, program.lower, program.upper, program.rows)
    return _run_here(model, options) if len(costs) < _LARGE else _run_in_child(model, options)


def serve() -> None:
    """Solve the task in the working folder, as the child process."""

    def save(outcome: Outcome) -> None:
        Path("draft").write_bytes(pickle.dumps(outcome))
        Path("draft").replace(_OUTCOME)

    model, options, end = pickle.loads(Path(_TASK).read_bytes())
    save(_run_here(model, options._replace(deadline=time.perf_counter() + end - time.time()), save))


def _run_in_child(model: _Model, options: Options) -> Outcome:
    command = [sys.executable, "-c", f"import {__name__} as engine; engine.serve()"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    with scratch_folder("HiGHS") as folder:
        (folder / _TASK).write_bytes(pickle.dumps((model, options, time.time() + options.seconds_left)))
        code, interrupted = execute(command, folder, options.seconds_left, environment)
        saved = folder / _OUTCOME
        outcome = pickle.loads(saved.read_bytes()) if saved.exists() else Outcome("time_limit", None, 0.0, {})
        if interrupted:
            return outcome._replace(ending="interrupted")
        if code and options.seconds_left:
            raise NoDesignError(f"HiGHS failed: {last_words(folder)}")
    # The signal that enforces the time limit looks like Ctrl-C to the child.
    timed_out = outcome.ending == "interrupted" and not options.seconds_left
    return outcome._replace(ending="time_limit") if timed_out else outcome


def _run_here(model: _Model, options: Options, save: Callable[[Outcome], None] | None = None) -> Outcome:
    started = time.perf_counter()
    highs = _load(model, options)
    built, stop = time.perf_counter(), threading.Event()

    def poll(event: Any) -> None:
        if stop.is_set():
            event.interrupt()

    (highs.cbMipInterrupt if options.integer else highs.cbSimplexInterrupt).subscribe(poll)
    if save is not None:
        highs.cbMipImprovingSolution.subscribe(lambda event: save(_so_far(event.data_out)))
    # On its own thread, HiGHS leaves this one free for Ctrl-C, and its thread count stays apart from other users'.
    with ThreadPoolExecutor(1) as pool:
        try:
            seconds = result_of(pool.submit(_solve, highs))
        except KeyboardInterrupt:
            seconds = time.perf_counter() - built
            stop.set()

    status, info = highs.getModelStatus(), highs.getInfo()
    ending = "interrupted" if stop.is_set() else _ENDINGS.get(status)
    if ending is None:
        raise NoDesignError(f"HiGHS failed: {highs.modelStatusToString(status)}")
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if found else None
    bound = info.mip_dual_bound if options.integer else info.objective_function_value
    return Outcome(ending, values, bound if np.isfinite(bound) else 0.0, {"build": built - started, "solve": seconds})


def _so_far(progress: Any) -> Outcome:
    bound = progress.mip_dual_bound
    return Outcome("time_limit", np.array(progress.mip_solution), bound if np.isfinite(bound) else 0.0, {})


def _solve(highs: Any) -> float:
    try:
        started = time.perf_counter()
        highs.run()
        return time.perf_counter() - started
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _load(model: _Model, options: Options) -> Any:
    highs, (costs, lower, upper, rows) = highspy.Highs(), model
    highs.setOptionValue("output_flag", False)
    status = highs.passModel(
        len(costs),
        len(rows.lengths),
        len(rows.values),
        highspy.MatrixFormat.kRowwise,
        highspy.ObjSense.kMinimize,
        0.0,
        costs,
        lower,
        upper,
        rows.lower,
        rows.upper,
        rows.starts.astype(np.int32),
        rows.columns.astype(np.int32),
        rows.values,
        np.full(len(costs), options.integer, dtype=np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise NoDesignError("HiGHS failed: it did not accept the model")
    highs.setOptionValue("mip_rel_gap", options.gap)
    highs.setOptionValue("presolve", "choose" if options.presolve else "off")
    highs.setOptionValue("threads", options.threads or 0)
    highs.setOptionValue("time_limit", options.seconds_left)
    return highs
