"""For each site, the best design that has it the other way than a given design does.

A design that is found for one site also flips others, and is where their searches start.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from scnd_fast.api.questions.searches import Found, Searches, decided, nothing
from scnd_fast.api.questions.targets import Least, Target
from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance
from scnd_fast.model.site_sets import placed
from scnd_fast.solvers import flips
from scnd_fast.solvers.outcome import Budget
from scnd_kernels.tolerance import EQUAL


class Flips:
    """`flips[site]` is what is known so far. `base` is the given design, with a bound that holds for all designs."""

    def __init__(self, network: Instance, target: Target, base: Found, searches: Searches) -> None:
        assert base.design is not None
        self.base = base
        self._network, self._target, self._searches, self._design = network, target, searches, base.design
        unknown = Found(None, math.inf, 0.0, "interrupted")
        self._found = [unknown if status == "candidate" else nothing("proven") for status in network.status]

    def __getitem__(self, site: int) -> Found:
        found = self._found[site]
        return found._replace(bound=min(max(found.bound, self.base.bound), found.value))

    def offer(self, designs: Iterable[Design]) -> None:
        """Take designs that keep the rules, but for the caps."""
        for design in designs:
            if all(design.value(name) <= cap * (1 + EQUAL) for name, cap in self._network.limits.items()):
                value = self._target.value(design)
                for site in np.flatnonzero(design.is_open != self._design.is_open).tolist():
                    if self._found[site].design is None or value < self._found[site].value:
                        self._found[site] = self._found[site]._replace(design=design, value=value)

    def settle(self, sites: Sequence[int], report: Callable[[int], object]) -> Iterator[int]:
        """Yield each site once its search has ended. Meanwhile, `report` may hear that more of them have."""
        searches = self._searches
        if self.base.eps > searches.eps * (1 + EQUAL):
            searches.share_time(len(sites) + 1)
            again = self._target.minimise(self._network, searches, [self._design])
            bound = max(self.base.bound, min(again.bound, self.base.value))
            self.base = self.base._replace(bound=bound, status=again.status)
        searches.share_time(1)
        self._search_together([site for site in sites if self._found[site].status != "proven"], report)
        for done, site in enumerate(sites):
            searches.share_time(len(sites) - done)
            if self._found[site].status != "proven":
                self._search(site)
            yield site

    def _search_together(self, sites: list[int], report: Callable[[int], object]) -> None:
        network, target, searches = self._network, self._target, self._searches
        if not (isinstance(target, Least) and len(sites) > 1) or searches.stop is not None:
            return
        if not flips.applies(network, target.mix, searches.eps, searches.seconds_left):
            return
        budget = Budget(searches.seconds_left, searches.threads)
        search = flips.FlipSearch(network, target.mix, self._design, searches.eps, budget)
        known = [placed(design, network) for site in sites if (design := self._found[site].design) is not None]

        def tell() -> None:
            report(len(search.finished))
            if searches.interrupted:
                raise KeyboardInterrupt

        status = search.run(sites, known, tell)
        searches.interrupted |= status == "interrupted"
        for site in sites:
            design, value = search.best.get(site, (None, math.inf))
            ending = "proven" if site in search.finished else status
            self._found[site] = Found(design, value, search.bounds.get(site, 0.0), ending)

    def _search(self, site: int) -> None:
        known = self[site]
        if known.design is not None and known.eps <= self._searches.eps:  # as where it ties with the given design
            self._found[site] = known._replace(status="proven")
            return
        way = {"closed" if self._design.is_open[site] else "opened": [site]}
        found = self._target.minimise(decided(self._network, **way), self._searches, [known.design or self._design])
        self.offer([] if found.design is None else [found.design])
        self._found[site] = self._found[site]._replace(bound=max(found.bound, known.bound), status=found.status)
