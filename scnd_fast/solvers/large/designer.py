"""One thread's local search: a set of sites under split flows, then a whole assignment to it."""

import numpy as np
from numpy.typing import NDArray

from scnd_fast.model.checks import Floats
from scnd_fast.solvers.large.level import Incumbent, Layout, Level
from scnd_fast.solvers.large.scratch import zeros
from scnd_kernels.large.edges import NONE, Edges
from scnd_kernels.large.exchange import MOST_PAIRS, POOL, Exchange, Merit, search_sets
from scnd_kernels.large.lists import mix_lanes
from scnd_kernels.large.moves import RIVALS, Moves
from scnd_kernels.large.packing import new_packing
from scnd_kernels.large.rounding import Rounding, round_flows
from scnd_kernels.large.selection import Random
from scnd_kernels.large.trades import MOST_OFFERS, Trades
from scnd_kernels.large.transport import Journal, Paths, Transport
from scnd_kernels.simd import aligned, padded

UNITS = 2**40
"""In all demand together."""
SURCHARGE = 0.1
"""Of a typical client, on any overload."""
STRANDING = 1000
"""A typical client that goes nowhere costs so many times the dearest lane and site."""
RISE, FALL = 0.03, 0.3
"""How fast the hoped-for growth of the lanes from rounding follows what is seen. So it stays near the lowest."""


class Designer:
    def __init__(self, level: Level, seed: int) -> None:
        self.level, lists = level, level.lists
        clients = len(level.demand)
        self._per_demand = UNITS / (level.demand.sum() or 1.0)
        units = np.maximum(level.demand * self._per_demand, UNITS / clients * 1e-6).astype(np.int64)
        self._room = np.clip(
            lists.room * self._per_demand + (units - level.demand * self._per_demand).clip(0).sum(), 0, 4 * UNITS
        )
        self._typical, self._per_unit = float(units.mean()), 1 / units[lists.client]
        self._price_unit, self._growth = 1.0, 0.0
        self._transport = transport = _new_transport(level, units)
        random = Random(state=seed)
        self._exchange = _new_exchange(level, transport, random, self._per_demand)
        self._rounding = _new_rounding(level, transport, random)

    @property
    def values(self) -> Floats:
        """Per lane, under the weights last weighed with."""
        return self._rounding.trades.values

    def weigh(self, weights: Floats, point: Floats, scale: float, steepness: float) -> None:
        """Seek a low mix, whose typical value is `scale`, without passing `point` by much."""
        merit, transport, lists = self._exchange.merit, self._transport, self.level.lists
        merit.point[:], merit.scale, merit.steepness = point, scale, steepness
        if np.array_equal(merit.weights, weights):
            return
        merit.weights[:], mix, nowhere = weights, self.level.problem.mix(weights), lists.site_starts[-2]
        mix_lanes(lists, mix, self.values)
        np.multiply(self.values, self._per_unit, out=transport.rate)
        dearest = STRANDING * (self.values.max() + mix.fixed.max()) or 1.0
        transport.rate[nowhere:] = dearest * np.maximum(self._per_unit[nowhere:], 1 / self._typical)
        self._price_unit = float(mix.basis.sum()) or 1.0

    def consider(self, sites: NDArray[np.bool_]) -> None:
        """From now on, open no other sites."""
        self._exchange.moves.considered[:] = sites

    def search(self, start: Layout, margin: float, kicks: int = 0, patience: int = 0) -> Layout:
        """Return the set that local search ends at. With no patience, it only finds the flows.

        Args:
            margin: the share of a typical client for which each site keeps room, so that whole clients fit.
        """
        transport = self._transport
        transport.is_open[:-1] = start.is_open
        transport.price[:] = 0 if start.prices is None else start.prices * self._price_unit
        transport.room[:] = np.maximum(self._room - margin * self._typical, 0)
        search_sets(self._exchange, kicks, patience)
        return self._layout()

    def whole(self, cycles: int) -> Incumbent | None:
        """Return an incumbent for the last set found, if its flows can be rounded."""
        np.multiply(self._transport.price, self._per_demand, out=self._rounding.trades.price)
        if not round_flows(self._rounding, cycles):
            return None
        incumbent, search = self.level.incumbent(self._layout(), self._rounding.best.copy()), self._exchange
        if incumbent is not None and (lanes := search.merit.weights @ search.lane_totals) > 0:
            growth = search.merit.weights @ (incumbent.point - search.site_totals) / lanes - 1
            self._growth += (min(float(growth), 1.0) - self._growth) * (FALL if growth < self._growth else RISE)
        return incumbent

    def hoped_for(self) -> Floats:
        """The point that `whole` reaches for the last set found, with luck."""
        return self._exchange.site_totals + self._exchange.lane_totals * (1 + self._growth)

    def _layout(self) -> Layout:
        transport = self._transport
        prices = None if self._exchange.stranded else transport.price / self._price_unit
        return Layout(transport.is_open[:-1].copy(), prices)


def _new_transport(level: Level, units: NDArray[np.int64]) -> Transport:
    lists = level.lists
    clients, places, lanes = len(level.demand), len(lists.room), len(lists.site)
    paths = Paths(
        distance=np.full(places, np.inf),
        settled=np.zeros(places, np.bool_),
        **zeros(places, np.int32, "via", "reached"),
        done=0,
        count=0,
    )
    shifts = 4 * clients + 1000
    journal = Journal(
        **zeros(shifts, np.int32, "old_lane", "new_lane"),
        amount=np.empty(shifts, np.int64),
        count=0,
    )
    return Transport(
        lists=lists,
        source=level.problem.source,
        units=units,
        **zeros(places, np.int64, "room", "load"),
        rate=np.zeros(lanes),
        is_open=np.ones(places, np.bool_),
        price=np.zeros(places),
        flow=np.zeros(lanes, np.int64),
        first_used=np.full(places, NONE, np.int32),
        **zeros(lanes, np.int32, "next_used", "previous_used", "open_lanes"),
        **zeros(clients, np.int32, "open_count", "main"),
        totals=np.zeros(len(lists.basis)),
        allowance=0.0,
        edges=_new_edges(places, min(places**2, 2 * lanes + 64 * places)),
        paths=paths,
        journal=journal,
    )


def _new_edges(places: int, room: int) -> Edges:
    return Edges(
        **zeros(room, np.int32, "tail", "head", "old_lane", "new_lane", "next_out", "next_in", "previous_in"),
        change=np.zeros(room),
        first_free=NONE,
        first_unused=0,
        first_out=np.full(places, NONE, np.int32),
        first_in=np.full(places, NONE, np.int32),
        towards=np.full(places, NONE, np.int32),
        is_stale=np.zeros(places, np.bool_),
        stale=np.zeros(places, np.int32),
        stale_count=0,
    )


def _new_rounding(level: Level, transport: Transport, random: Random) -> Rounding:
    clients, places, lanes = len(level.demand), len(level.lists.room), len(level.lists.site)
    typical = float(level.demand.mean()) or 1.0
    trades = Trades(
        lists=level.lists,
        values=np.zeros(lanes),
        random=random,
        **zeros(clients, np.int32, "lane", "home"),
        **zeros(places, float, "load", "price", "penalty"),
        surcharge=SURCHARGE * typical,
        **zeros(lanes, np.int32, "lanes", "clients"),
        site_starts=np.zeros(places + 1, np.int64),
        keys=np.empty(3 * clients + 1),
        offers=np.empty(3 * clients + 1, np.int32),
        sums=np.zeros((3, 2**MOST_OFFERS)),
    )
    best, wanted = np.zeros(clients, np.int32), np.zeros(lanes, np.bool_)
    return Rounding(transport=transport, trades=trades, best=best, typical=typical, wanted=wanted)


def _new_exchange(level: Level, transport: Transport, random: Random, units_per_demand: float) -> Exchange:
    problem, clients, places = level.problem, len(level.demand), len(level.lists.room)
    count = places * (RIVALS + 1)
    merit = Merit(
        basis=problem.basis,
        handling=problem.handling / units_per_demand,
        fixed=problem.fixed,
        **zeros(len(problem.rows), float, "weights", "point"),
        is_cap=np.arange(len(problem.rows)) >= problem.goals,
        scale=1.0,
        steepness=0.0,
    )
    moves = Moves(
        considered=np.ones(places - 1, np.bool_),
        count=0,
        **zeros(count, np.int32, "opening", "closing"),
        **zeros(count, float, "lane_change", "price"),
        **zeros(clients, float, "first", "second"),
        **zeros(places, float, "closing_loss", "overlap", "keys"),
        lanes=np.empty(clients + 1, np.int32),
        listed=0,
        savings=aligned(2, padded(clients)),
        packing=new_packing(0, padded(clients)),
        unit=1.0,
        typical=float(transport.units.mean()),
        last_price=0.0,
        rivals=np.zeros(places, np.int32),
    )
    return Exchange(
        transport=transport,
        merit=merit,
        moves=moves,
        random=random,
        **zeros(len(problem.rows), float, "site_totals", "lane_totals"),
        stranded=0.0,
        open_count=0,
        spare=0.0,
        saved_price=np.zeros(places),
        touched=np.zeros(places, np.bool_),
        **zeros(count, float, "move_keys", "changes"),
        **zeros(count, np.int32, "ranked_moves", "failures"),
        pool=np.zeros(4 * POOL, np.int32),
        step_keys=np.zeros(count + MOST_PAIRS),
        steps=np.zeros(count + MOST_PAIRS, np.int32),
        step_moves=np.zeros((count + MOST_PAIRS, 2), np.int32),
    )
