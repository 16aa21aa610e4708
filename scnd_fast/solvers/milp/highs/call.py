"""One blocking call of the HiGHS library, and what its answer proves."""

import math
import os
import threading
import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from scnd_fast.errors import NoDesignError
from scnd_fast.model.checks import Floats
from scnd_fast.solvers.machine import available_cores
from scnd_fast.solvers.milp.run import Ending, Model, Options, Outcome

Report = Callable[[Floats | None, float], None]
"""Takes a better solution, or `None` for a better bound alone, and the bound."""

_STATUS = highspy.HighsModelStatus
_GAVE_UP, _PRIMAL = (_STATUS.kNotset, _STATUS.kSolveError, _STATUS.kUnknown), 4
"""The dual simplex method can give up on costs far apart, as with big-M lanes. The primal one then gets a try."""
_DROPPED = "Declaring node infeasible"
_ABSOLUTE_GAP = 1e-6  # HiGHS's own default
_FAINT, _FINEST = 1e-6, 1e-10
"""Presolve takes a cost under its tolerance for 0, and may then pay it on the whole of a wide column."""
_JUMP_COLUMNS = 1000  # on fewer, the feasibility jump's fixed effort can be most of the solve
_THOROUGH = ("mip_allow_restart", *(f"mip_heuristic_run_{name}" for name in ("rins", "rens", "root_reduced_cost")))


def call(model: Model, options: Options, report: Report, abandoned: threading.Event) -> Outcome:
    """Solve on this thread, which must not be one on which other code uses HiGHS: each has one thread count."""
    started = time.perf_counter()
    highs = _load(model, options)
    _subscribe(highs, model, options, report, abandoned)
    dropped = _watch_log(highs) if _is_mip(model, options) else []
    built = time.perf_counter()
    try:
        _run(highs, options)
        # Presolve is where HiGHS errs most, so a refusal that is presolve's alone needs a second opinion.
        if options.presolve and _refused(highs, model) and highs.getInfo().simplex_iteration_count <= 0:
            highs.clearSolver()
            _set(highs, presolve="off")
            _run(highs, options)
        if not _is_mip(model, options) and highs.getModelStatus() in _GAVE_UP:
            highs.clearSolver()
            _set(highs, simplex_strategy=_PRIMAL)
            _run(highs, options)
        if dropped:
            raise NoDesignError("HiGHS failed: it dropped a node that it could not solve")
        seconds = {"build": built - started, "solve": time.perf_counter() - built}
        return Outcome(*_verdict(highs, model, options), seconds)
    finally:
        highs.clearCallbacks()  # they form a cycle, which would keep the model in memory
        highspy.Highs.resetGlobalScheduler(True)


def _run(highs: Any, options: Options) -> None:
    _set(highs, time_limit=options.seconds_left)
    highs.run()


def _watch_log(highs: Any) -> list[str]:
    """Only its log tells that HiGHS has given up a node, after which it still calls its design optimal."""
    lines: list[str] = []
    _set(highs, log_to_console=False, log_file=os.devnull, output_flag=True)
    highs.cbLogging.subscribe(lambda event: lines.append(event.message) if _DROPPED in event.message else None)
    return lines


def _is_mip(model: Model, options: Options) -> bool:
    return options.integer and (model.integral is None or bool(model.integral.any()))


def _refused(highs: Any, model: Model) -> bool:
    status = highs.getModelStatus()
    if status == _STATUS.kUnboundedOrInfeasible:
        return bool(np.isfinite(model.lower[model.costs > 0]).all() and np.isfinite(model.upper[model.costs < 0]).all())
    return status in (_STATUS.kInfeasible, _STATUS.kObjectiveBound)


def _verdict(highs: Any, model: Model, options: Options) -> tuple[Ending, Floats | None, float]:
    status, info, cutoff = highs.getModelStatus(), highs.getInfo(), options.cutoff
    if _refused(highs, model):
        if not options.seconds_left:  # it may have given up
            return "time_limit", None, -math.inf
        return "infeasible" if cutoff == math.inf else "cut_off", None, cutoff
    if status not in (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kInterrupt):
        raise NoDesignError(f"HiGHS failed: {highs.modelStatusToString(status)}")

    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if found else None
    if status != _STATUS.kOptimal:
        bound = _valid(info.mip_dual_bound, cutoff) if _is_mip(model, options) and info.valid else -math.inf
        return "time_limit" if status == _STATUS.kTimeLimit else "stopped", values, bound
    bound = info.mip_dual_bound if _is_mip(model, options) else info.objective_function_value
    if info.objective_function_value >= cutoff and bound >= cutoff - _ABSOLUTE_GAP:
        return "cut_off", None, cutoff  # it calls any solution that it met on the way optimal
    return "optimal", values, _valid(bound, cutoff)


def _valid(bound: float, cutoff: float) -> float:
    """HiGHS's bound leaves out whatever the cutoff pruned."""
    return min(bound, cutoff) if math.isfinite(bound) else -math.inf


def _subscribe(highs: Any, model: Model, options: Options, report: Report, abandoned: threading.Event) -> None:
    reported = -math.inf

    def poll(event: Any) -> None:
        if abandoned.is_set():
            event.interrupt()

    def on_bound(event: Any) -> None:
        nonlocal reported
        poll(event)
        if (bound := _valid(event.data_out.mip_dual_bound, options.cutoff)) > reported:
            reported = bound
            report(None, bound)

    if _is_mip(model, options):
        highs.cbMipInterrupt.subscribe(on_bound)
        highs.cbMipImprovingSolution.subscribe(lambda event: report(np.array(event.data_out.mip_solution), reported))
    else:
        highs.cbSimplexInterrupt.subscribe(poll)


def _load(model: Model, options: Options) -> Any:
    highs, rows, size = highspy.Highs(), model.rows, len(model.costs)
    _set(highs, output_flag=False)
    integral = np.ones(size, dtype=bool) if model.integral is None else model.integral
    status = highs.passModel(
        size,
        len(rows.lengths),
        len(rows.values),
        highspy.MatrixFormat.kRowwise,
        highspy.ObjSense.kMinimize,
        0.0,
        model.costs,
        model.lower,
        model.upper,
        rows.lower,
        rows.upper,
        rows.starts.astype(np.int32),
        rows.columns.astype(np.int32),
        rows.values,
        (integral & options.integer).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise NoDesignError("HiGHS failed: it did not accept the model")
    _set(
        highs,
        mip_rel_gap=float(options.gap),
        primal_feasibility_tolerance=options.tolerance,
        presolve="choose" if options.presolve else "off",
        threads=options.threads or (available_cores() + 1) // 2,  # its own default, but mindful of a CPU quota
        mip_heuristic_run_feasibility_jump=options.start is None and size >= _JUMP_COLUMNS,
    )
    if ((model.costs > 0) & (model.costs < _FAINT) & (model.upper > 1)).any():
        _set(highs, dual_feasibility_tolerance=_FINEST)
    if _is_mip(model, options):
        _set(highs, objective_bound=float(options.cutoff), **dict.fromkeys(_THOROUGH, not options.brisk))
        if options.start is not None:
            highs.setSolution(size, np.arange(size, dtype=np.int32), np.clip(options.start, model.lower, model.upper))
    return highs


def _set(highs: Any, **settings: Any) -> None:
    for name, value in settings.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise NoDesignError(f"HiGHS failed: it did not accept {name} = {value!r}")
