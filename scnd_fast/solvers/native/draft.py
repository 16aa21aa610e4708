"""A statement as arrays, before its family of rules has added its own."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from scnd_fast.model.objectives import Sum, objectives_of
from scnd_fast.model.scope import Scope
from scnd_fast.solvers.native import phantom, uncertain
from scnd_fast.solvers.native.conditions import conditions_of
from scnd_fast.solvers.native.conventions import site_states
from scnd_fast.solvers.native.layers import find_basis, find_layers
from scnd_fast.solvers.native.statement import Statement
from scnd_kernels.network import OPEN, new_net


class Draft:
    """Attributes:
    capacity: under the caps, for the expected demand, and with the phantom's if there is one.
    make_net: `new_net` with all of its arguments, which can be replaced.
    """

    def __init__(self, statement: Statement) -> None:
        network, rows = uncertain.expected(statement.network), statement.rows
        scope = Scope(network.usable, network.capacity)
        for rule in network.rules:
            rule.narrow(network, scope)
        statement.narrow(network, scope)
        banning = scope.usable is not network.usable or not network.unrestricted
        sums: Mapping[str, Sum] = objectives_of(network)  # type: ignore[assignment]
        fixed = [sum(factor * sums[name].site_terms(network) for name, factor in row.items()) for row in rows]
        states, phantoms = site_states(network), int(phantom.is_needed(network))
        if phantoms:
            scope, states = phantom.widened(network, scope), np.append(states, np.int8(OPEN))
            fixed = [phantom.site_terms(network, row, own) for row, own in zip(rows, fixed, strict=True)]  # type: ignore[arg-type]
        self.statement, self.capacity = statement, scope.capacity
        self.layers = layers = find_layers(network, rows, scope.usable if banning or phantoms else None)
        conditions, needs = conditions_of(scope, banning)
        self.make_net = partial(
            new_net,
            lanes=layers.lanes,
            basis=find_basis(network, rows, layers),
            layer=np.array(layers.layer, np.int32),
            rate=np.array(layers.rate),
            fixed=np.array(fixed),
            demand=network.demand,
            capacity=scope.capacity,
            states=states,
            conditions=conditions,
            needs=needs,
            min_open=network.min_open + phantoms,
            most=network.most_open + phantoms,
        )
