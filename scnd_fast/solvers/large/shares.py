"""How one thread divides its time among the ways to work on a box."""

from typing import Literal

Way = Literal["sets", "regions", "trees"]

MEMORY = 0.995
"""The weight that past jobs keep after each new one."""
LEAST_SHARE = 1 / 6


class Shares:
    """Trees get a fixed share. Sets and regions divide the rest in step with their recent gains."""

    def __init__(self) -> None:
        self._seconds: dict[Way, float] = {"sets": 0.0, "regions": 0.0, "trees": 0.0}
        self._gains = dict(self._seconds)

    def next_way(self, for_trees: float, with_regions: bool) -> Way:
        seconds = self._seconds
        if seconds["trees"] < for_trees * sum(seconds.values()):
            return "trees"
        rates = {way: (self._gains[way] + 1e-12) / (seconds[way] + 1e-3) for way in seconds}
        share = min(max(rates["regions"] / (rates["regions"] + rates["sets"]), LEAST_SHARE), 1 - LEAST_SHARE)
        due = seconds["regions"] <= share * (seconds["regions"] + seconds["sets"])
        return "regions" if with_regions and due else "sets"

    def note(self, way: Way, seconds: float, gain: float) -> None:
        for counts, amount in ((self._seconds, seconds), (self._gains, gain)):
            for other in counts:
                counts[other] *= MEMORY
            counts[way] += amount
