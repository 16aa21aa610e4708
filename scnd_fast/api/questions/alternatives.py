"""The best distinct sets of sites, in order.

Once a part of all sets has given its best, the rest of that part is cut into disjoint parts by deciding sites (Lawler
and Murty): those that close its first free site, those that keep the first and close the second, and so on, and
those that keep them all and open more. The next best set is the best of some part.
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from scnd_fast.api.questions import idle
from scnd_fast.api.questions.searches import Found, Searches, decided, worst
from scnd_fast.api.solve import solve
from scnd_fast.model import checks, site_sets
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Weights, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.ranking import Ranking
from scnd_fast.model.results import Solution, Status
from scnd_fast.model.rules.status import sites_with
from scnd_kernels.tolerance import EQUAL


class _Part(NamedTuple):
    """The sets that hold `opened` and none of `closed`; with `larger`, only those that hold more than `opened`."""

    opened: frozenset[int]
    closed: frozenset[int]
    larger: bool = False


def alternatives(
    network: Instance,
    count: int,
    objective: str | Weights = "cost",
    *,
    eps: float = 0.0,
    scale: Weights | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Ranking:
    """Return a solution for each of the `count` best sets of open sites, best first, or fewer if there are no more.

    A set does not count if its best design leaves sites idle, and is feasible and no worse without them. Each
    solution's `lower_bound` holds for every set that counts and is not listed before it.

    Args:
        objective, eps, scale, threads: as in `solve`.
        time_limit: in seconds, for the whole list. Then, and on Ctrl-C, it holds the best sets found.
        progress: called with the number of sets that are listed, and with `count`.

    Raises:
        InfeasibleError, NoDesignError: as `solve` does.
    """
    searches = Searches.checked(network, eps, time_limit, threads, progress)
    count = checks.count("count", count)
    best = solve(network, objective, eps=eps, scale=scale, time_limit=time_limit, threads=threads)
    return ranked(best, count, searches, progress)


def ranked(best: Solution, count: int, searches: Searches, progress: Callable[[int, int], None] | None) -> Ranking:
    """Go on from what `solve` has returned."""
    searches.interrupted |= best.status == "interrupted"
    queue, listed = _Queue(best, searches), []
    try:
        for found in itertools.islice(queue.best_first(), count):
            listed.append(found)
            if progress is not None:
                progress(len(listed), count)
    except KeyboardInterrupt:
        queue.status = "interrupted"
    if searches.eps or queue.status != "proven":  # a later search may have beaten an earlier one
        listed.sort(key=lambda found: found.value)
    solutions = []
    for at, found in enumerate(listed):
        assert found.design is not None
        bound = min(queue.bound, *(later.bound for later in listed[at:]))
        bound = found.value if found.value <= bound * (1 + EQUAL) else bound
        solution = replace(best, design=found.design, value=found.value, lower_bound=bound, status=queue.status)
        solutions.append(replace(solution, rank=at + 1, seconds=searches.seconds))
    return Ranking(solutions, complete=len(listed) < count and queue.status == "proven")


class _Queue:
    """The parts that are left. One waits under its parent's bound until it is solved, and then under its value."""

    def __init__(self, best: Solution, searches: Searches) -> None:
        self.network, self.mix, self.searches = best.network, best.goal.mix, searches
        self.status: Status = best.status
        self._heap: list[tuple[float, bool, int, _Part, Found]] = []
        self._order = itertools.count()
        self._given_up = self._in_hand = math.inf  # the least bounds of such parts, which are off the heap
        self._listed: list[Design] = []
        self._first = best.design
        whole = _Part(frozenset(sites_with(self.network, "open")), frozenset(sites_with(self.network, "closed")))
        self._push(whole, Found(best.design, best.value, best.lower_bound, best.status), solved=True)

    @property
    def bound(self) -> float:
        """No set that counts, and is yet to be listed, has less."""
        return min([self._given_up, self._in_hand, *(found.bound for *_, found in self._heap)])

    def best_first(self) -> Iterator[Found]:
        while self._heap:
            _, waits, _, part, found = heapq.heappop(self._heap)
            self._in_hand = found.bound
            if waits:
                self._solve(part, found)
            counted = None if waits else self._take(part, found)
            self._in_hand = math.inf
            if counted is not None:
                yield counted

    def _push(self, part: _Part, found: Found, *, solved: bool) -> None:
        """Of parts that tie, a solved one comes first, so that the others may never need their search."""
        key = found.value * (1 - EQUAL / 4) if solved else found.bound
        heapq.heappush(self._heap, (key, not solved, next(self._order), part, found))

    def _solve(self, part: _Part, parent: Found) -> None:
        assert parent.design is not None
        fewest = max(self.network.min_open, len(part.opened) + 1 if part.larger else 0)
        found = self.searches.least(
            decided(self.network, part.opened, part.closed, min_open=fewest), self.mix, [parent.design]
        )
        self.status, bound = worst(self.status, found.status), max(found.bound, parent.bound)
        if found.design is None:
            self._given_up = min(self._given_up, bound)
        else:
            design = site_sets.placed(found.design, self.network)
            self._push(part, found._replace(design=design, bound=bound), solved=True)

    def _take(self, part: _Part, found: Found) -> Found | None:
        """Cut up the rest of a solved part, and return its best if that counts."""
        assert found.design is not None
        design = idle.without_idle(found.design, self.mix, keep=part.opened)
        if part.larger and part.opened == set(design.open_sites):
            free = [site for site in range(self.network.num_sites) if site not in part.opened | part.closed]
            rest = _opening(part, idle.worth_opening(design, free, self.mix, self.searches))
            counted = None
        else:
            rest = self._around(part, frozenset(design.open_sites))
            counted = self._judged(design, found)
        for smaller in rest:
            self._push(smaller, found, solved=False)
        if counted is None:
            return None
        self._listed.append(counted)
        return found._replace(design=counted, value=mixed(self.mix, counted))

    def _around(self, part: _Part, sites: frozenset[int]) -> Iterator[_Part]:
        """Yield the parts that hold every set of a part but this one."""
        kept = part.opened
        for site in sorted(sites - part.opened):
            yield _Part(kept, part.closed | {site}, part.larger and kept == part.opened)
            kept |= {site}
        if len(sites) < min(self.network.most_open, self.network.num_sites - len(part.closed)):
            yield _Part(sites, part.closed, larger=True)

    def _counts(self, design: Design) -> bool:
        is_lean = idle.without_idle(design, self.mix) is design
        return is_lean and not any(idle.only_pads(design, better, self.mix) for better in self._listed)

    def _judged(self, design: Design, found: Found) -> Design | None:
        """Return the set's best design if the set counts. Only a design that is proven best can show that it does not.

        At eps 0, it is one that no other dominates among those that tie on these sites, as in `solve`.
        """
        counts, is_best = self._counts(design), mixed(self.mix, design) <= found.bound * (1 + EQUAL)
        if counts and (design is self._first or self.searches.eps):
            return design
        if is_best and not counts:
            return None
        alone = self.network.with_sites(design.open_site_ids)
        exact = self.searches.least(alone, self.mix, [design], ties="quick", is_exact=True)
        if exact.design is not None and exact.value <= mixed(self.mix, design) * (1 + EQUAL):
            design = site_sets.placed(exact.design, self.network)
        if self._counts(design):
            return design
        if not is_best and exact.status != "proven":
            self.status = worst(self.status, exact.status)
            self._given_up = min(self._given_up, found.bound)
        return None


def _opening(part: _Part, sites: list[int]) -> Iterator[_Part]:
    """Yield the parts that open one of these sites, and then the one that opens none. No sites leave no part."""
    for at, site in enumerate(sites):
        yield _Part(part.opened | {site}, part.closed.union(sites[:at]))
    if sites:
        yield part._replace(closed=part.closed.union(sites))
