"""Check finished designs against a network's own arrays. It shares nothing with the searches."""

import numpy as np

from scnd_kernels.arrays import fill
from scnd_kernels.compiler import Struct, brief_kernel, inline
from scnd_kernels.tolerance import FIT
from scnd_kernels.types import Flags, Flags2, Floats, Floats2, Floats3, Ints, States


class Rules(Struct):
    """A design has A assignments. Each keeps L sums at every open site between their ends."""

    usable: Flags2  # (m, n)
    optional: Flags  # (m,)
    states: States  # (n,), 1 if the site must be open, and -1 if it must be closed
    min_open: int
    max_open: int
    whole: bool
    factors: Floats2  # (C, n), whose sums over the open sites reach `least_sums`
    least_sums: Floats  # (C,)
    need: Floats3  # (A, L, m)
    least: Floats2  # (L, n)
    most: Floats2  # (L, n)
    is_variance: Flags  # (L,), the root of this sum counts on top of the one before
    is_open: Flags  # (n,), scratch, as is the rest
    loads: Floats2  # (L, n)
    served: Floats  # (m,)


@brief_kernel
def first_in_doubt(
    rules: Rules, sizes: Ints, opened: Ints, ends: Ints, customers: Ints, sites: Ints, shares: Floats
) -> int:
    """Return the first design that may break a rule, or their number.

    Design d opens the next `sizes[d]` of `opened`. The legs of its assignments follow one another, each up to its entry
    in `ends`. Without `ends`, every assignment is a site for each customer in order, or -1.
    """
    first_open = leg = 0
    for design, size in enumerate(sizes):
        if not _take_sites(rules, opened[first_open : first_open + size]):
            return design
        first_open += size
        for case, need in enumerate(rules.need):
            end = ends[design * len(rules.need) + case] if len(ends) else leg + len(rules.served)
            if not _add_legs(rules, need, customers[leg:end], sites[leg:end], shares[leg:end]) or not _holds(rules):
                return design
            leg = end
    return len(sizes)


@inline
def _take_sites(rules: Rules, opened: Ints) -> bool:
    fill(rules.is_open, False)
    for site in opened:
        rules.is_open[site] = True
    fine = rules.min_open <= len(opened) <= rules.max_open
    for site, state in enumerate(rules.states):
        fine &= state != (-1 if rules.is_open[site] else 1)
    for row, least in enumerate(rules.least_sums):
        total = 0.0
        for site in opened:
            total += rules.factors[row, site]
        fine &= total >= least
    return fine


@inline
def _add_legs(rules: Rules, need: Floats2, customers: Ints, sites: Ints, shares: Floats) -> bool:
    fill(rules.served, 0.0)
    for loads in rules.loads:
        fill(loads, 0.0)
    for leg, site in enumerate(sites):
        customer, share = (customers[leg], shares[leg]) if len(shares) else (leg, 1.0)
        if site >= 0:
            if not (rules.is_open[site] and rules.usable[customer, site]) or (rules.whole and share != 1):
                return False
            rules.served[customer] += share
            for row in range(len(need)):
                rules.loads[row, site] += share * need[row, customer]
    return True


@inline
def _holds(rules: Rules) -> bool:
    fine = True
    for customer, share in enumerate(rules.served):
        fine &= share <= 1 + 100 * FIT and (share >= 1 - 100 * FIT or rules.optional[customer])
    for row in range(len(rules.loads) - 1, -1, -1):
        for site, load in enumerate(rules.loads[row]):
            if rules.is_variance[row]:
                rules.loads[row - 1, site] += np.sqrt(load)
            fine &= load <= rules.most[row, site] and (load >= rules.least[row, site] or not rules.is_open[site])
    return fine
