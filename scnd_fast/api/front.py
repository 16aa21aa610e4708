"""The Pareto front."""

from collections.abc import Sequence
from operator import attrgetter

from scnd_fast.api.options import Start, check_options, start_designs
from scnd_fast.model.continuum import CONTINUUM_EPS, is_continuum
from scnd_fast.model.goal import front_objectives
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD
from scnd_fast.model.results import Front, TieRule
from scnd_fast.solvers.infeasibility import check_feasible, nothing_found
from scnd_fast.solvers.outcome import ProgressCallback
from scnd_fast.solvers.search import minimise

_STANDARD_NAMES, _STANDARD_VALUES = frozenset(STANDARD), attrgetter(*STANDARD)


def pareto_front(
    network: Instance,
    *,
    eps: float = 0.0,
    time_limit: float | None = None,
    threads: int | None = None,
    objectives: Sequence[str] | None = None,
    progress: ProgressCallback | None = None,
    ties: TieRule = "quick",
    start: Start = None,
    diagnose: bool = True,
) -> Front:
    """Return designs such that every feasible design has one within 1 + eps of it in all objectives at once.

    With eps 0 that is the exact front. Where flows can vary and objectives pull apart, that is a continuum, and it
    is proven to 0.001. At the time limit or on Ctrl-C, the front holds what was found, and its
    `status` and `eps` say what is proven.

    Args:
        time_limit: in seconds, without compilation.
        threads: by default, all available cores.
        objectives: one to five names; by default "cost", "emissions" and, given distances, "dissatisfaction".
        progress: called on this thread, a few times a second and at the end, with a `Progress`.
        ties: designs can be equal in the objectives asked for, and differ in cost, emissions or dissatisfaction.
            "quick" seeks the best of those with as much work as the proof took, or about a second's worth if that is
            more. "exact" goes on until they are settled, and "skip" leaves them. See `ties_settled`.
        start: designs or results to begin from, also of a variant of this network, matched by id. One that breaks a
            rule is repaired or passed over.
        diagnose: if there is no design, search for the cause.

    Raises:
        InfeasibleError: it is proven that there is no design.
        NoDesignError: the time limit came before a first design.
    """
    eps, budget = check_options(network, eps, time_limit, threads, progress, ties)
    names = network.standard_objectives if objectives is None else front_objectives(network, objectives)
    check_feasible(network)
    if eps == 0 and is_continuum(network, names):
        eps = CONTINUUM_EPS
    outcome = minimise(
        network, [{name: 1.0} for name in names], eps, budget, progress, ties=ties, start=start_designs(start)
    )
    if not outcome.designs:
        raise nothing_found(
            network, outcome.status, budget.seconds and budget.seconds - outcome.seconds, budget.threads, diagnose
        )
    order = _STANDARD_VALUES if _STANDARD_NAMES.issuperset(names) else lambda one: tuple(map(one.value, names))
    return Front(
        network=network,
        designs=tuple(sorted(outcome.designs, key=order)),
        status=outcome.status,
        eps=outcome.eps,
        seconds=outcome.seconds,
        objective_names=names,
        statistics=outcome.statistics,
        route=outcome.route,
        ties_settled=outcome.ties_settled,
    )
