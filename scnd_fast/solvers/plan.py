"""Which engines, master and subproblem solver a statement gets, and how engines share the time.

Every threshold between methods is here. All is decided from the structure and the goals, never from a rule's name.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.lanes import MATRIX_UP_TO, MAX_MATRIX
from scnd_fast.model.objectives import STANDARD, STANDARD_SUMS, Sum, objectives_of
from scnd_fast.model.rows import own_surcharges
from scnd_fast.model.scoring import mean_case, unserved_terms
from scnd_fast.model.structure import OPEN, Structure
from scnd_fast.solvers.sizing import estimate
from scnd_fast.solvers.statement import Statement, largest_in

TINY_CUSTOMERS, TINY_SITES = 12, 8
"""Up to this size, one kernel enumerates the paper's model."""
FEW_LANES, MANY_LANES = 10_000, 6_000_000
"""Up to the first, the search for large networks is never the quicker. Past the second, it always is."""
MANY_OPEN = 28
"""In between, it is the quicker if about so many sites open."""
SETUP_SECONDS = 4e-7
"""The decomposition takes at most so long for each lane before it can be stopped."""
RACE_LANES, RELAXED_RACE_LANES = 1300, 300_000
"""Up to so many lanes, the whole MILP takes turns with the decomposition. The second holds if that relaxes a rule."""
RACE, RELAXED_RACE = (0.1, 0.2, 4), (0.05, 0.05, 1)
"""The seconds before the MILP's first turn, those of that turn, and how many times as long the other's turns get."""
RACE_DESIGNS = 20
"""The MILP takes a solve or more for each design, and gets no turn once a front has more than these."""
MOST_CANCELLED = 1e4
"""Closed sites' terms are added and taken off again. Up to so many times the least total, that is exact enough."""

FEW_SETS, FEW_WALKED_SETS = 300, 20_000
"""So many sets are scanned without local search. The second holds where one walk searches all the boxes of a set."""
WALKED_CUSTOMERS = 32
"""That walk takes up to so many customers."""
SCAN_WORK, LEAST_ROW = 300_000_000, 64
"""A scan pays up to so many sets × customers. Fewer customers than the second cost as much as that many."""
SMALL_CLUSTERS = 25
"""Up to so many customers for each open site, packing them is hard, and the knapsack bound pays."""

FEW_CASE_CUSTOMERS = 60
"""Up to so many over all cases, sums are far from convex. With several layers the cases are then searched as one."""
HIGHS_FROM = {
    "assignment": 16_000_000_000,
    "relaxed": 0,
    "loads": 1_000_000_000,
    "cases": 80_000_000,
}
"""Once a round of so much work leaves a set undecided, HiGHS gets as long on it."""

QUICK_LANES, QUICK_SECONDS = 300_000, 0.25
"""On up to so many lanes, the decomposition first gets so long for one goal or an exact front, which may be easy."""
FIRST_TURN = 1.0
"""The search for large networks first gets so many seconds."""
STALLED = 0.93
"""Its turn has stalled if it leaves eps above this share of what it was. Only then does the decomposition get one."""
LEAST_SHARE, MOST_SHARE, NEARLY_PROVEN = 0.08, 4.0, 0.001
"""That turn lasts between these multiples of the one before. At this eps, the two are equally long."""

_STANDARD = frozenset(STANDARD)


class Standing(NamedTuple):
    """Each engine's eps and its number of designs, and the time that is left."""

    gaps: Mapping[str, float]
    sizes: Mapping[str, int]
    seconds_left: float


Turns = Callable[[Callable[[], Standing]], Iterator[tuple[str, float]]]
"""Given a way to see the standing, it yields an engine and its seconds for each turn."""


class Plan(NamedTuple):
    """Attributes:
    engines: "decomposition", "epsilon_constraint", "large" or "milp". Two take `turns`.
    reason: why there is only the MILP.
    """

    engines: tuple[str, ...]
    turns: Turns | None = None
    reason: str = ""

    def __str__(self) -> str:
        return " in turns with ".join(self.engines) + (f", for {self.reason}" if self.reason else "")


def is_tiny(network: Instance, goals: Sequence[Mix]) -> bool:
    customers, sites = network.allowed.shape
    small = customers <= TINY_CUSTOMERS and sites <= TINY_SITES
    return small and network.structure.is_plain and all(map(_STANDARD.issuperset, (network.limits, *goals)))


def plan_for(statement: Statement, eps: float, seconds: float, *, may_group: bool = True) -> Plan:
    """Unless it `may_group` customers, the search for large networks is left out."""
    network, structure = statement.network, statement.structure
    lanes = network.allowed.size
    has_largest = any(largest_in(network, goal) for goal in statement.goals)
    if (
        may_group
        and lanes > FEW_LANES
        and structure.is_plain
        and not any(map(partial(largest_in, network), statement.rows))
    ):
        many_open = structure.max_open >= MANY_OPEN and estimate(statement).most_open >= MANY_OPEN
        if many_open or lanes > MANY_LANES or not matrices_fit(lanes, seconds):
            may_be_easy = lanes <= QUICK_LANES and (statement.objectives == 1 or eps == 0)
            return Plan(("large", "decomposition"), partial(_large_turns, lanes, many_open, may_be_easy, eps))
    if reason := _beyond_the_master(statement, eps):
        return Plan(("milp",), reason=reason)
    native = "epsilon_constraint" if has_largest else "decomposition"
    if subproblem_for(structure) == "relaxed" and lanes * len(structure.demands.weights) <= RELAXED_RACE_LANES:
        return Plan((native, "milp"), partial(_race, native, *RELAXED_RACE))
    if lanes <= RACE_LANES:
        return Plan((native, "milp"), partial(_race, native, *RACE))
    return Plan((native,))


def subproblem_for(structure: Structure) -> str:
    """Return the first solver for each set of sites. "relaxed" only bounds it, and leaves every design to HiGHS."""
    several_rows = structure.load_rows or structure.demands.mean is not structure.network.demand
    if structure.milp_rules or not all(rows.counts_sites for rows in structure.site_rows):
        return "relaxed"
    return "loads" if several_rows or structure.flows_vary else "assignment"


def master_for(*, sets: int, customers: int, most_open: int, scans: bool, dense: bool, packs: bool) -> str:
    """Return the way to list the sets of sites that matter.

    Args:
        sets: how many have an allowed size.
        scans: the nearest-site bound is likely to be enough, as with one layer and no design to start from.
        dense: a set can give many points of the front.
        packs: there is one row, and one capacity for whole customers, as the knapsack bound needs.
    """
    if sets <= (FEW_WALKED_SETS if dense and customers <= WALKED_CUSTOMERS else FEW_SETS):
        return "short_scan"
    if packs and customers <= SMALL_CLUSTERS * most_open:
        return "knapsack_tree"
    return "scan" if scans and sets * max(customers, LEAST_ROW) <= SCAN_WORK else "boxes"


def matrices_fit(lanes: int, seconds: float) -> bool:
    """Whether the decomposition has the memory for so many lanes, and can get going within the time."""
    return lanes <= MAX_MATRIX and seconds > (lanes > MATRIX_UP_TO) * lanes * SETUP_SECONDS


def _beyond_the_master(statement: Statement, eps: float) -> str:
    """Return what keeps the master's bounds from holding, or the epsilon-constraint method from ending."""
    network, structure = statement.network, statement.structure
    for row in statement.rows:
        if (largest := largest_in(network, row)) and len(row) > 1:
            return "a largest value in a weighted sum"
        if largest and largest[0].follows_flows and not structure.whole and eps == 0:
            return "the exact least of a largest value that varies with the flows"
    if structure.demands.assignments > 1:
        rows = [[objectives_of(network)[name] for name in row] for row in statement.rows]
        sums = [one for row in rows if not all(one.is_share for one in row) for one in row if isinstance(one, Sum)]
        if not all(one.follows_demand(network) for one in (*STANDARD_SUMS, *sums)):
            return "lane terms that do not follow each scenario's demand"
    if structure.milp_rules and any(least < 0 for least, _ in own_surcharges(structure).values()):
        return "a rule that can lower an objective"
    if not all(_keeps_precision(structure, name) for name in structure.closed_terms):
        return "closing costs that dwarf all others"
    return ""


def _keeps_precision(structure: Structure, name: str) -> bool:
    case, closed = mean_case(structure.network), structure.closed_terms[name] * (structure.states != OPEN)
    objective: Sum = case.objective(name)  # type: ignore[assignment]
    least = np.minimum(objective.site_terms(case), closed).sum()
    if closed.sum() > MOST_CANCELLED * least:
        served = objective.lane_terms(case).min(axis=1, where=structure.usable, initial=np.inf)
        least += np.minimum(served, np.where(structure.optional, unserved_terms(case, objective), np.inf)).sum()
    return bool(closed.sum() <= MOST_CANCELLED * least)


def _race(
    native: str, alone: float, turn: float, most: float, look: Callable[[], Standing]
) -> Iterator[tuple[str, float]]:
    yield native, alone
    ratio = 1.0
    while True:
        if look().sizes[native] <= RACE_DESIGNS:
            yield "milp", turn
        yield native, ratio * turn
        turn, ratio = 2 * turn, min(2 * ratio, most)


def _large_turns(
    lanes: int, many_open: bool, may_be_easy: bool, eps: float, look: Callable[[], Standing]
) -> Iterator[tuple[str, float]]:
    """Its bounds may never close the gap that whole sites and customers leave, and the decomposition can."""
    if may_be_easy:
        yield "decomposition", QUICK_SECONDS
    turn, before = FIRST_TURN, math.inf
    while True:
        yield "large", turn
        gaps, sizes, seconds_left = look()
        share = MOST_SHARE
        if sizes["large"] and many_open and gaps.get("decomposition", math.inf) >= gaps["large"] / 2:
            share = min(max(NEARLY_PROVEN / gaps["large"], LEAST_SHARE), MOST_SHARE)
        if (gaps["large"] >= STALLED * before or eps == 0) and matrices_fit(lanes, min(share * turn, seconds_left)):
            yield "decomposition", share * turn
        turn, before = 2 * turn, gaps["large"]
