"""Conditions on the set of sites alone, such as "one of these is open" or "two of these are"."""

import numpy as np

from scnd_kernels.compiler import helper, kernel
from scnd_kernels.network import CLOSED, FREE, OPEN, Net
from scnd_kernels.simd import WIDTH, larger, load, splat, total, where_less
from scnd_kernels.types import Indices, Ints2, States


@helper
def conditions_hold(net: Net, members: States) -> bool:
    for at in range(0, len(net.needs), WIDTH):
        sums = splat(0)
        for site in range(len(members)):
            if members[site] == OPEN:
                sums = sums + load(net.conditions[site], at)
        if total(where_less(sums, load(net.needs, at), splat(1), splat(0))) > 0:
            return False
    return True


@helper
def has_rival(net: Net, members: States, site: int) -> bool:
    """Whether one of the members shares a group with the site, of which only one may open."""
    for at in range(0, len(net.needs), WIDTH):
        need, barred = load(net.needs, at) + splat(1), larger(splat(0) - load(net.conditions[site], at), splat(0))
        groups = where_less(need * need, splat(0.5), barred, splat(0))
        for other in range(len(members) if total(groups) > 0 else 0):
            if members[other] == OPEN and total(groups * load(net.conditions[other], at)) < 0:
                return True
    return False


@helper
def follow_conditions(net: Net, states: States) -> bool:
    """Decide each free site whose other state leaves a condition out of reach; False if one is out of reach."""
    zero = splat(0)
    for at in range(0, len(net.needs), WIDTH):
        spare = zero - load(net.needs, at)
        for site in range(len(states)):
            if states[site] != CLOSED:
                part = load(net.conditions[site], at)
                spare = spare + (part if states[site] == OPEN else larger(part, zero))
        if total(where_less(spare, zero, splat(1), zero)) > 0:
            return False
        exact = where_less(spare, splat(0.5), splat(1), zero)
        for site in range(len(states) if total(exact) > 0 else 0):
            if states[site] == FREE:
                part = load(net.conditions[site], at) * exact
                needed, barred = total(larger(part, zero)) > 0, total(larger(zero - part, zero)) > 0
                if needed and barred:
                    return False
                states[site] = OPEN if needed else CLOSED if barred else FREE
    return True


@kernel
def least_subsets(bits: Ints2, order: Indices, most: int) -> int:
    """Keep in `order`, which lists bit sets by rising size, the first `most` that hold no earlier one; count them."""
    kept = 0
    for candidate in order:
        needed = kept < most
        for other in order[: kept if needed else 0]:
            outside = np.int64(0)
            for word in range(bits.shape[1]):
                outside |= bits[other, word] & ~bits[candidate, word]
            if outside == 0:
                needed = False
                break
        if needed:
            order[kept] = candidate
            kept += 1
    return kept
