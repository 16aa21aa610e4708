"""Find every set of sites whose greedy design scores at most a ceiling, without visiting most sets.

The score is a weighted sum of cost and emissions. Write T(S) for its lane part with each customer at its best
site of S, whatever the capacities. No assignment to S, greedy or not, scores below fixed(S) + T(S). A site saves
less the more sites are already open, so for k sites added to S,

    fixed(S + added) + T(S + added)  ≥  fixed(S) + Σ key(j) − (k − 1) T(S),   key(j) = fixed(j) + T(S + j).

Each node sorts its remaining sites by key and tries them in that order, each with only the later ones left to add.
The k lowest keys then bound a whole branch, and every branch after it.
"""

import numpy as np

from scnd_kernels.compiler import Shared, Struct, helper, inline, kernel
from scnd_kernels.paper.greedy import Network, objectives
from scnd_kernels.paper.singles import assign_within, first_choices
from scnd_kernels.simd import WIDTH, larger, load, smaller, splat, store, total
from scnd_kernels.types import Floats, Floats2, Ints, Ints2, Singles, Singles2


class Bounds(Struct):
    """The score in float32, times `scale`."""

    lanes: Singles2  # sites × padded customers
    prices: Singles2  # the same for what greedy assignment chooses by, at any scale
    fixed: Floats  # per site
    scale: float
    error: float  # the most by which rounding can change a sum of lanes, as a share of it
    room: Floats  # entry k is the most capacity that k sites can add
    needed: float  # the capacity without which no set can serve everyone


class Query(Struct):
    """What to look for. All threads share one."""

    cost_weight: float
    emissions_weight: float
    ceiling: Shared[float]  # a lost update only leaves it higher than it could be
    tighten: bool  # whether the ceiling drops to each score found
    limits: Floats  # the cap on each objective
    forced: Ints  # the sites that are open in every set
    free: Ints
    fewest: int  # free sites in a set
    most: int
    shares: int  # the search falls into so many disjoint parts


class Stack(Struct):
    """The state of a depth-first search, a row per depth. Row 0 describes the forced sites."""

    share: int  # the part that this search takes
    picks: int  # the number of free sites in the sets at hand; it counts down
    depth: int  # −1 between two numbers of picks
    nearest: Singles2  # each customer's best lane so far
    sites: Ints2  # those left to add, by ascending key
    keys: Floats2
    next_site: Ints  # the place in `sites` to try next
    site_count: Ints
    fixed: Floats  # the fixed terms of the open sites
    capacity: Floats
    lanes_sum: Floats  # an upper bound on T
    path: Ints  # the forced sites, then the site taken at each depth
    sets_bounded: int
    sets_assigned: int


class Found(Struct):
    """The sets that the last `scan` found; then scratch space for greedy assignment."""

    count: int
    members: Ints2  # rows of ascending sites, padded with −1
    values: Floats2  # their objectives
    choices: Singles
    loads: Floats
    assignment: Ints


@inline
def restart(stack: Stack, query: Query, share: int) -> None:
    stack.share, stack.picks, stack.depth = share, query.most + 1, -1
    stack.sets_bounded = stack.sets_assigned = 0


@kernel
def scan(network: Network, bounds: Bounds, query: Query, stack: Stack, found: Found, steps: int) -> bool:
    """Search on for about `steps` steps, or until `found` is full. Return whether the search is complete."""
    picks, depth, forced, found.count = stack.picks, stack.depth, len(query.forced), 0
    while steps > 0 and found.count < len(found.values):
        steps -= 1
        limit = query.ceiling * bounds.scale if bounds.scale else np.inf
        if query.tighten and bounds.scale == 0 and found.count:
            return True  # every score and key is 0, so sets come in lexicographic order and the first one wins
        if depth < 0:
            picks -= 1
            if picks < query.fewest:
                return True
            _start(network, bounds, stack, query.forced)
            if picks > 0:
                depth = 0
                _rank_sites(network, bounds, stack, depth, query.free, picks, np.inf)
            elif stack.share == 0:
                _visit(network, bounds, query, stack, found, forced, np.inf)
            continue

        left, at, end = picks - depth, stack.next_site[depth], stack.site_count[depth]
        if at + left > end:
            depth -= 1
            continue
        keys, sites = stack.keys[depth], stack.sites[depth]
        all_but_last = stack.fixed[depth] - (left - 1) * stack.lanes_sum[depth]
        for later in range(at, at + left - 1):
            all_but_last += keys[later]
        if all_but_last + keys[at + left - 1] > limit:
            depth -= 1
            continue

        site = stack.path[forced + depth] = sites[at]
        stack.next_site[depth] = at + 1
        splits_here = query.shares > 1 and depth == min(1, picks - 1)
        if splits_here and (site + depth * stack.path[forced]) % query.shares != stack.share:
            continue
        if stack.capacity[depth] + network.capacity[site] + bounds.room[left - 1] < bounds.needed:
            continue
        if left == 1:
            _visit(network, bounds, query, stack, found, forced + picks, limit - all_but_last - keys[at])
            continue
        while all_but_last + keys[end - 1] > limit:  # too dear even beside the best of the others
            end -= 1
        _add_site(network, bounds, stack, depth, depth + 1, site)
        depth += 1
        _rank_sites(network, bounds, stack, depth, sites[at + 1 : end], left - 1, limit)
    stack.picks, stack.depth = picks, depth
    return False


@helper
def _start(network: Network, bounds: Bounds, stack: Stack, forced: Ints) -> None:
    """Fill row 0. With no site open, a customer counts at its worst lane, which any site then matches or beats."""
    nearest, lanes_sum = stack.nearest[0], 0.0
    for at in range(0, len(nearest), WIDTH):
        worst = splat(0.0)
        for site in range(len(bounds.lanes)):
            worst = larger(worst, load(bounds.lanes[site], at))
        store(nearest, at, worst)
        lanes_sum += total(worst)
    stack.fixed[0], stack.capacity[0], stack.lanes_sum[0] = 0.0, 0.0, lanes_sum * (1 + bounds.error)
    for at in range(len(forced)):
        stack.path[at] = forced[at]
        _add_site(network, bounds, stack, 0, 0, forced[at])


@inline
def _add_site(network: Network, bounds: Bounds, stack: Stack, parent: int, child: int, site: int) -> None:
    before, after, lanes, lanes_sum = stack.nearest[parent], stack.nearest[child], bounds.lanes[site], splat(0.0)
    for at in range(0, len(lanes), WIDTH):
        best = smaller(load(before, at), load(lanes, at))
        store(after, at, best)
        lanes_sum = lanes_sum + best
    stack.fixed[child] = stack.fixed[parent] + bounds.fixed[site] * (1 - bounds.error)
    stack.capacity[child] = stack.capacity[parent] + network.capacity[site]
    stack.lanes_sum[child] = total(lanes_sum) * (1 + bounds.error)


@inline
def _rank_sites(
    network: Network, bounds: Bounds, stack: Stack, depth: int, remaining: Ints, left: int, limit: float
) -> None:
    """Sort the remaining sites by key. The sort is stable, so threads agree on the order whatever each left out."""
    nearest, keys, sites, count = stack.nearest[depth], stack.keys[depth], stack.sites[depth], 0
    lacking = bounds.needed - stack.capacity[depth] - bounds.room[left - 1]
    highest = limit - stack.fixed[depth] if left == 1 else np.inf
    for site in remaining:  # free of branches, so that the sums of several sites overlap
        lanes, lanes_sum = bounds.lanes[site], splat(0.0)
        for at in range(0, len(lanes), WIDTH):
            lanes_sum = lanes_sum + smaller(load(nearest, at), load(lanes, at))
        keys[count], sites[count] = (total(lanes_sum) + bounds.fixed[site]) * (1 - bounds.error), site
        count += (keys[count] <= highest) & (network.capacity[site] >= lacking)
    for at in range(1, count):
        key, site, place = keys[at], sites[at], at
        while place > 0 and keys[place - 1] > key:
            keys[place], sites[place] = keys[place - 1], sites[place - 1]
            place -= 1
        keys[place], sites[place] = key, site
    stack.next_site[depth], stack.site_count[depth] = 0, count
    stack.sets_bounded += len(remaining)


@helper
def _visit(
    network: Network, bounds: Bounds, query: Query, stack: Stack, found: Found, size: int, margin: float
) -> None:
    """Assign greedily to the set on the path, and keep it if it meets the limits and the ceiling.

    `margin` is how far the bound of the set lies below the ceiling.
    """
    row = found.count
    members = found.members[row]
    for at in range(len(members)):
        members[at] = -1
    for at in range(size):
        site, place = stack.path[at], at
        while place > 0 and members[place - 1] > site:
            members[place] = members[place - 1]
            place -= 1
        members[place] = site
    stack.sets_assigned += 1
    first_choices(bounds.prices, members[:size], found.choices)
    allowance = margin * (1 + bounds.error)
    if not assign_within(
        network, members[:size], found.choices, bounds.lanes, allowance, found.loads, found.assignment
    ):
        return
    cost, emissions, dissatisfaction = objectives(network, members[:size], found.assignment)
    score = query.cost_weight * cost + query.emissions_weight * emissions
    if score > query.ceiling or cost > query.limits[0] or emissions > query.limits[1]:
        return
    if dissatisfaction > query.limits[2]:
        return
    found.values[row, 0], found.values[row, 1], found.values[row, 2] = cost, emissions, dissatisfaction
    found.count += 1
    if query.tighten:
        query.ceiling = score
