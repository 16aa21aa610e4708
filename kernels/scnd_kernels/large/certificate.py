"""The bound that an ascent's multipliers prove, from one pass over every lane of every customer.

A customer takes its share of its client's multiplier. A site then gains at most its price × its room, plus what each
customer pays beyond its lane and that price. Where clients are single customers, there is a second limit: unlisted
customers pay at most some rate per unit, so the site gains that rate on its room, plus the knapsack of what the listed
ones pay beyond it.
"""

import math

import numpy as np

from scnd_kernels.arrays import dot
from scnd_kernels.compiler import Struct, helper, kernel
from scnd_kernels.large.ascent import Ascent
from scnd_kernels.large.choice import choose
from scnd_kernels.large.knapsack import add_item, whole_gain
from scnd_kernels.large.source import Mix, Row, Source, low_arcsine, read_row
from scnd_kernels.types import Flags, Floats, Floats2, Indices, Ints

ALLOWANCE = 1e-10
"""For rounding in sums of up to a million terms, relative to the sum of their sizes."""


class Certificate(Struct):
    member_starts: Ints
    members: Indices
    floors: Floats2  # clients × basis: for a single customer, the least values among its unlisted lanes
    row: Row
    paid: Floats  # per place in the row: the multiplier less the lane
    listed: Flags  # per site; all false between clients
    surplus: Floats  # per site: paid beyond its price
    unlisted_surplus: Floats
    unlisted_rate: Floats
    near: Indices  # the sites that a group may pay into
    near_terms: Floats2  # for each: its position, what a unit leaves for its lane, and the surplus so far


@kernel
def certify(work: Certificate, ascent: Ascent, source: Source, mix: Mix) -> tuple[float, float]:
    """Return a lower bound on the mix, and about how much higher it would be without the unlisted lanes.

    The ascent's lane values must be those of the mix. A stop gives minus infinity.
    """
    work.surplus[:], work.unlisted_surplus[:], work.unlisted_rate[:] = 0.0, 0.0, 0.0
    lists, choice, paid, least_handling = ascent.lists, ascent.choice, 0.0, np.inf
    for handling in mix.handling:
        least_handling = min(least_handling, handling)
    for client in range(len(lists.demand)):
        if source.stop:
            return -np.inf, 0.0
        lanes = lists.client_lanes[lists.client_starts[client] : lists.client_starts[client + 1]]
        members = work.members[work.member_starts[client] : work.member_starts[client + 1]]
        multiplier, demand = ascent.multipliers[client], lists.demand[client]
        paid += multiplier if len(members) == 1 or demand else 0.0
        if len(members) == 1 and multiplier <= dot(mix.basis, work.floors[client]) + least_handling * demand:
            for lane in lanes[:-1]:  # the last leads nowhere
                site = lists.site[lane]
                work.surplus[site] += max(multiplier - ascent.values[lane] - ascent.prices[site] * demand, 0.0)
            continue
        for lane in lanes:
            work.listed[lists.site[lane]] = True
        if len(members) == 1:
            _collect(work, ascent.prices, source, mix, members[0], multiplier)
        elif demand:
            _collect_group(work, ascent.prices, source, mix, members, multiplier / demand)
        for lane in lanes:
            work.listed[lists.site[lane]] = False
    choice.count = 0
    for site in range(len(mix.fixed)):
        if lists.room[site] >= 0:
            gain = work.surplus[site] + (ascent.prices[site] * lists.room[site] if ascent.prices[site] else 0.0)
            choice.value[site], choice.members[choice.count], ascent.solved[site] = mix.fixed[site] - gain, site, False
            choice.count += 1
    bound = paid + choose(choice, lists)
    while ascent.whole and len(lists.demand) == len(source.demand) and _tighten_chosen(work, ascent, mix):
        bound = paid + choose(choice, lists)
    size, loss = paid + choice.price * choice.needed, 0.0
    for site in choice.members[: choice.count]:
        size += choice.opened[site] * (2 * mix.fixed[site] - choice.value[site])
        loss += choice.opened[site] * work.unlisted_surplus[site]
    return bound - ALLOWANCE * size, loss


@helper
def _collect(work: Certificate, prices: Floats, source: Source, mix: Mix, customer: int, multiplier: float) -> None:
    row, paid, demand = work.row, work.paid, source.demand[customer]
    count = read_row(source, customer, row, False)
    paid[:count] = multiplier
    for layer in range(len(mix.basis)):
        weight, values = mix.basis[layer], row.basis[layer]
        for at in range(count):
            paid[at] -= weight * values[at]  # a lane that cannot be used pays minus infinity, or NaN
    for at in range(count):
        if paid[at] > 0:
            site = row.sites[at]
            profit = paid[at] - demand * mix.handling[site]
            surplus = max(profit - prices[site] * demand, 0.0)
            work.surplus[site] += surplus
            if profit > 0 and not work.listed[site]:
                work.unlisted_surplus[site] += surplus
                work.unlisted_rate[site] = max(work.unlisted_rate[site], profit / demand if demand else np.inf)


@helper
def _collect_group(work: Certificate, prices: Floats, source: Source, mix: Mix, members: Indices, rate: float) -> None:
    """`_collect` for customers that all pay one rate per unit. Sites too small for one count too, which is safe."""
    per_length, (xs, ys, zs, left, surplus) = mix.basis[0] * source.scale, work.near_terms
    count = _find_near(work, prices, source, mix, members, rate) if source.measured else 0
    farthest = source.reach / source.scale * (1 + ALLOWANCE)
    for customer in members:
        demand = source.demand[customer]
        if not source.measured or source.starts[customer] < source.starts[customer + 1]:
            _collect(work, prices, source, mix, customer, rate * demand)
            continue
        x, y, z = source.points[customer]
        for at in range(count):
            length = math.sqrt((xs[at] - x) ** 2 + (ys[at] - y) ** 2 + (zs[at] - z) ** 2)
            length = low_arcsine(length) if source.on_globe else length
            gain = left[at] - per_length * length
            surplus[at] += demand * gain if (gain > 0) & (length <= farthest) else 0.0
    for at in range(count):
        work.surplus[work.near[at]] += surplus[at]
        work.unlisted_surplus[work.near[at]] += 0.0 if work.listed[work.near[at]] else surplus[at]


@helper
def _find_near(work: Certificate, prices: Floats, source: Source, mix: Mix, members: Indices, rate: float) -> int:
    """No member is nearer to a site than the first is, less the group's radius around that one."""
    per_length, terms, (xs, ys, zs) = mix.basis[0] * source.scale, work.near_terms, source.site_points
    (x, y, z), points, radius, count = source.points[members[0]], source.points, 0.0, 0
    for other in members:
        radius = max(radius, (points[other, 0] - x) ** 2 + (points[other, 1] - y) ** 2 + (points[other, 2] - z) ** 2)
    radius, lengths = math.sqrt(radius) * (1 + ALLOWANCE), work.paid
    for site in range(len(xs)):
        lengths[site] = math.sqrt((xs[site] - x) ** 2 + (ys[site] - y) ** 2 + (zs[site] - z) ** 2) - radius
    for site in range(len(xs)):
        left = rate - mix.handling[site] - prices[site]
        if left > per_length * lengths[site]:
            terms[0, count], terms[1, count], terms[2, count] = xs[site], ys[site], zs[site]
            terms[3, count], terms[4, count], work.near[count] = left, 0.0, site
            count += 1
    return count


@helper
def _tighten_chosen(work: Certificate, ascent: Ascent, mix: Mix) -> bool:
    """Give whole knapsacks to the sites that are chosen, or nearly. Return whether any chosen one lacked it."""
    choice, lacked = ascent.choice, False
    for site in choice.members[: choice.count]:
        if not ascent.solved[site] and (choice.opened[site] > 0 or ascent.usage[site] > 0.01):
            whole = mix.fixed[site] - _whole_gain(ascent, site, work.unlisted_rate[site])
            choice.value[site], ascent.solved[site] = max(choice.value[site], whole), True
            lacked |= choice.opened[site] > 0
    return lacked


@helper
def _whole_gain(ascent: Ascent, site: int, rate: float) -> float:
    lists, sack = ascent.lists, ascent.sack
    if rate == np.inf:
        return np.inf
    sack.count = 0
    for lane in range(lists.site_starts[site], lists.site_starts[site + 1]):
        client = lists.client[lane]
        profit = ascent.multipliers[client] - ascent.values[lane] - rate * lists.demand[client]
        if profit > 0:
            add_item(sack, client, profit, lists.demand[client])
    return whole_gain(sack, lists.room[site]) + (rate * lists.room[site] if rate else 0.0)
