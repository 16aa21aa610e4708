"""Run a program through HiGHS, in this process."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import highspy
import numpy as np

from scnd_fast.errors import NoDesignError
from scnd_fast.model.checks import Floats
from scnd_fast.solvers.milp.program import Program
from scnd_fast.solvers.milp.run import Ending, Options, Outcome

_ENDINGS: dict[Any, Ending] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "infeasible",  # every column is bounded
    highspy.HighsModelStatus.kTimeLimit: "time_limit",
    highspy.HighsModelStatus.kInterrupt: "interrupted",
}


def run(program: Program, costs: Floats, options: Options) -> Outcome:
    started = time.perf_counter()
    highs = _load(program, costs, options)
    built, stop = time.perf_counter(), threading.Event()

    def poll(event: Any) -> None:
        if stop.is_set():
            event.interrupt()

    (highs.cbMipInterrupt if options.integer else highs.cbSimplexInterrupt).subscribe(poll)
    # On its own thread, HiGHS leaves this one free for Ctrl-C, and its thread count stays apart from other users'.
    with ThreadPoolExecutor(1) as pool:
        try:
            seconds = pool.submit(_solve, highs).result()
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


def _solve(highs: Any) -> float:
    try:
        started = time.perf_counter()
        highs.run()
        return time.perf_counter() - started
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _load(program: Program, costs: Floats, options: Options) -> Any:
    highs, rows = highspy.Highs(), program.rows
    highs.setOptionValue("output_flag", False)
    status = highs.passModel(
        len(costs),
        len(rows.lengths),
        len(rows.values),
        highspy.MatrixFormat.kRowwise,
        highspy.ObjSense.kMinimize,
        0.0,
        costs,
        program.lower,
        program.upper,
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
