"""A network and its goals in the kernels' terms."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from scnd_fast.errors import InputError
from scnd_fast.model.checks import Floats
from scnd_fast.model.geometry import EARTH_RADIUS_KM, in_space
from scnd_fast.model.goal import Mix as Goal
from scnd_fast.model.instance import Instance
from scnd_fast.model.lanes import MAX_MATRIX, LaneTable, row_blocks
from scnd_fast.model.objectives import STANDARD, Sum
from scnd_fast.model.objectives.kinds import Lanes, known_distances
from scnd_kernels.large.source import Mix, Row, Source
from scnd_kernels.tolerance import EQUAL, FIT

_FEW_EXCEPTIONS = 0.1
"""Up to this share of banned lanes and given distances, the other lanes are measured as they are needed."""


class Problem:
    """Its *objectives* are the goals, then the capped objectives, then the standard ones, which are only scored.

    Attributes:
        goals, compared: the number of goals, and that of goals and caps together.
        caps: with their tolerance.
        basis, handling, fixed: objectives × basis, and twice objectives × sites.
    """

    def __init__(self, network: Instance, goals: Sequence[Goal], check_time: Callable[[], None]) -> None:
        self.network, self.goals, self.compared = network, len(goals), len(goals) + len(network.limits)
        self.caps = np.array(list(network.limits.values())) * (1 + EQUAL)
        scored = [{name: 1.0} if name in network.standard_objectives else {} for name in STANDARD]
        mixes = [*goals, *({name: 1.0} for name in network.limits), *scored]
        names = list(dict.fromkeys(name for mix in mixes for name in mix))
        factors = np.array([[mix.get(name, 0.0) for name in names] for mix in mixes])
        sums: list[Sum] = [network.objective(name) for name in names]  # type: ignore[misc]
        rates = [objective.lane_parts(network) for objective in sums]
        own = [objective for objective, parts in zip(sums, rates, strict=True) if parts is None]
        hauls = [parts[0] if parts else 0.0 for parts in rates]
        self.basis = factors @ np.column_stack([hauls, *([one is other for one in sums] for other in own)])
        self.handling = factors @ np.array([parts[1] if parts else np.zeros(network.num_sites) for parts in rates])
        self.fixed = factors @ np.array([objective.site_terms(network) for objective in sums])
        status = np.array(network.status)
        self.forced, self.room = status == "open", np.where(status == "closed", -1.0, network.capacity * (1 + FIT))
        self.least, self.most = max(network.min_open, 1), network.most_open
        self.points = None if network.customer_xy is None else in_space(network.customer_xy, network.geographic)
        self.source = source = _source(self, own, check_time)
        self.longest_row = network.num_sites if source.measured else max(int(np.diff(source.starts).max()), 1)
        # A group has only the lanes that all its members have.
        self.can_group = self.points is not None and network.allowed[:: len(network.demand) // 100 + 1].mean() > 0.99

    def mix(self, weights: Floats) -> Mix:
        """`weights` are those of the goals and caps."""
        basis, handling, fixed = (weights @ terms[: len(weights)] for terms in (self.basis, self.handling, self.fixed))
        return Mix(basis=basis, handling=handling, fixed=fixed)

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
        total = self.basis @ lanes + self.handling.max(axis=1) * source.demand.sum() + self.fixed.sum(axis=1)
        return total[: self.compared]


def _source(problem: Problem, own: list[Sum], check_time: Callable[[], None]) -> Source:
    network, lengths = problem.network, problem.network.lanes.distance
    measured = not own and isinstance(lengths, LaneTable) and lengths.rest == network.positions is not None
    if measured:
        exceptions = len(lengths.keys) + network.allowed.size - np.count_nonzero(network.allowed)
        measured = bool(exceptions <= _FEW_EXCEPTIONS * network.allowed.size)
    reach = math.inf if network.max_distance is None else network.max_distance * (1 + FIT)
    counts, sites, basis = _exceptions(problem, reach) if measured else _listed(problem, own, check_time)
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
    keys = np.union1d(network.lanes.distance.keys, np.flatnonzero(~network.allowed))
    customers, sites = np.divmod(keys, network.num_sites)
    lengths, demand = network.lanes.distance[customers, sites], network.demand[customers]
    usable = network.allowed[customers, sites] & (lengths <= reach) & (demand <= problem.room[sites])
    hauls = np.where(usable, np.where(usable, lengths, 0) * demand, np.inf)
    return np.bincount(customers, minlength=network.num_customers), sites, hauls[None]


def _listed(problem: Problem, own: list[Sum], check_time: Callable[[], None]) -> tuple[np.ndarray, np.ndarray, Floats]:
    network = problem.network
    blocks = list(row_blocks(network.allowed.shape))

    def fitting(rows: slice) -> np.ndarray:
        check_time()
        return network.usable[rows] & (network.demand[rows, None] <= problem.room)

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
