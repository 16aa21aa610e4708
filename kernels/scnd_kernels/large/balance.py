"""Mend a transport along shortest paths between sites.

An overloaded site *pushes* load away as prices rise, and a priced site with room *pulls* load in as they fall.
"""

import numpy as np

from scnd_kernels.compiler import helper, inline
from scnd_kernels.large.edges import NONE, drop_edges, index_edges_out, mark_stale
from scnd_kernels.large.transport import Paths, Transport, change_flow, cheapest, offer_moves, set_open, shift

_SHORTER = 1e-12
"""Of two paths that are equal but for rounding, the first stays. A detour through a sliver of flow would move only
that sliver, time after time."""
_MOST_PATHS = 20
"""Per client and site, in one balancing. It bounds the time that ties can take."""


@helper
def restart(transport: Transport) -> None:
    """Solve for the sites in `is_open`, starting from the prices that they have."""
    lists = transport.lists
    for site in range(len(transport.load)):
        mark_stale(transport.edges, site)
        while transport.first_used[site] != NONE:
            change_flow(transport, transport.first_used[site], -transport.flow[transport.first_used[site]])
    transport.open_count[:], transport.totals[:] = 0, 0.0
    for site in range(len(transport.load)):
        if transport.is_open[site]:
            set_open(transport, site, True)
    for client in range(len(lists.demand)):
        transport.main[client] = cheapest(transport, client, NONE)
        change_flow(transport, transport.main[client], transport.units[client])
    balance(transport, np.inf)


@helper
def balance(transport: Transport, allowance: float) -> bool:
    """Mend every site, unless that raises the dual value by more than the allowance. Return whether it was done.

    If not, every client is still served, but some sites may be overloaded.
    """
    transport.allowance, paths_left = allowance, _MOST_PATHS * (len(transport.main) + len(transport.load))
    for pulling in (False, True):
        mending = True
        while mending:  # a path for each site in turn, which raises the dual value sooner than site by site
            mending = False
            for site in range(len(transport.load)):
                if transport.load[site] > transport.room[site]:
                    _push(transport, site)
                elif pulling and transport.is_open[site] and transport.price[site] * _spare(transport, site) > 0:
                    _pull(transport, site)
                else:
                    continue
                if transport.allowance < 0 or paths_left == 0 or transport.source.stop:
                    return False
                mending, paths_left = True, paths_left - 1
    return True


@inline
def _spare(transport: Transport, site: int) -> int:
    return transport.room[site] - transport.load[site]


@helper
def dual_surplus(transport: Transport) -> float:
    """What the dual value has over the value of the flows. Their sum is a lower bound on the optimum."""
    surplus = 0.0
    for site in range(len(transport.load)):
        surplus -= transport.is_open[site] * transport.price[site] * _spare(transport, site)
    return surplus


@helper
def _push(transport: Transport, start: int) -> None:
    """The path ends at the first site with room."""
    edges, paths, price, limit = transport.edges, transport.paths, transport.price, np.inf
    _renew_edges(transport)
    _reach(paths, start, 0.0, NONE)
    end = _settle_nearest(paths)
    while transport.load[end] >= transport.room[end]:
        edge, base = edges.first_out[end], paths.distance[end] - price[end]
        while edge != NONE:
            site = edges.head[edge]
            distance = base + edges.change[edge] + price[site]
            margin = _SHORTER * (transport.rate[edges.new_lane[edge]] + price[site] + distance)
            if distance + margin < min(paths.distance[site], limit) and not paths.settled[site]:
                _reach(paths, site, max(distance, paths.distance[end]), edge)
                limit = distance if transport.load[site] < transport.room[site] else limit
            edge = edges.next_out[edge]
        if paths.done == paths.count:
            _reprice(transport, 0.0, 1.0)
            transport.allowance = -1.0
            return
        end = _settle_nearest(paths)
    amount = min(-_spare(transport, start), _spare(transport, end))
    _reprice(transport, paths.distance[end], 1.0)
    _move_along(transport, start, end, amount)


@helper
def _pull(transport: Transport, start: int) -> None:
    """The path ends at the first site whose price falls to 0. That site gives up the load, unless it is the start."""
    edges, paths, price = transport.edges, transport.paths, transport.price
    _renew_edges(transport)
    _reach(paths, start, 0.0, NONE)
    end, limit = start, price[start]
    while paths.done < paths.count:
        here = _settle_nearest(paths)
        if paths.distance[here] >= limit:
            break
        edge, base = edges.first_in[here], paths.distance[here] + price[here]
        while edge != NONE:
            site = edges.tail[edge]
            distance = base + edges.change[edge] - price[site]
            margin = _SHORTER * (base + transport.rate[edges.new_lane[edge]])
            if distance + margin < min(paths.distance[site], limit) and not paths.settled[site]:
                _reach(paths, site, max(distance, paths.distance[here]), edge)
                if paths.distance[site] + price[site] < limit:
                    end, limit = site, paths.distance[site] + price[site]
            edge = edges.next_in[edge]
    _reprice(transport, limit, -1.0)
    _move_along(transport, start, end, _spare(transport, start))
    price[end] = 0.0


@helper
def _renew_edges(transport: Transport) -> None:
    edges = transport.edges
    for tail in edges.stale[: edges.stale_count]:
        drop_edges(edges, tail)
        old, edges.is_stale[tail] = transport.first_used[tail], False
        while old != NONE:
            offer_moves(transport, tail, old)
            old = transport.next_used[old]
        index_edges_out(edges, tail, False)
    edges.stale_count = 0


@inline
def _reach(paths: Paths, site: int, distance: float, edge: int) -> None:
    if paths.distance[site] == np.inf:
        paths.reached[paths.count] = site
        paths.count += 1
    paths.distance[site], paths.via[site] = distance, edge


@helper
def _settle_nearest(paths: Paths) -> int:
    reached, nearest = paths.reached, paths.done
    for at in range(paths.done + 1, paths.count):
        if paths.distance[reached[at]] < paths.distance[reached[nearest]]:
            nearest = at
    site = reached[nearest]
    reached[nearest], reached[paths.done] = reached[paths.done], site
    paths.settled[site] = True
    paths.done += 1
    return site


@helper
def _move_along(transport: Transport, start: int, end: int, amount: int) -> None:
    paths, edges, sites = transport.paths, transport.edges, transport.lists.site
    for moving in (False, True):  # first find how much can move
        site = end
        while site != start:
            old, new = edges.old_lane[paths.via[site]], edges.new_lane[paths.via[site]]
            if moving:
                shift(transport, old, new, amount)
            else:
                amount = min(amount, transport.flow[old])
            site = sites[old] + sites[new] - site


@helper
def _reprice(transport: Transport, limit: float, sign: float) -> None:
    paths = transport.paths
    for site in paths.reached[: paths.count]:
        if paths.distance[site] < limit:
            change = sign * (limit - paths.distance[site])
            transport.price[site] = max(transport.price[site] + change, 0.0)
            transport.allowance += change * _spare(transport, site)
        paths.distance[site], paths.settled[site] = np.inf, False
    paths.done = paths.count = 0
