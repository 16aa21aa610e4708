"""The Pareto front."""

from collections.abc import Sequence

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model import checks
from scnd_fast.model.instance import OBJECTIVES, Instance
from scnd_fast.model.results import Front
from scnd_fast.solvers.infeasibility import check_feasible
from scnd_fast.solvers.native.conventions import Limits
from scnd_fast.solvers.native.engine import minimise
from scnd_fast.solvers.options import ProgressCallback, check_options, nothing_found

_ALL_ROWS = np.eye(3)


def pareto_front(
    network: Instance,
    *,
    eps: float = 0.0,
    time_limit: float | None = None,
    threads: int | None = None,
    objectives: Sequence[str] | None = None,
    progress: ProgressCallback | None = None,
) -> Front:
    """Return designs such that every feasible design has one within 1 + eps of it in all objectives at once.

    With eps 0 that is the exact front. At the time limit or on Ctrl-C, the front holds what was found, and its
    `status` and `eps` say what is proven.

    Args:
        time_limit: in seconds, without compilation.
        threads: by default, all available cores.
        objectives: two or three of "cost", "emissions" and "dissatisfaction"; by default all.
        progress: called on this thread, a few times a second and at the end, with a `Progress`.

    Raises:
        InfeasibleError: it is proven that there is no design.
        NoDesignError: the time limit came before a first design.
    """
    eps, time_limit, threads = check_options(network, eps, time_limit, threads, progress)
    names = OBJECTIVES if objectives is None else _check_objectives(objectives)
    check_feasible(network)
    rows = _ALL_ROWS if objectives is None else _ALL_ROWS[[OBJECTIVES.index(name) for name in names]]
    outcome = minimise(network, rows, eps, Limits(time_limit, threads), progress)
    if not outcome.designs:
        raise nothing_found(network, outcome.status, time_limit and time_limit - outcome.seconds, threads)
    return Front(
        network=network,
        designs=tuple(sorted(outcome.designs, key=lambda one: (one.cost, one.emissions, one.dissatisfaction))),
        status=outcome.status,
        eps=outcome.eps,
        seconds=outcome.seconds,
        objective_names=names,
        statistics=outcome.statistics,
    )


def _check_objectives(objectives: Sequence[str]) -> tuple[str, ...]:
    given = objectives.split(",") if isinstance(objectives, str) else objectives
    if not hasattr(given, "__len__"):
        raise InputError(f"objectives must be a list of names, not {objectives!r}")
    names = {checks.choice("an objective", name, OBJECTIVES) for name in given}
    if len(names) != len(given) or len(names) < 2:
        raise InputError(f"a front needs two or three different objectives, not {objectives!r}; for one, use solve")
    return tuple(name for name in OBJECTIVES if name in names)
