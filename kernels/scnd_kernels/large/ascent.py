"""Multipliers for the Lagrangian relaxation of "each client once", by the volume algorithm (Barahona and Anbil).

What remains is a knapsack per site and a choice of sites. Steps see only a *core*: the sites that may soon open, and
their lanes that may soon pay. So the values here are estimates, and only `certificate` gives bounds.
"""

import numpy as np

from scnd_kernels.compiler import Struct, helper, kernel
from scnd_kernels.large.choice import Choice, choose, net_value
from scnd_kernels.large.knapsack import Knapsack, add_item, fractional_gain, whole_gain
from scnd_kernels.large.lists import Lists
from scnd_kernels.large.source import Source
from scnd_kernels.types import Floats, Indices, Ints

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
    solved: Indices  # per site: where its knapsack's solution ends in `served`, or -1
    choice: Choice
    sack: Knapsack
    core_starts: Ints  # per site; solutions use the same places
    core_client: Indices
    core_value: Floats
    served: Indices
    served_share: Floats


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
    lists, choice, sack, multipliers = ascent.lists, ascent.choice, ascent.sack, ascent.multipliers
    for client in range(len(multipliers)):
        ascent.centre[client] = multipliers[client]
    choice.count = 0
    for site in range(len(ascent.fixed)):
        if lists.room[site] >= 0:
            sack.count = 0
            for lane in range(lists.site_starts[site], lists.site_starts[site + 1]):
                client = lists.client[lane]
                if multipliers[client] > ascent.values[lane]:
                    add_item(sack, client, multipliers[client] - ascent.values[lane], lists.demand[client])
            choice.value[site] = ascent.fixed[site] - fractional_gain(sack, lists.room[site])
            ascent.prices[site], choice.members[choice.count] = sack.price, site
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
            price = ascent.prices[site] * (0.7 if ascent.whole else 1.0)
            for lane in range(lists.site_starts[site], lists.site_starts[site + 1]):
                client = lists.client[lane]
                highest = multipliers[client] + LANE_MARGIN * ascent.scale[client]
                if highest > ascent.values[lane] + price * lists.demand[client]:
                    ascent.core_client[end], ascent.core_value[end] = client, ascent.values[lane]
                    end += 1
    ascent.core_starts[len(ascent.fixed)] = end


@helper
def _evaluate(ascent: Ascent, multipliers: Floats) -> float:
    """Return the value on the core, and fill `unserved`. A site's last price shows if it is worth its knapsack."""
    lists, choice = ascent.lists, ascent.choice
    for site in choice.members[: choice.count]:
        price = ascent.prices[site]
        gain = price * lists.room[site] if price else 0.0
        for at in range(ascent.core_starts[site], ascent.core_starts[site + 1]):
            client = ascent.core_client[at]
            gain += max(multipliers[client] - ascent.core_value[at] - price * lists.demand[client], 0.0)
        choice.value[site], ascent.solved[site] = ascent.fixed[site] - gain, -1
        if choice.opened[site] > 0 or net_value(choice, site) < 0:
            _solve_site(ascent, multipliers, site)
    value, again = 0.0, True
    while again:
        value, again = choose(choice, lists), False
        for site in choice.members[: choice.count]:
            if choice.opened[site] > 0 and ascent.solved[site] < 0:
                _solve_site(ascent, multipliers, site)
                again = True
    ascent.unserved[:] = 1.0
    for site in choice.members[: choice.count]:
        if choice.opened[site] > 0:
            for at in range(ascent.core_starts[site], ascent.solved[site]):
                ascent.unserved[ascent.served[at]] -= choice.opened[site] * ascent.served_share[at]
    return value + multipliers.sum()


@helper
def _solve_site(ascent: Ascent, multipliers: Floats, site: int) -> None:
    sack, lists = ascent.sack, ascent.lists
    sack.count = 0
    for at in range(ascent.core_starts[site], ascent.core_starts[site + 1]):
        client = ascent.core_client[at]
        if multipliers[client] > ascent.core_value[at]:
            add_item(sack, client, multipliers[client] - ascent.core_value[at], lists.demand[client])
    gain = whole_gain(sack, lists.room[site]) if ascent.whole else fractional_gain(sack, lists.room[site])
    ascent.choice.value[site], ascent.prices[site] = ascent.fixed[site] - gain, sack.price
    end = ascent.core_starts[site]
    for item in range(sack.count):
        if sack.share[item] > 0:
            ascent.served[end], ascent.served_share[end] = sack.client[item], sack.share[item]
            end += 1
    ascent.solved[site] = end
