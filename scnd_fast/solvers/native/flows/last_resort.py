"""HiGHS on one box of one set, where branching on the transport LP has failed."""

import numpy as np

from scnd_fast.errors import NoDesignError
from scnd_fast.model.checks import Floats
from scnd_fast.model.goal import mixed
from scnd_fast.solvers.milp.leaf import solve_leaf
from scnd_fast.solvers.milp.program import Cap
from scnd_fast.solvers.native.flows.archive import FlowArchive
from scnd_fast.solvers.native.problem import shrink
from scnd_fast.solvers.native.threads import Crew
from scnd_kernels.tolerance import EQUAL
from scnd_kernels.types import States

_INSIDE = 1 - EQUAL / 3  # HiGHS's flows may pass a cap by a quarter of `EQUAL`, and must still cut the box


def ask_highs(archive: FlowArchive, crew: Crew, members: States, corner: Floats, eps: float) -> Floats | None:
    """Minimise the first row within the box. Return the corner of the part that is empty, or `None` if HiGHS fails."""
    problem, eps = archive.problem, min(eps, 1.0)
    (network, rows, *_, peaks), is_cut = problem.statement, corner < problem.caps
    sides = np.where(is_cut, corner * _INSIDE, problem.flows.aims)
    sides[0] = problem.flows.aims[0]
    caps = [Cap(*cap) for cap in (*peaks, *zip(rows, sides.tolist(), strict=True))]
    sites, cutoff = np.flatnonzero(members[: network.num_sites]).tolist(), corner[0] if is_cut[0] else np.inf
    try:
        design, _, status = solve_leaf(network, sites, rows[0], caps=caps, cutoff=cutoff, eps=eps, stop=crew.halted)
    except NoDesignError:
        return None
    if design is not None:
        with crew.lock:
            archive.add_known([design])
        corner[0] = min(corner[0], mixed(rows[0], design) * shrink(eps))
    if status == "interrupted" and not crew.halted.is_set():
        raise KeyboardInterrupt
    return corner if status == "proven" else None
