"""The cheapest sites to open, given a value for each: a permitted number of them, which together hold the demand.

The second condition is relaxed with a price per unit of capacity. Any price gives a bound; the best is sought.
"""

import numpy as np

from scnd_kernels.compiler import Struct, helper
from scnd_kernels.large.lists import Lists
from scnd_kernels.large.selection import select
from scnd_kernels.types import Floats, Indices

_MOST_STEPS, _FIRST_STRIDE = 44, 0.02
_CONVERGED = 1e-10


class Choice(Struct):
    value: Floats  # per site
    holds: Floats  # per site: its room, but no more than `needed`
    needed: float
    members: Indices  # the first `count` are the sites that take part
    count: int
    opened: Floats  # per member site: its share in the solution
    price: float
    threshold: float  # a free site opens if its value, less the price of what it holds, is below this
    keys: Floats
    tags: Indices


@helper
def net_value(choice: Choice, site: int) -> float:
    """About what opening the site adds to the last solution; negative for those in it."""
    return choice.value[site] - choice.price * choice.holds[site] - choice.threshold


@helper
def choose(choice: Choice, lists: Lists) -> float:
    """Return a lower bound on the value of any choice among the members, and set the fields that describe it."""
    low_price, high_price, stride = 0.0, np.inf, _FIRST_STRIDE
    low_value, low_short, high_value, high_short = np.inf, 0.0, 0.0, 0.0
    best, best_price, expected, guess = -np.inf, 0.0, np.inf, _likely_price(choice)
    trial = choice.price if choice.price < guess else 0.0  # it runs away where the members cannot hold the demand
    for _ in range(_MOST_STEPS):
        value, short = _cheapest(choice, lists, trial, 0.0)
        if value + trial * short > best:
            best, best_price = value + trial * short, trial
        if short > 0:
            low_price, low_value, low_short = trial, value, short
        else:
            high_price, high_value, high_short = trial, value, short
        if high_price == 0 or expected - best <= _CONVERGED * abs(best):
            break
        if high_price == np.inf:
            trial = trial * (1 + stride) if trial else guess / max(choice.count, 1)
        elif low_short == 0:
            trial *= max(1 - stride, 0.0)
        else:  # where the two solutions' lines cross
            trial = max((high_value - low_value) / (low_short - high_short), 0.0)
            expected = low_value + trial * low_short
        stride = min(4 * stride, 3.0)
    for site in choice.members[: choice.count]:
        choice.opened[site] = 0.0
    high_share = 0.0 if high_price == np.inf else 1.0 if high_price == 0 else low_short / (low_short - high_short)
    if high_share < 1:
        _cheapest(choice, lists, low_price, 1 - high_share)
    if high_share > 0:
        _cheapest(choice, lists, high_price, high_share)
    choice.price = best_price
    return best


@helper
def _likely_price(choice: Choice) -> float:
    """One that is seldom passed."""
    total = 0.0
    for site in choice.members[: choice.count]:
        total += abs(choice.value[site])
    return total / choice.needed or 1.0


@helper
def _cheapest(choice: Choice, lists: Lists, price: float, share: float) -> tuple[float, float]:
    """Return the best choice's value at this price, and the demand that it cannot hold. Add `share` to its sites."""
    keys, tags = choice.keys, choice.tags
    value, short, forced, free, gainful = 0.0, choice.needed, 0, 0, 0
    for site in choice.members[: choice.count]:
        if lists.forced[site]:
            value, short, forced = value + choice.value[site], short - choice.holds[site], forced + 1
            choice.opened[site] += share
        else:
            keys[free], tags[free] = choice.value[site] - price * choice.holds[site], site
            gainful += keys[free] < 0
            free += 1
    wanted = max(min(max(gainful, lists.least - forced), lists.most - forced, free), 0)
    highest, is_free = -np.inf, wanted == gainful  # of the limits on the number
    if not is_free:
        select(keys, tags, free, wanted)
    for at in range(free if is_free else wanted):
        site, taken = tags[at], 1.0 if keys[at] < 0 or not is_free else 0.0
        value, short = value + taken * choice.value[site], short - taken * choice.holds[site]
        highest, choice.opened[site] = max(highest, keys[at]), choice.opened[site] + taken * share
    choice.threshold = highest if wanted and not is_free else 0.0
    return value, short
