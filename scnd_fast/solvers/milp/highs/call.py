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
from scnd_fast.solvers.milp.highs.log import least_lost
from scnd_fast.solvers.milp.run import SLICE, Ending, Model, Options, Outcome

Report = Callable[[Floats | None, float], None]
"""Takes a better solution, or `None` for a better bound alone, and the bound."""

_STATUS = highspy.HighsModelStatus
_GAVE_UP = (_STATUS.kNotset, _STATUS.kSolveError, _STATUS.kUnknown)
_RESCUES = ({"simplex_strategy": 4}, {"simplex_scale_strategy": 0})
"""The dual simplex method can give up on numbers far apart. The primal one then gets a try, and one without scaling."""
_ABSOLUTE_GAP = 1e-6  # HiGHS's own default
_FAINT, _FINEST = 1e-6, 1e-10
"""Presolve takes a cost under its tolerance for 0, and may then pay it on the whole of a wide column."""
_JUMP_COLUMNS = 1000  # on fewer, the feasibility jump's fixed effort can be most of the solve
_THOROUGH = ("mip_allow_restart", *(f"mip_heuristic_run_{name}" for name in ("rins", "rens", "root_reduced_cost")))


def call(model: Model, options: Options, report: Report, abandoned: threading.Event) -> Outcome:
    """Solve on this thread, which must not be one on which other code uses HiGHS: each has one thread count."""
    started = time.perf_counter()
    highs = _load(model, options)
    watch = _Watch(highs, model, options, report, abandoned)
    built = time.perf_counter()
    try:
        _run(highs, options)
        # Presolve is where HiGHS errs most, so a refusal that is presolve's alone needs a second opinion.
        if options.presolve and _refused(highs, model) and highs.getInfo().simplex_iteration_count <= 0:
            highs.clearSolver()
            _set(highs, presolve="off")
            _run(highs, options)
        for rescue in () if _is_mip(model, options) else _RESCUES:
            if highs.getModelStatus() in _GAVE_UP:
                highs.clearSolver()
                _set(highs, **rescue)
                _run(highs, options)
        ending, values, bound = _verdict(highs, model, options)
        if watch.lost < bound - _ABSOLUTE_GAP and ending not in ("time_limit", "stopped"):
            raise NoDesignError("HiGHS failed: it dropped a node that it could not solve")
        seconds = {"build": built - started, "solve": time.perf_counter() - built}
        return Outcome(ending, values, min(bound, watch.lost), seconds)
    finally:
        highs.clearCallbacks()  # they form a cycle, which would keep the model in memory
        highspy.Highs.resetGlobalScheduler(True)


def _run(highs: Any, options: Options) -> None:
    _set(highs, time_limit=options.seconds_left)
    highs.run()


def _is_mip(model: Model, options: Options) -> bool:
    return options.integer and bool(model.whole.any())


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


class _Watch:
    """Follows a run: passes its progress on, pauses or interrupts it, and reads its log.

    Attributes:
        lost: a lower bound on the solutions in nodes that HiGHS closed without proof. No higher bound holds.
    """

    def __init__(self, highs: Any, model: Model, options: Options, report: Report, abandoned: threading.Event) -> None:
        self.lost, self._bound = math.inf, -math.inf
        self._cutoff, self._report, self._abandoned = options.cutoff, report, abandoned
        self._turn = options.turn
        if _is_mip(model, options):
            _set(highs, log_to_console=False, log_file=os.devnull, output_flag=True)
            highs.cbLogging.subscribe(self._on_line)
            highs.cbMipInterrupt.subscribe(self._on_bound)
            highs.cbMipImprovingSolution.subscribe(self._on_solution)
        else:
            highs.cbSimplexInterrupt.subscribe(self._poll)

    def _poll(self, event: Any) -> None:
        while self._turn is not None and not self._turn.wait(SLICE) and not self._abandoned.is_set():
            pass
        if self._abandoned.is_set():
            event.interrupt()

    def _on_line(self, event: Any) -> None:
        self.lost = min(self.lost, least_lost(event.message, self._bound))

    def _on_bound(self, event: Any) -> None:
        self._poll(event)
        if (bound := min(_valid(event.data_out.mip_dual_bound, self._cutoff), self.lost)) > self._bound:
            self._bound = bound
            self._report(None, bound)

    def _on_solution(self, event: Any) -> None:
        self._report(np.array(event.data_out.mip_solution), self._bound)


def _load(model: Model, options: Options) -> Any:
    highs, rows, size = highspy.Highs(), model.rows, len(model.costs)
    _set(highs, output_flag=False)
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
        (model.whole & options.integer).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise NoDesignError("HiGHS failed: it did not accept the model")
    _set(
        highs,
        mip_rel_gap=float(options.gap),
        primal_feasibility_tolerance=options.tolerance,
        presolve="choose" if options.presolve else "off",
        threads=options.usable_threads or (available_cores() + 1) // 2,  # its own default, within a CPU quota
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
