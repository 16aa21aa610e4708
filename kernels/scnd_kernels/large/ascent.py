"""Multipliers for the Lagrangian relaxation of "each client once", by the volume algorithm (Barahona and Anbil).

What remains is a knapsack per site and a choice of sites. Steps see only a *core*: the sites that may soon open, and
their lanes that may soon pay. So the values here are estimates, and only `certificate` gives bounds.
"""

import numpy as np

from scnd_kernels.compiler import Struct, helper, inline, kernel
from scnd_kernels.large.choice import Choice, choose, net_value
from scnd_kernels.large.knapsack import Knapsack, add_item, fractional_gain, whole_gain
from scnd_kernels.large.lists import Lists
from scnd_kernels.large.packing import NO_VALUE, Packing, margin_price, pack_split, put_lane, surplus_at
from scnd_kernels.large.source import Source
from scnd_kernels.simd import WIDTH
from scnd_kernels.types import Flags, Floats, Ints

STEPS_PER_CORE = 20
SITE_MARGIN = 0.12
"""A site is in the core if its net value is under this share of what the clients of an open site pay."""
LANE_MARGIN = 0.12
"""On one core, a multiplier moves by at most this share of its scale. The core has the lanes that may then pay."""
NEW_SHARE = 0.15
"""The most weight of a new subgradient in the direction."""
PATIENCE = 4
"""After this many steps without a gain, the step shrinks."""
SHRINK, GROW = 0.75, 1.15
_ROOMY = 1 + 2e-6  # so that an exact fit is one in float32 too


class Ascent(Struct):
    lists: Lists
    values: Floats  # per lane
    fixed: Floats  # per site
    whole: bool  # whether knapsacks take whole clients
    multipliers: Floats  # the best so far
    estimate: float  # their value
    step: float  # as a share of the estimate, the gain that a step aims at
    scale: Floats  # per client: how freely its multiplier moves
    centre: Floats  # the multipliers when the core was chosen
    trial: Floats
    unserved: Floats  # the subgradient
    direction: Floats
    usage: Floats  # per site: the average of how far it is open
    prices: Floats  # per site: its knapsack's price
    solved: Flags  # per site: its value is that of its knapsack, not just a bound at its last price
    choice: Choice
    sack: Knapsack
    core_starts: Ints  # per site, in `core`
    core: Packing
    value_unit: float  # of the core
    demand_unit: float


@kernel
def ascend(ascent: Ascent, source: Source, cores: int, enough: float, resume: bool) -> float:
    """Take steps on so many cores, or until the estimate is `enough`. Return the estimate on all listed lanes."""
    failures = 0
    for turn in range(cores + 1):
        _renew_core(ascent)
        ascent.estimate = _evaluate(ascent, ascent.multipliers)
        if turn == 0 and not resume:
            _blend(ascent, 1.0)
        if turn == cores or ascent.estimate >= enough or source.stop:
            break
        for _ in range(STEPS_PER_CORE):
            failures = 0 if _take_step(ascent) else failures + 1
            if failures == PATIENCE:
                ascent.step, failures = ascent.step * SHRINK, 0
    return ascent.estimate


@helper
def _take_step(ascent: Ascent) -> bool:
    direction, scale, trial, best = ascent.direction, ascent.scale, ascent.trial, ascent.multipliers
    norm, size = 0.0, 0.0
    for client in range(len(best)):
        norm, size = norm + scale[client] * direction[client] ** 2, size + scale[client]
    if norm == 0:
        return False
    ascent.step = min(ascent.step, 0.5 * LANE_MARGIN * np.sqrt(norm / size))
    length = ascent.step * size / norm
    for client in range(len(best)):
        moved, reach = best[client] + length * scale[client] * direction[client], LANE_MARGIN * scale[client]
        trial[client] = max(min(moved, ascent.centre[client] + reach), ascent.centre[client] - reach, 0.0)
    value = _evaluate(ascent, trial)
    agreement, change = 0.0, 0.0
    for client in range(len(best)):
        agreement += scale[client] * direction[client] * ascent.unserved[client]
        change += scale[client] * (ascent.unserved[client] - direction[client]) ** 2
    _blend(ascent, min(max((norm - agreement) / change, 0.2 * NEW_SHARE), NEW_SHARE) if change else NEW_SHARE)
    if not value > ascent.estimate:
        return False
    ascent.estimate = value
    for client in range(len(best)):
        best[client] = trial[client]
    if agreement >= 0:
        ascent.step *= GROW
    return True


@helper
def _blend(ascent: Ascent, share: float) -> None:
    for client in range(len(ascent.direction)):
        ascent.direction[client] += share * (ascent.unserved[client] - ascent.direction[client])
    for site in range(len(ascent.usage)):
        ascent.usage[site] += share * (ascent.choice.opened[site] - ascent.usage[site])


@helper
def _renew_core(ascent: Ascent) -> None:
    lists, choice, multipliers = ascent.lists, ascent.choice, ascent.multipliers
    for client in range(len(multipliers)):
        ascent.centre[client] = multipliers[client]
    ascent.value_unit = (ascent.scale.sum() + multipliers.sum()) / len(multipliers)
    margin = SITE_MARGIN * multipliers.sum() / max(choice.opened.sum(), 1.0)
    choice.count = 0
    for site in range(len(ascent.fixed)):
        if lists.room[site] >= 0:
            _price_site(ascent, site, margin)
            choice.members[choice.count] = site
            choice.count += 1
    choose(choice, lists)
    margin = SITE_MARGIN * multipliers.sum() / max(choice.opened.sum(), 1.0)
    end, choice.count = 0, 0
    for site in range(len(ascent.fixed)):
        ascent.core_starts[site] = end
        wanted = choice.opened[site] > 0 or ascent.usage[site] > 0.01 or net_value(choice, site) < margin
        if lists.room[site] >= 0 and wanted:
            choice.members[choice.count] = site
            choice.count += 1
            end = _add_to_core(ascent, site, end)
    ascent.core_starts[len(ascent.fixed)] = end


@inline
def _price_site(ascent: Ascent, site: int, margin: float) -> None:
    """Set its value on all listed lanes, and its price, unless the last price keeps it well outside the core."""
    lists, sack, price, surplus = ascent.lists, ascent.sack, ascent.prices[site], 0.0
    start, end = lists.site_starts[site], lists.site_starts[site + 1]
    values, count = ascent.values[start:end], 0
    for at, client in enumerate(lists.client[start:end]):
        profit, demand = ascent.multipliers[np.uint32(client)] - values[at], lists.demand[np.uint32(client)]
        sack.profit[np.uint64(count)], sack.weight[np.uint64(count)] = profit, demand
        count, surplus = count + (profit > 0), surplus + max(profit - price * demand, 0.0)
    sack.count = count
    ascent.choice.value[site] = ascent.fixed[site] - surplus - (price * lists.room[site] if price else 0.0)
    if not net_value(ascent.choice, site) > 1.5 * margin:
        ascent.choice.value[site] = ascent.fixed[site] - fractional_gain(sack, lists.room[site])
        ascent.prices[site] = sack.price


@inline
def _add_to_core(ascent: Ascent, site: int, end: int) -> int:
    """Append the site's lanes that may soon pay, and return the new end."""
    lists, price = ascent.lists, ascent.prices[site] * (0.7 if ascent.whole else 1.0)
    per_value, per_demand = 1 / ascent.value_unit, 1 / ascent.demand_unit
    for lane in range(lists.site_starts[site], lists.site_starts[site + 1]):
        client, value = lists.client[lane], ascent.values[lane]
        demand = lists.demand[client]
        put_lane(ascent.core, end, client, value * per_value, demand * per_demand)
        end += ascent.multipliers[client] + LANE_MARGIN * ascent.scale[client] > value + price * demand
    while end % WIDTH:
        put_lane(ascent.core, end, 0, NO_VALUE, 1.0)
        end += 1
    return end


@helper
def _evaluate(ascent: Ascent, multipliers: Floats) -> float:
    """Return the value on the core, and fill `unserved`. A site's last price shows if it is worth its knapsack."""
    lists, choice, core, starts = ascent.lists, ascent.choice, ascent.core, ascent.core_starts
    per_value, unserved = 1 / ascent.value_unit, ascent.unserved
    for client in range(len(multipliers)):
        core.paid[client], unserved[client] = multipliers[client] * per_value, 1.0
    for site in choice.members[: choice.count]:
        price = ascent.prices[site]
        gain = surplus_at(core, starts[site], starts[site + 1], price * ascent.demand_unit * per_value)
        gain = gain * ascent.value_unit + (price * lists.room[site] if price else 0.0)
        choice.value[site], ascent.solved[site] = ascent.fixed[site] - gain, False
        if choice.opened[site] > 0 or net_value(choice, site) < 0:
            _solve_site(ascent, site)
    value, again = 0.0, True
    while again:
        value, again = choose(choice, lists), False
        for site in choice.members[: choice.count]:
            if choice.opened[site] > 0 and not ascent.solved[site]:
                _solve_site(ascent, site)
                again = True
    for site in choice.members[: choice.count]:
        opened, shares = choice.opened[site], core.share[starts[site] : starts[site + 1]]
        if opened > 0:
            for at, client in enumerate(core.client[starts[site] : starts[site + 1]]):
                unserved[np.uint32(client)] -= opened * shares[at]
    return value + multipliers.sum()


@helper
def _solve_site(ascent: Ascent, site: int) -> None:
    core, start, end = ascent.core, ascent.core_starts[site], ascent.core_starts[site + 1]
    room, price_unit = ascent.lists.room[site] / ascent.demand_unit * _ROOMY, ascent.value_unit / ascent.demand_unit
    price = margin_price(core, start, end, room, ascent.prices[site] / price_unit)
    gain = pack_split(core, start, end, room, price)
    if ascent.whole and price > 0:
        gain = _pack_whole(ascent, site)
    ascent.choice.value[site] = ascent.fixed[site] - gain * ascent.value_unit
    ascent.prices[site], ascent.solved[site] = price * price_unit, True


@inline
def _pack_whole(ascent: Ascent, site: int) -> float:
    core, sack = ascent.core, ascent.sack
    sack.count = 0
    for at in range(ascent.core_starts[site], ascent.core_starts[site + 1]):
        if core.profit[at] > 0:
            add_item(sack, at, core.profit[at], ascent.lists.demand[core.client[at]])
    gain = whole_gain(sack, ascent.lists.room[site])
    for item, at in enumerate(sack.client[: sack.count]):
        core.share[at] = sack.share[item]
    return gain
