"""What a result's design is best at: a mix of objectives, or the compromise between those of a front."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scnd_fast.api.questions.searches import Found, Searches, tightest, worst
from scnd_fast.model import choosing
from scnd_fast.model.design import Design
from scnd_fast.model.goal import Mix, mixed
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Front

_COARSE = (0.03, 0.003)  # fronts at these eps come first, and each leaves the next a smaller box to search


class Least(NamedTuple):
    mix: Mix

    def value(self, design: Design) -> float:
        return mixed(self.mix, design)

    def caps(self, value: float) -> dict[str, float] | None:
        """Return the caps that just the designs up to this value meet, if caps can say that."""
        return {name: value / factor for name, factor in self.mix.items()} if len(self.mix) == 1 else None

    def minimise(self, network: Instance, searches: Searches, start: Sequence[Design]) -> Found:
        return searches.least(network, self.mix, start)


class Compromise(NamedTuple):
    """A design's value is 1 + its largest gap. The bests and yardsticks stay those of the front."""

    best: dict[str, float]
    yardstick: dict[str, float]

    @classmethod
    def of(cls, front: Front) -> "Compromise":
        """An objective that is infinite in every design plays no part."""
        counted = np.isfinite(front.values).any(axis=0)
        names = np.array(front.objective_names)[counted].tolist()
        return cls(*(dict(zip(names, part[counted].tolist(), strict=True)) for part in choosing.yardsticks(front)))

    def value(self, design: Design) -> float:
        return 1 + max((design.value(name) - best) / self.yardstick[name] for name, best in self.best.items())

    def caps(self, value: float) -> dict[str, float]:
        return {name: best + (value - 1) * self.yardstick[name] for name, best in self.best.items()}

    def minimise(self, network: Instance, searches: Searches, start: Sequence[Design]) -> Found:
        """Any design bounds every objective of a better one, and the front within those bounds holds the best."""
        mix = {name: 1 / size for name, size in self.yardstick.items()}
        first = searches.least(network, mix, start, eps=_COARSE[0])
        if first.design is None:
            return first
        design, bound, status = first.design, 0.0, first.status
        for eps in (*(coarse for coarse in _COARSE if coarse > searches.eps), searches.eps):
            box = network.replace(limits=tightest(network.limits, self.caps(self.value(design))))
            front = searches.front(box, list(self.best), [design], eps=eps)
            if not isinstance(front, Front):  # if proven, only rounding has kept the design itself out of its box
                return Found(design, self.value(design), self.value(design) if front == "proven" else bound, front)
            design, status = min([*front, design], key=self.value), worst(status, front.status)
            bound = max(bound, self.value(design) / (1 + front.eps) if front.eps < math.inf else 0.0)
            if front.eps <= searches.eps:
                break
        return Found(design, self.value(design), bound, status)


Target = Least | Compromise
