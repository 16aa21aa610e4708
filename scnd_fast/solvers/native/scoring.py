"""From an archive back to designs."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.design import Design, known_designs, score
from scnd_fast.model.flows import UNSERVED
from scnd_fast.model.goal import Mix
from scnd_fast.model.instance import Instance
from scnd_fast.model.objectives import STANDARD, STANDARD_SUMS, Sum
from scnd_fast.model.objectives.kinds import Lanes, known_distances
from scnd_fast.solvers.native import phantom, uncertain
from scnd_fast.solvers.native.archive import Archive

_SCORED_AT_ONCE = 1 << 20  # lanes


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
