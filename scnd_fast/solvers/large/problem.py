"""A network and its goals in the kernels' terms."""

import math
import threading

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model.checks import Floats
from scnd_fast.model.geometry import EARTH_RADIUS_KM, in_space
from scnd_fast.model.lanes import MAX_MATRIX, LaneTable, row_blocks
from scnd_fast.model.objectives import Sum
from scnd_fast.model.objectives.kinds import Lanes, known_distances
from scnd_fast.model.structure import CLOSED, OPEN
from scnd_fast.solvers.scheduler import Stopped
from scnd_fast.solvers.statement import Statement
from scnd_kernels.large.source import Mix, Row, Source
from scnd_kernels.tolerance import FIT

_FEW_EXCEPTIONS = 0.1
"""Up to this share of banned lanes and given distances, the other lanes are measured as they are needed."""


class Problem:
    """A statement of the paper's model whose rows are all sums: the goals, then each cap as a row of its own.

    Attributes:
        goals: their number.
        caps: with their tolerance.
        basis, handling, fixed: rows × basis, and twice rows × sites.
    """

    def __init__(self, statement: Statement, halted: threading.Event) -> None:
        self.network = network = statement.network
        self.structure = structure = statement.structure
        capped = [at for at, limit in enumerate(statement.limits) if limit < math.inf]
        self.goals, self.caps = statement.objectives, np.array(statement.limits)[capped]
        self.rows = mixes = [*statement.goals, *(statement.rows[at] for at in capped)]
        names = list(dict.fromkeys(name for mix in mixes for name in mix))
        factors = np.array([[mix.get(name, 0.0) for name in names] for mix in mixes])
        sums: list[Sum] = [network.objective(name) for name in names]  # type: ignore[misc]
        rates = [objective.lane_parts(network) for objective in sums]
        own = [objective for objective, parts in zip(sums, rates, strict=True) if parts is None]
        hauls = [parts[0] if parts else 0.0 for parts in rates]
        self.basis = factors @ np.column_stack([hauls, *([one is other for one in sums] for other in own)])
        self.handling = factors @ np.array([parts[1] if parts else np.zeros(network.num_sites) for parts in rates])
        self.fixed = factors @ np.array([objective.site_terms(network) for objective in sums])
        self.capacity = structure.capacity_for(network.demand)
        self.forced = structure.states == OPEN
        self.room = np.where(structure.states == CLOSED, -1.0, self.capacity * (1 + FIT))
        self.least, self.most = max(structure.min_open, 1), structure.max_open
        self.points = None if network.customer_xy is None else in_space(network.customer_xy, network.geographic)
        self.source = source = _source(self, own, halted)
        self.longest_row = network.num_sites if source.measured else max(int(np.diff(source.starts).max()), 1)
        # A group has only the lanes that all its members have.
        self.can_group = self.points is not None and structure.allowed[:: len(network.demand) // 100 + 1].mean() > 0.99

    def mix(self, weights: Floats) -> Mix:
        """`weights` are those of the goals and caps."""
        return Mix(basis=weights @ self.basis, handling=weights @ self.handling, fixed=weights @ self.fixed)

    def new_row(self) -> Row:
        sites = self.network.num_sites
        return Row(sites=np.arange(sites, dtype=np.int32), basis=np.empty((self.basis.shape[1], sites)))

    def ceiling(self) -> Floats:
        """Return, for the goals and caps, values that no design passes."""
        source, lanes = self.source, np.zeros(self.basis.shape[1])
        filled = source.starts[:-1][np.diff(source.starts) > 0]
        if len(filled):
            values = np.nan_to_num(source.basis, posinf=0) if source.measured else source.basis
            lanes += np.maximum.reduceat(values, filled, axis=1).sum(axis=1)
        if source.measured:
            span = (
                math.pi if source.on_globe else np.ptp(np.vstack([source.points, source.site_points.T]), axis=0).sum()
            )
            lanes += span * source.scale * source.demand.sum()
        return self.basis @ lanes + self.handling.max(axis=1) * source.demand.sum() + self.fixed.sum(axis=1)


def _source(problem: Problem, own: list[Sum], halted: threading.Event) -> Source:
    network, lengths = problem.network, problem.network.lanes.distance
    measured = not own and isinstance(lengths, LaneTable) and lengths.rest == network.positions is not None
    if measured:
        exceptions = len(lengths.keys) + network.allowed.size - np.count_nonzero(problem.structure.allowed)
        measured = bool(exceptions <= _FEW_EXCEPTIONS * network.allowed.size)
    reach = problem.structure.reach
    counts, sites, basis = _exceptions(problem, reach) if measured else _listed(problem, own, halted)
    xy = network.site_xy
    return Source(
        demand=network.demand,
        room=problem.room,
        measured=bool(measured),
        points=problem.points if measured and problem.points is not None else np.empty((0, 3)),
        site_points=in_space(xy, network.geographic).T.copy() if measured and xy is not None else np.empty((3, 0)),
        on_globe=network.geographic,
        scale=network.distance_factor * (2 * EARTH_RADIUS_KM if network.geographic else 1),
        reach=reach,
        starts=np.append(0, np.cumsum(counts)),
        sites=sites.astype(np.int32, copy=False),
        basis=basis,
        stop=False,
    )


def _exceptions(problem: Problem, reach: float) -> tuple[np.ndarray, np.ndarray, Floats]:
    network = problem.network
    keys = np.union1d(network.lanes.distance.keys, np.flatnonzero(~problem.structure.allowed))
    customers, sites = np.divmod(keys, network.num_sites)
    lengths, demand = network.lanes.distance[customers, sites], network.demand[customers]
    usable = problem.structure.allowed[customers, sites] & (lengths <= reach) & (demand <= problem.room[sites])
    hauls = np.where(usable, np.where(usable, lengths, 0) * demand, np.inf)
    return np.bincount(customers, minlength=network.num_customers), sites, hauls[None]


def _listed(problem: Problem, own: list[Sum], halted: threading.Event) -> tuple[np.ndarray, np.ndarray, Floats]:
    network = problem.network
    blocks = list(row_blocks(network.allowed.shape))

    def fitting(rows: slice) -> np.ndarray:
        if halted.is_set():
            raise Stopped
        return problem.structure.usable[rows] & (network.demand[rows, None] <= problem.room)

    counts = np.concatenate([np.count_nonzero(fitting(rows), axis=1) for rows in blocks])
    if counts.sum() > MAX_MATRIX:
        raise InputError(
            f"{counts.sum():,} usable lanes are past the limit of {MAX_MATRIX:,} for lanes whose values do not follow "
            "from positions and rates; set max_distance, or list only the lanes that matter"
        )
    sites, basis, end = np.empty(counts.sum(), np.int32), np.empty((1 + len(own), counts.sum())), 0
    for rows in blocks:
        customers, found = np.divmod(np.flatnonzero(fitting(rows)), network.num_sites)
        lanes, places = Lanes.between(customers + rows.start, found), slice(end, end := end + len(found))
        sites[places], basis[0, places] = found, known_distances(network, lanes) * network.demand[lanes.customers]
        for layer, objective in zip(basis[1:], own, strict=True):
            layer[places] = objective.lane_terms(network, lanes)
    return counts, sites, basis
