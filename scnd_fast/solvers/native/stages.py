"""From a network to designs: one search for the objectives, and another wherever they may tie."""

from collections.abc import Callable

import numpy as np

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design, score
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Progress
from scnd_fast.solvers.native.conventions import Limits, Outcome, Strategy, tie_mix
from scnd_fast.solvers.native.crew import Crew
from scnd_fast.solvers.native.problem import Problem, lane_rates
from scnd_fast.solvers.native.search import Search
from scnd_kernels.archive import Designs


def search_in_stages(
    network: Instance,
    rows: Floats,
    eps: float,
    limits: Limits,
    progress: Callable[[Progress], object] | None,
    strategy: Strategy | None,
) -> Outcome:
    """Cover all designs within 1 + eps in each of `rows`, which mix cost, emissions and dissatisfaction."""
    crew = Crew(limits)
    problem = Problem.of(network, rows)
    may_tie = _may_tie(network, problem, rows, eps)
    search = Search(problem, crew, eps, strategy=strategy, keep_ties=may_tie)
    if progress is not None:
        crew.report = lambda: progress(Progress(len(search.archive), search.eps, crew.seconds))
    winners: dict[int, Design] = {}
    with crew:
        search.run()
        if may_tie and not _stands_alone(network, search):
            _break_ties(network, rows, search, winners, strategy)
    held = search.archive.designs
    designs = [winners.get(index) or _design(network, held, index) for index in range(len(search.archive))]
    return Outcome(designs, crew.status, search.eps, crew.seconds, crew.counts | search.statistics)


def _design(network: Instance, designs: Designs, index: int) -> Design:
    return score(network, designs.members[index].nonzero()[0].tolist(), designs.assignments[index].astype(np.int64))


def _may_tie(network: Instance, problem: Problem, rows: Floats, eps: float) -> bool:
    """Whether two designs that are equal in `rows` may differ in an objective, in a way that is worth a search."""
    if len(rows) == 3:
        return False
    if eps > 0:  # only an objective that leaves the assignment open
        return len(rows) == 1 and not problem.net.rates[0].any()
    if len(rows) == 1 and rows.all() and not problem.units[0]:
        return False
    terms = np.hstack([network.site_terms, lane_rates(network)])
    return _rank(terms) > _rank(rows @ terms)


def _stands_alone(network: Instance, search: Search) -> bool:
    """Whether no other set ties with the best, whose assignment is then the best in every objective."""
    return search.tied_sets is not None and len(search.tied_sets) == 1 and lane_rates(network).shape[1] == 1


def _rank(terms: Floats) -> int:
    largest = terms.max(axis=1, keepdims=True)
    return int(np.linalg.matrix_rank(terms / np.where(largest > 0, largest, 1)))


def _break_ties(
    network: Instance, rows: Floats, search: Search, winners: dict[int, Design], strategy: Strategy | None
) -> None:
    """Among the designs that equal each one found, find the best in a positive mix of all objectives."""
    mix = tie_mix(network)[None]
    problem = Problem.of(network, mix, also_capped=rows)
    caps, held = problem.inclusive_caps.copy(), search.archive.designs
    for index in range(len(search.archive)):
        values = _design(network, held, index).objectives
        tied = caps.copy()
        tied[1 : 1 + len(rows)] = np.minimum(rows @ values, caps[1 : 1 + len(rows)])
        problem.set_caps(tied)
        ties = Search(problem, search.crew, search.target, strategy=strategy)
        point, one = np.minimum(problem.factors @ values, problem.inclusive_caps)[None], slice(index, index + 1)
        ties.archive.add(Designs(point, held.members[one], held.assignments[one], held.prices[one], np.array([1])))
        ties.run(search.tied_sets, directly=True)
        if len(ties.archive.log) > 1:
            winners[index] = _design(network, ties.archive.designs, 0)
