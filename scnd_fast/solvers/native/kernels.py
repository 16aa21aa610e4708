"""The kernels that nearly every search needs. Where they have to be compiled, that is quicker side by side."""

from functools import cache

from scnd_kernels import archive, boxes, candidates, network, shadows, thinning, units
from scnd_kernels.assignment import screening
from scnd_kernels.compiler import prepare
from scnd_kernels.sites import neighbours, scan, tree


@cache
def prepare_common() -> None:
    prepare(
        *(screening.screen, tree.branch, tree.copy_node, scan.scan_sets, neighbours.neighbours, neighbours.greedy_set),
        *(network.derive, units.common_unit, candidates.line_up, thinning.thin),
        *(archive.merge, archive.record, archive.copy_designs, archive.holds_set),
        *(shadows.write_shadows, shadows.cutoffs, shadows.set_points, shadows.worst_gap),
        *(boxes.catch_up, boxes.close, boxes.nearest_unclaimed, boxes.enclose, boxes.shrink_around),
    )
