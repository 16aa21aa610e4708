"""For each site, the best design that has it the other way than a given design does."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from scnd_fast.api.questions.searches import Found, Searches, decided, nothing
from scnd_fast.api.questions.targets import Target
from scnd_fast.model.design import Design
from scnd_fast.model.instance import Instance
from scnd_kernels.tolerance import EQUAL


class Flips:
    def __init__(self, network: Instance, target: Target, base: Found, searches: Searches) -> None:
        assert base.design is not None
        self.network, self.target, self.base, self.searches = network, target, base, searches
        self.design = base.design
        self._found = [
            nothing("proven") if status != "candidate" else Found(None, math.inf, base.bound, "interrupted")
            for status in network.status
        ]

    def __getitem__(self, site: int) -> Found:
        return self._found[site]

    def offer(self, designs: Iterable[Design]) -> None:
        limits = self.network.limits.items()
        for design in designs:
            if all(design.value(name) <= cap * (1 + EQUAL) for name, cap in limits):
                value = self.target.value(design)
                for site in np.flatnonzero(design.is_open != self.design.is_open).tolist():
                    if self._found[site].design is None or value < self._found[site].value:
                        self._found[site] = self._found[site]._replace(design=design, value=value)

    def settle(self, sites: Sequence[int]) -> Iterator[int]:
        if self.base.eps > self.searches.eps * (1 + EQUAL):
            self.searches.share_time(len(sites) + 1)
            again = self.target.minimise(self.network, self.searches, [self.design])
            self.base = self.base._replace(
                bound=max(self.base.bound, min(again.bound, self.base.value)), status=again.status
            )
        for done, site in enumerate(sites):
            self.searches.share_time(len(sites) - done)
            known = self._found[site]
            if known.status != "proven":
                way = {"closed" if self.design.is_open[site] else "opened": [site]}
                found = self.target.minimise(decided(self.network, **way), self.searches, [known.design or self.design])
                self.offer(filter(None, [found.design]))
                self._found[site] = self._found[site]._replace(bound=max(found.bound, known.bound), status=found.status)
            yield site
