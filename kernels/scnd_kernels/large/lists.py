"""Short lists of the lanes that matter: those from each client to its nearest sites.

A *client* is a group of neighbouring customers that are served together, often of just one.
"""

import numpy as np

from scnd_kernels.compiler import Struct, helper, kernel
from scnd_kernels.large.selection import select
from scnd_kernels.large.source import Mix, Row, Source, read_row
from scnd_kernels.types import Flags, Floats, Floats2, Floats3, Indices, Indices2, Ints


class Lists(Struct):
    """Lanes are numbered site by site. Past the real sites comes *nowhere*, which has a lane to every client."""

    demand: Floats
    room: Floats  # per site, nowhere included
    forced: Flags  # per site: it must open
    least: int  # open sites
    most: int
    site_starts: Ints
    client: Indices  # per lane
    site: Indices
    basis: Floats2  # basis × lanes
    client_starts: Ints  # into `client_lanes`
    client_lanes: Indices


class Picker(Struct):
    """Chooses each client's sites: the `lengths[r]` cheapest under each ranking r."""

    member_starts: Ints  # per client, into `members`
    members: Indices
    rank_basis: Floats2  # rankings × basis
    rank_handling: Floats2  # rankings × sites
    lengths: Ints
    row: Row
    sums: Floats2  # basis × sites
    reached: Indices  # per site: how many members have a lane to it
    keys: Floats
    tags: Indices


@kernel
def pick_lanes(source: Source, picker: Picker, sites: Indices2, basis: Floats3, floors: Floats2) -> None:
    """Fill clients × places with sites, and basis × clients × places with their lanes' values. The rest stays.

    For a client of one customer, lower clients × basis to the least values among the lanes that are left out.
    """
    row, reached, keys, tags = picker.row, picker.reached, picker.keys, picker.tags
    for client in range(len(sites)):
        if source.stop:
            return
        size = picker.member_starts[client + 1] - picker.member_starts[client]
        count, demand = _add_up(source, picker, client)
        filled = 0
        for ranking in range(len(picker.lengths)):
            usable = 0
            for at in range(count):
                site = row.sites[at]
                if abs(reached[site]) == size and picker.sums[0, site] < np.inf and demand <= source.room[site]:
                    keys[usable], tags[usable] = demand * picker.rank_handling[ranking, site], site
                    for layer in range(len(basis)):
                        keys[usable] += picker.rank_basis[ranking, layer] * picker.sums[layer, site]
                    usable += 1
            select(keys, tags, usable, picker.lengths[ranking])
            for site in tags[: min(usable, picker.lengths[ranking])]:
                if reached[site] > 0:
                    reached[site] *= -1  # so that a later ranking does not list it again
                    sites[client, filled] = site
                    for layer in range(len(basis)):
                        basis[layer, client, filled] = picker.sums[layer, site]
                    filled += 1
        for site in row.sites[: count if size == 1 else 0]:
            for layer in range(len(basis) if reached[site] > 0 and picker.sums[0, site] < np.inf else 0):
                floors[client, layer] = min(floors[client, layer], picker.sums[layer, site])


@helper
def _add_up(source: Source, picker: Picker, client: int) -> tuple[int, float]:
    """Sum the members' lanes by site. Return the length of the last member's row, and the demand of all."""
    row, members = picker.row, picker.members[picker.member_starts[client] : picker.member_starts[client + 1]]
    picker.reached[:] = len(members) if source.measured else 0
    picker.sums[:] = 0.0
    count, demand = 0, 0.0
    for customer in members:
        count = read_row(source, customer, row, True)
        demand += source.demand[customer]
        if source.measured:
            sums, values = picker.sums[0], row.basis[0]
            for site in range(count):
                sums[site] += values[site]
            continue
        for at in range(count):
            picker.reached[row.sites[at]] += 1
            for layer in range(len(row.basis)):
                picker.sums[layer, row.sites[at]] += row.basis[layer, at]
    return count, demand


@kernel
def mix_lanes(lists: Lists, mix: Mix, values: Floats) -> None:
    """Fill in the value of each lane to a real site."""
    for site in range(len(mix.fixed)):
        start, end, handling = lists.site_starts[site], lists.site_starts[site + 1], mix.handling[site]
        for lane in range(start, end):
            values[lane] = handling * lists.demand[lists.client[lane]] if handling else 0.0
        for layer in range(len(mix.basis)):
            weight, own, mixed = mix.basis[layer], lists.basis[layer, start:end], values[start:end]
            for at in range(end - start):
                mixed[at] += weight * own[at]
