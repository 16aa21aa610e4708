"""The highest fixed cost at which some design with a site open is as good as the best one with it closed.

A higher fixed cost adds the same to every design that opens the site, and nothing to the others. Where the goal is a
sum, the two best values therefore give the answer. A cap on cost, or a compromise, takes another search.
"""

import math
from typing import NamedTuple

from scnd_fast.api.questions.searches import Found, Searches, decided, tightest
from scnd_fast.api.questions.targets import Least, Target
from scnd_fast.model.design import Design
from scnd_fast.model.goal import MOST_OBJECTIVES
from scnd_fast.model.instance import Instance
from scnd_fast.model.results import Front, Status
from scnd_kernels.tolerance import EQUAL


class Rise(NamedTuple):
    """What may be added to the fixed cost: `inf` if anything, `-inf` if no grant is enough, `None` if unknown."""

    amount: float | None
    eps: float = 0.0
    status: Status = "proven"


def break_even(network: Instance, site: int, target: Target, opened: Found, closed: Found, searches: Searches) -> Rise:
    """`opened` and `closed` are the best with the site so. `None` also says that its cost plays no part."""
    cap, caps = network.limits.get("cost", math.inf), target.caps(closed.value)
    if cap == math.inf and "cost" not in (target.mix if isinstance(target, Least) else target.best):
        return Rise(None)
    if any(side.design is None and side.status != "proven" for side in (opened, closed)):
        return Rise(None)
    if network.status[site] == "closed" or (cap == math.inf and opened.design is None):
        return Rise(-math.inf)
    if isinstance(target, Least) and cap == math.inf:
        return Rise(_room(closed.value, opened.value) / target.mix["cost"])
    limits = tightest(network.limits, caps or {})
    ceiling, start = limits.pop("cost"), [side.design for side in (opened, closed) if side.design is not None]
    free = decided(network, [site], limits=limits)
    if isinstance(target, Least) and caps is None:
        return _under_a_cap(free, target, closed.value, ceiling, searches, start)
    cheapest = searches.least(free, {"cost": 1.0}, start)
    if cheapest.design is None:
        return Rise(-math.inf) if cheapest.status == "proven" else Rise(None, math.inf, cheapest.status)
    return Rise(_room(ceiling, cheapest.value), cheapest.eps, cheapest.status)


def _under_a_cap(
    free: Instance, target: Least, value: float, cap: float, searches: Searches, start: list[Design]
) -> Rise:
    """A design has room both below the value and below the cap. The one with the most lies on a front."""
    factor, names = target.mix.get("cost", 0.0), list({"cost": 0, **target.mix})

    def below_value(design: Design) -> float:
        room = _room(value, target.value(design))
        return room / factor if factor else math.inf if room >= 0 else -math.inf

    best = searches.least(free, target.mix, start)
    if best.design is None:
        return Rise(-math.inf) if best.status == "proven" else Rise(None, math.inf, best.status)
    if below_value(best.design) <= _room(cap, best.design.cost):
        return Rise(below_value(best.design), best.eps, best.status)
    if len(names) > MOST_OBJECTIVES:
        return Rise(None)
    front = searches.front(free, names, [best.design])
    if not isinstance(front, Front):
        return Rise(None, math.inf, front)
    designs = [*front, best.design]
    return Rise(max(min(below_value(one), _room(cap, one.cost)) for one in designs), front.eps, front.status)


def _room(limit: float, value: float) -> float:
    """An infinite value ties with an infinite limit at any fixed cost."""
    return math.inf if limit == math.inf else 0.0 if math.isclose(limit, value, rel_tol=EQUAL) else limit - value
