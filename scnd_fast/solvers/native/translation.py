"""From a network, goals and caps to a `Problem`, and from its archive back to designs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.model.design import Design, known_designs, score
from scnd_fast.model.flows import UNSERVED
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD, STANDARD_SUMS, Largest, Sum, objectives_of
from scnd_fast.model.objectives.kinds import ALL_LANES, Lanes, known_distances
from scnd_fast.model.scope import Scope
from scnd_fast.solvers.native import loads, phantom, uncertain
from scnd_fast.solvers.native.archive import Archive
from scnd_fast.solvers.native.conventions import site_states
from scnd_fast.solvers.native.flows import plants
from scnd_fast.solvers.native.flows.caps import slack
from scnd_fast.solvers.native.problem import Problem
from scnd_kernels.conditions import least_subsets
from scnd_kernels.network import OPEN, Basis, new_net
from scnd_kernels.simd import aligned, padded
from scnd_kernels.tolerance import LIMIT_SLACK, ROUNDING
from scnd_kernels.types import Singles, Singles2

Cap = tuple[Mix, float]
"""A goal, and the most that it may be."""

_IMPLIED_COVERS = 256  # the most conditions that only repeat what the lanes say; more cost a pass more than they give
_SCORED_AT_ONCE = 1 << 20  # lanes


def is_largest(network: Instance, goal: Mix) -> bool:
    known = objectives_of(network)
    return any(isinstance(known[name], Largest) for name in goal)


def formulate(network: Instance, goals: Sequence[Mix], caps: Sequence[Cap] = ()) -> Problem:
    """The goals are sums. A cap on a sum is a row, and one on a largest value narrows the scope."""
    given, network, peaks = network, uncertain.expected(network), []
    rows, limits, scope = list(goals), [math.inf] * len(goals), Scope(network.usable, network.capacity)
    for rule in network.rules:
        rule.narrow(network, scope)
    for goal, limit in [*_own_caps(given), *caps]:
        if is_largest(network, goal):
            ((name, factor),) = goal.items()
            if limit < math.inf:
                objectives_of(network)[name].narrow(network, scope, limit / factor)  # type: ignore[attr-defined]
                peaks.append((goal, limit))
        elif goal in rows:
            limits[rows.index(goal)] = min(limits[rows.index(goal)], limit)
        else:
            rows, limits = [*rows, goal], [*limits, limit]
    if network.plants is not None:
        plants.narrow(network, scope)
    sums: Mapping[str, Sum] = objectives_of(network)  # type: ignore[assignment]
    banning = scope.usable is not network.usable or not network.unrestricted
    fixed = [sum(factor * sums[name].site_terms(network) for name, factor in row.items()) for row in rows]
    states, phantoms = site_states(network), int(phantom.is_needed(network))
    if phantoms:
        scope, states = phantom.widened(network, scope), np.append(states, np.int8(OPEN))
        fixed = [phantom.site_terms(network, row, own) for row, own in zip(rows, fixed, strict=True)]  # type: ignore[arg-type]
    lanes, layer, rate = find_layers(network, rows, scope.usable if banning or phantoms else None)
    conditions, needs = _conditions(scope, banning)
    make_net = partial(
        new_net,
        lanes=lanes,
        basis=_basis(network, rows, lanes, layer, rate)
        if len(lanes) > 1 and not phantoms and not network.plants
        else None,
        layer=np.array(layer, np.int32),
        rate=np.array(rate),
        fixed=np.array(fixed),
        demand=network.demand,
        capacity=scope.capacity,
        states=states,
        conditions=conditions,
        needs=needs,
        min_open=network.min_open + phantoms,
        most=network.most_open + phantoms,
    )
    if network.flows_vary:
        from scnd_fast.solvers.native.flows import posing  # importing its kernels takes a while

        statement = posing.Statement(network, rows, [cap for cap in caps if is_largest(network, cap[0])])
        return posing.pose(statement, (lanes, layer, rate), scope.capacity, make_net, len(goals), limits)
    if not loads.RULES.isdisjoint([rule.name for rule in given.rules]):
        from scnd_fast.solvers.native.loads.posing import Statement, pose

        return pose(Statement(given, rows, peaks), lanes, scope.capacity, make_net, len(goals), limits)
    return Problem(make_net(), len(goals), limits)


def _own_caps(network: Instance) -> Iterator[Cap]:
    for name, cap in network.limits.items():
        yield {name: 1.0}, cap * (1 + (slack(network, name) if network.flows_vary else LIMIT_SLACK))


def find_layers(
    network: Instance, rows: Sequence[Mix], usable: NDArray[np.bool_] | None
) -> tuple[Floats, list[int], list[float]]:
    """Return layers × sites × customers, and each row's layer and rate. Rows that are proportional share a layer.

    The phantom is among the sites if `usable` has a column for it. Any plants follow the customers.
    """
    sites = network.num_sites if usable is None else usable.shape[1]
    sums: Mapping[str, Sum] = objectives_of(network)  # type: ignore[assignment]
    rates = {name: sums[name].lane_rate(network) for row in rows for name in row}
    rate: list[float]
    if None not in rates.values() and network.shortage_cost is None and network.plants is None:
        layers = [known_distances(network, ALL_LANES) * network.demand[:, None]]
        layer, rate = [0] * len(rows), [sum(factor * rates[name] for name, factor in row.items()) for row in rows]  # type: ignore[operator, misc]
    else:
        layers, layer, rate = [], [0] * len(rows), [0.0] * len(rows)
        for index, row in enumerate(rows):
            terms: Floats = sum(factor * sums[name].lane_terms(network) for name, factor in row.items())  # type: ignore[assignment]
            if sites > network.num_sites:
                terms = np.column_stack([terms, phantom.lane_terms(network, row)])
            if network.plants is not None:
                terms = plants.with_inbound(network, row, terms)
            if usable is not None:
                terms[: len(usable)] *= usable
            if terms.any():
                layer[index], rate[index] = _place(terms, layers)
    lanes = np.zeros((len(layers) or 1, sites, network.num_customers + len(network.plants or ())))
    for values, terms in zip(lanes, layers, strict=False):
        values[: terms.shape[1]] = terms.T
    if usable is not None:
        np.copyto(lanes[:, :, : len(usable)], np.inf, where=~usable.T)
    return lanes, layer, rate


def _basis(network: Instance, rows: Sequence[Mix], lanes: Floats, layer: list[int], rate: list[float]) -> Basis | None:
    """Express the layers by demand × distance and handling rates, if they have no other part."""
    sums: Mapping[str, Sum] = objectives_of(network)  # type: ignore[assignment]
    rates, handling = np.zeros((len(lanes), 1)), np.zeros(lanes.shape[:2])
    for row, at, scale in reversed([*zip(rows, layer, rate, strict=True)]):
        if scale:
            rates[at] = handling[at] = 0
        for name, factor in row.items() if scale else ():
            if (parts := sums[name].lane_parts(network)) is None:
                return None
            rates[at] += factor / scale * parts[0]
            handling[at] += factor / scale * parts[1]
    terms = np.where(lanes[0] < np.inf, (known_distances(network, ALL_LANES) * network.demand[:, None]).T, np.inf)
    largest, matrix = terms.max(where=terms < np.inf, initial=0) or 1.0, aligned(1, len(terms), padded(terms.shape[1]))
    matrix[0, :, : terms.shape[1]] = terms / largest
    return Basis(lanes=matrix, rates=rates * largest, handling=handling * network.demand.sum())


def _place(terms: Floats, layers: list[Floats]) -> tuple[int, float]:
    largest = terms.argmax()
    for index, known in enumerate(layers):
        rate = terms.flat[largest] / (known.flat[largest] or math.inf)
        if (abs(terms - rate * known) <= ROUNDING * terms).all():
            return index, float(rate)
    layers.append(terms)
    return len(layers) - 1, 1.0


def _conditions(scope: Scope, banning: bool) -> tuple[Singles2, Singles]:
    """A customer with few lanes needs one of their sites. Saying so outright gives a far better covering bound."""
    parts = [(_least(marks, len(marks)), need) for marks, need in scope.covers]
    parts += [(-marks[None].astype(np.int8), -1) for marks in scope.groups]
    if banning:
        few = scope.usable.sum(axis=1) <= np.count_nonzero(scope.usable.any(axis=0)) / 2
        parts += [(_least(scope.usable[few], _IMPLIED_COVERS), 1)] if few.any() else []
    table, at = aligned(len(scope.capacity) + 1, padded(sum(len(marks) for marks, _ in parts))), 0
    for marks, need in parts:
        table[:-1, at : at + len(marks)], table[-1, at : at + len(marks)] = marks.T, need
        at += len(marks)
    return table[:-1], table[-1]


def _least(marks: NDArray[np.bool_], most: int) -> NDArray[np.int8]:
    """Return up to `most` of the rows, the smallest first, less those that hold another and so follow from it."""
    bits = np.zeros((len(marks), -(-marks.shape[1] // 64) * 8), np.uint8)
    bits[:, : -(-marks.shape[1] // 8)] = np.packbits(marks, axis=1)
    order = np.argsort(marks.sum(axis=1), kind="stable").astype(np.int32)
    return marks[order[: least_subsets(bits.view(np.int64), order, most)]].astype(np.int8)


def designs_of(
    network: Instance, archive: Archive, chosen: NDArray[np.intp], goals: Sequence[Mix] = ()
) -> list[Design]:
    """Score some of an archive's designs. That is quicker for all at once, so the sums in the goals are scored too."""
    if network.flows_vary:
        return archive.scored(chosen)  # type: ignore[attr-defined, no-any-return]
    held = archive.designs
    members, assignments = held.members[chosen], held.assignments[chosen].astype(np.int64)
    if network.scenarios is not None:
        return uncertain.designs_of(network, members, assignments)
    if phantom.is_needed(network):
        assignments[assignments == network.num_sites] = UNSERVED
        opened = [np.flatnonzero(one[:-1]).tolist() for one in members]
        return [score(network, sites, served) for sites, served in zip(opened, assignments, strict=True)]
    further = [name for goal in goals for name in goal if name not in STANDARD]
    sums: list[Sum] = [*STANDARD_SUMS, *map(network.objective, further)]  # type: ignore[list-item]
    values = members @ np.array([objective.site_terms(network) for objective in sums]).T
    customers, step = np.arange(network.num_customers), _SCORED_AT_ONCE // network.num_customers + 1
    for first in range(0, len(values), step):
        lanes = Lanes.between(customers, assignments[first : first + step])
        hauled = (known_distances(network, lanes) * network.demand).sum(axis=1)
        for column, objective in enumerate(sums):
            rate = objective.lane_rate(network)
            totals = objective.lane_terms(network, lanes).sum(axis=1) if rate is None else rate * hauled
            values[first : first + step, column] += totals
    return known_designs(network, members, assignments, values, further)
