"""Run a model through PuLP and CBC: the one that PuLP bundles or, where that cannot run, one on the PATH.

PuLP builds and writes the model. The process is started here, because PuLP's own call cannot stop a CBC that
overruns its limit, and reports neither the bound nor a stop.
"""

import functools
import math
import os
import re
import shutil
import subprocess
import time
from itertools import pairwise
from typing import Any

import numpy as np
import pulp

from scnd_fast.errors import NoDesignError
from scnd_fast.model.checks import Floats
from scnd_fast.solvers.milp.process import Workspace, last_words, workspace
from scnd_fast.solvers.milp.run import Ending, Model, Options, Outcome

_OWN_SHARE = 0.9  # of the time left, as CBC's own limit: it needs the rest to undo its preprocessing
_NUMBER = r"(-?\d[\d.]*(?:e[-+]?\d+)?)"


def solve(model: Model, options: Options) -> Outcome:
    """Solve. Of the stages timed, "solve" is what PuLP's solve call does: "write", "process" and reading back."""
    executable, started = _executable(), time.perf_counter()
    problem = _build(model, options)
    seconds = {"build": time.perf_counter() - started}
    if problem is None:
        return Outcome(options.reason_to_end() or "time_limit", None, -math.inf, seconds)
    with workspace("CBC") as space:
        ready = time.perf_counter()
        problem.writeMPS(str(space.folder / "model.mps"), mip=options.integer)
        written = time.perf_counter()
        stop = _execute(executable, space, options)
        ended = time.perf_counter()
        ending, values, bound = _read(space, len(model.costs), options, stop)
        seconds |= {"write": written - ready, "process": ended - written, "solve": time.perf_counter() - ready}
    return Outcome(ending, values, bound, seconds)


@functools.cache
def _executable() -> str:
    """PuLP's CBC for macOS is for Intel processors alone, and some systems have none."""
    faults = []
    for path in dict.fromkeys(filter(None, [pulp.PULP_CBC_CMD.pulp_cbc_path, shutil.which("cbc")])):
        try:
            trial = subprocess.run([path, "-quit"], stdin=subprocess.DEVNULL, capture_output=True, check=False)
        except OSError as error:
            faults.append(f"{os.path.normpath(path)}: {error.strerror or error}")
            continue
        if not trial.returncode:
            return os.path.abspath(path)
        faults.append(f"{os.path.normpath(path)}: {last_words(trial.stdout + trial.stderr)}")
    raise NoDesignError(
        f"CBC cannot run here ({'; '.join(faults)}). "
        'Use --engine highs (in Python, engine="highs"), or put a working cbc on the PATH'
    )


def _build(model: Model, options: Options) -> Any:
    """Return the PuLP problem, or `None` if time runs out. Names are indices, never a user's text."""
    # Writing the model takes about as long as building it and cannot be stopped, so building gets half the time.
    building = options._replace(deadline=time.perf_counter() + options.seconds_left / 2)
    problem, columns = pulp.LpProblem("network"), []
    kinds = np.where(model.whole, pulp.LpInteger, pulp.LpContinuous).tolist()
    for index, (lower, upper) in enumerate(zip(model.lower.tolist(), model.upper.tolist(), strict=True)):
        if building.reason_to_end():
            return None
        columns.append(problem.add_variable(f"X{index:07d}", lower, upper, kinds[index]))
    problem.setObjective(pulp.LpAffineExpression(zip(columns, model.costs.tolist(), strict=True)))
    rows = model.rows
    entries = list(zip(map(columns.__getitem__, rows.columns.tolist()), rows.values.tolist(), strict=True))
    for index, (start, end) in enumerate(pairwise(rows.starts.tolist())):
        if building.reason_to_end():
            return None
        lower, upper = float(rows.lower[index]), float(rows.upper[index])
        sense = pulp.LpConstraintGE if upper == math.inf else pulp.LpConstraintLE
        sense = pulp.LpConstraintEQ if lower == upper else sense
        side = lower if upper == math.inf else upper
        problem.addConstraint(pulp.LpConstraint(entries[start:end], sense, rhs=side), f"C{index:07d}")
    return problem


def _arguments(options: Options) -> list[str]:
    words = ["model.mps", "-timeMode", "elapsed", "-ratioGap", repr(options.gap)]
    if options.threads and options.threads > 1:
        words += ["-threads", str(options.usable_threads)]
    if not options.presolve:
        words += ["-presolve", "off", "-preprocess", "off"]
    if options.deadline < math.inf:
        words += ["-seconds", f"{min(options.seconds_left * _OWN_SHARE, 1e8):.6f}"]
    return [*words, "-solve" if options.integer else "-initialSolve", "-solution", "solution.txt"]


def _execute(executable: str, space: Workspace, options: Options) -> Ending | None:
    """Run CBC to its end, and return what stopped it early, if anything may have."""
    allowed, started = options.seconds_left, time.perf_counter()
    code, reason = space.execute([executable, *_arguments(options)], options)
    if code:
        (space.folder / "solution.txt").unlink(missing_ok=True)  # it may be half written
    if reason:
        return reason
    # Close to its limit, CBC can report "infeasible" for a search that it merely gave up.
    return "time_limit" if time.perf_counter() - started >= allowed * _OWN_SHARE else None


def _read(space: Workspace, size: int, options: Options, stop: Ending | None) -> tuple[Ending, Floats | None, float]:
    log, solution = space.log.decode(errors="replace"), space.folder / "solution.txt"
    verdict, *lines = (solution.read_text().splitlines() if solution.exists() else []) or [""]
    if stop is None and verdict.startswith(("Infeasible", "Integer infeasible")):
        return "infeasible", None, 0.0
    if stop is None and verdict.startswith("Stopped on") and options.deadline < math.inf:
        stop = "time_limit"
    if stop is None and not verdict.startswith("Optimal"):
        raise NoDesignError(f"CBC failed: {verdict or last_words(space.log)}")

    values = None
    if verdict.startswith(("Optimal", "Stopped")) and "no integer solution" not in verdict:
        values = np.zeros(size)
        for line in lines:
            *_, name, value, _ = line.split()
            values[int(name[1:])] = float(value)
    if stop is None:
        optimum = float(verdict.split()[-1])
        return "optimal", values, optimum - abs(optimum) * options.gap
    printed = re.search(rf"^Lower bound:\s+{_NUMBER}", log, re.MULTILINE)
    return stop, values, float(printed[1]) - 1e-3 if printed else -math.inf  # it is rounded to three decimals
