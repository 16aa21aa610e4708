"""The kernels that a search is likely to need. Where they have to be compiled, that is quicker side by side."""

from functools import cache
from typing import Any

from scnd_fast.model.objectives import objectives_of
from scnd_fast.solvers.statement import Statement
from scnd_kernels import archive, boxes, candidates, feasibility, network, shadows, thinning, units
from scnd_kernels.assignment import covering, criterion, screening
from scnd_kernels.compiler import prepare
from scnd_kernels.sites import neighbours, scan, tree

_FEW_SITES = 20  # up to which sets with one layer are usually scanned


def prepare_for(statement: Statement, has_loads: bool) -> None:
    """Guess which of the large kernels are needed. One that this misses compiles at its first call."""
    instance, known = statement.network, objectives_of(statement.network)
    own_lanes = any(known[name].lane_rate(instance) is None for row in statement.rows for name in row)  # type: ignore[attr-defined]
    several_layers = own_lanes and len(statement.rows) > 1
    _prepare(several_layers, has_loads, several_layers or instance.num_sites > _FEW_SITES)


@cache
def _prepare(several_layers: bool, has_loads: bool, branching: bool) -> None:
    own: tuple[Any, ...]
    if has_loads:
        from scnd_kernels.loads.covering import cover, walk_on
        from scnd_kernels.loads.screening import screen
        from scnd_kernels.loads.tree import dive, grow

        own = grow, *((cover, walk_on) if several_layers else (screen, dive))
    else:
        own = (covering.cover, criterion.seek_in_box) if several_layers else (screening.screen, criterion.seek_below)
    prepare(
        *own,
        *((tree.branch,) if branching else ()),
        *(tree.copy_node, scan.scan_sets, neighbours.neighbours, neighbours.greedy_set),
        *(network.derive, units.common_unit, candidates.line_up, thinning.thin, feasibility.first_in_doubt),
        *(archive.merge, archive.record, archive.copy_designs, archive.holds_set),
        *(shadows.write_shadows, shadows.cutoffs, shadows.set_points, shadows.worst_gap),
        *(boxes.catch_up, boxes.close, boxes.nearest_unclaimed, boxes.enclose, boxes.shrink_around),
    )
