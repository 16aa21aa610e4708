"""The plans inside one box, as a MILP whose numbers stay close together however far apart the network's are.

From each limit on a sum, the least that any plan pays is taken off, and the row is measured in the room that is left.
A lane or a set that alone overfills the room is left out, and a flow is measured in what the room allows of it.
A column stands for each allowed set of sites, so this suits about a dozen sites.
"""

import numpy as np

from tests.campaign.reference.kinds import FullestSite, LongestLane, OfSet, Total
from tests.campaign.reference.model import Plan
from tests.campaign.reference.solver import Matrix
from tests.campaign.reference.tolerance import EQUAL, NOISE

FINITE = 1e300
"""The side of a box that holds every finite value."""
TRICKLE = 1e-8
"""A flow that the room limits to this share of its range is left out."""
ROW, GOAL = 100.0, 1e4
"""The size of a row's limit, and of the box in the objective. The solver's tolerance is 1e-6."""
ROUGH_SPREAD = 1e4
"""Without a box to measure by, no cost counts for more than this many times the median."""


class Program:
    """The plans whose mixes, by `rows` × `names`, lie below `box`.

    Args:
        within: further caps on the names.
        widened: the share by which the box is widened.
        inset: the share by which plans stay inside the limits of the rules.
    """

    def __init__(self, model, names, rows, box, *, within=np.inf, widened=0.0, inset=0.0):
        self.model, self.matrix, self._inset = model, Matrix(), inset
        slack = NOISE / 1000 if model.flows_vary else EQUAL - 2 * NOISE
        caps = [({name: 1.0}, cap * (1 + slack)) for name, cap in model.limits.items()]
        caps += [({name: 1.0}, cap) for name, cap in zip(names, np.full(len(names), within), strict=True)]
        mixes = [{name: factor for name, factor in zip(names, row, strict=True) if factor} for row in rows]
        sides = [(mix, np.nextafter(side, 0)) for mix, side in zip(mixes, box, strict=True) if side < np.inf]
        self._is_open_ended = all(side > FINITE / 2 for _, side in sides)
        summed = [(mix, side * (1 + widened)) for mix, side in sides if self._needs_row(mix) or self._is_open_ended]
        self.is_widened = widened > 0 and len(summed) == len(sides)
        self._declare([*caps, *summed, *(side for side in sides if not self._needs_row(side[0]))])
        self._peaks = {}
        limits = [(mix, cap) for mix, cap in caps if cap < np.inf and self._needs_row(mix)]
        for name in dict.fromkeys(name for mix, _ in (*limits, *summed) for name in mix):
            self._add_peak(name)
        self._reach = self.matrix.columns(())
        self._is_empty = not len(self.sets)
        self._add_rules()
        for row in [self._excess(mix, cap) for mix, cap in limits]:
            self._require_of_all(row * ROW, upper=ROW * (1 - inset))
        self._sides = [self._excess(mix, side) for mix, side in summed]

    def deepest(self, seconds, *, roughly=False):
        """Return the plan that leaves the most room on the side where it leaves least, and whether that is sure."""
        if self._is_empty:
            return None, True
        reach = np.arange(len(self.matrix.most)) == self._reach
        sides = [side * (self.matrix.most > 0) for side in self._sides]
        costs, cutoff = sides[0] if len(sides) == 1 else reach * float(len(sides) > 0), GOAL
        if self._is_open_ended and (costs > 0).any():
            costs, cutoff = np.minimum(costs / np.median(costs[costs > 0]), ROUGH_SPREAD) / ROW, np.inf
        for side in sides if len(sides) > 1 else ():
            self._require_of_all((side - reach) * ROW, upper=0)
        options = {"time_limit": float(seconds)}
        if roughly and len(self.share) > 20:
            options |= {"mip_rel_gap": 0.1, "mip_max_nodes": 20}
        values, finished = self.matrix.solve(GOAL * costs, cutoff, options)
        return None if values is None else self._plan(values), finished

    def cut_off(self, plan):
        """Remove a plan that does not stand up to scoring, and return whether that can be done."""
        model = self.model
        if model.flows_vary:
            return False
        if model.broken(plan, lenient=False) == "reliability":
            for served in plan.share[:, :-1].T[plan.opened]:
                self._add_safety(np.lexsort((-model.safety[1], -served)))
        signs = np.where(plan.opened, 1.0, -1.0)
        same = (self.share[None], plan.share[None]), (self.opened[None], signs[None])
        self.matrix.require(*same, upper=len(plan.share) + plan.opened.sum() - 1)
        return True

    def _needs_row(self, mix):
        """A limit on a longest lane alone, or on a function of the set, only leaves out lanes or sets."""
        return len(mix) > 1 or not isinstance(self.model.objective(*mix), LongestLane | OfSet)

    def _declare(self, limits):
        model, matrix = self.model, self.matrix
        self.sets, self.usable = model.sets, model.usable
        for name, factor, limit in ((name, mix[name], limit) for mix, limit in limits for name in mix):
            kind = model.objective(name)
            if isinstance(kind, LongestLane):
                self.usable = self.usable & (factor * kind.lanes <= limit)
            elif isinstance(kind, OfSet):
                self.sets = self.sets[factor * kind.of_sets(self.sets) <= limit]
        if not model.may_go_short.any():
            for load in model.loads:
                self.sets = self.sets[np.where(self.sets, load.most, 0).sum(axis=1) >= load.need.sum() * (1 - EQUAL)]
        self.usable = self.usable & np.append(self.sets.any(axis=0), True)
        self.opened = matrix.columns(model.sites, whole=True)
        self.chosen = matrix.columns(len(self.sets))
        self.share = matrix.columns(self.usable.shape, whole=model.whole[:, None], most=self.usable)
        self.total = model.demand.sum(axis=1).max() or 1.0
        supply = np.empty(0) if model.supply is None else np.minimum(model.supply, self.total)
        self.inbound = matrix.columns((len(model.demand), len(supply), model.sites), most=supply[:, None])

    def _add_rules(self):
        model, require, opened = self.model, self.matrix.require, self.opened
        served, inside = self.share[:, :-1], 1 - self._inset
        require((self.chosen[None], 1.0), lower=1, upper=1)
        require((self.chosen, self.sets.T * 1.0), (opened, -1.0), lower=0, upper=0)
        require((self.share, 1.0), lower=1, upper=1)
        lanes = np.nonzero(self.usable[:, :-1])
        require((served[lanes], 1.0), (opened[lanes[1]], -1.0), upper=0)
        for load in model.loads:
            for site in np.flatnonzero(load.most < load.need.sum()):
                self._limit_flows(served[:, site], load.need, load.most[site] * (1 + EQUAL))
                if most := load.most[site]:
                    require((served[None, :, site], ROW * load.need / most), ([opened[site]], -ROW * inside), upper=0)
            for site in np.flatnonzero(load.least):
                parts = np.minimum(load.need / load.least[site], np.where(model.whole, 1, 1 / TRICKLE))
                require((served[None, :, site], ROW * parts), ([opened[site]], -ROW / inside), lower=0)
        if model.safety is not None:
            self._add_safety(np.argsort(-model.safety[1]))
        for inbound, need in zip(self.inbound, model.needs, strict=False) if model.supply is not None else ():
            require((inbound.T, ROW / self.total), (served.T, -ROW * need / self.total), lower=0, upper=0)
            for plant in np.flatnonzero((model.supply > 0) & (model.supply < self.total)):
                require((inbound[None, plant], ROW / model.supply[plant]), upper=ROW * inside)

    def _add_safety(self, order):
        """What each item adds to the deviation of those before it, summed over any items, is at most their own."""
        (z, variance), load = self.model.safety, self.model.loads[0]
        needs = load.need.astype(float)
        needs[order] += z * np.diff(np.sqrt(np.cumsum(variance[order])), prepend=0.0)
        for site in np.flatnonzero(load.most < needs.sum()):
            served = self.share[:, site]
            self._limit_flows(served, load.need + z * np.sqrt(variance), load.most[site] * (1 + EQUAL))
            if most := load.most[site]:
                self.matrix.require((served[None], ROW * needs / most), ([self.opened[site]], -ROW), upper=0)

    def _add_peak(self, name):
        """Give a largest value a column, which holds the value itself."""
        model, matrix, kind = self.model, self.matrix, self.model.objective(name)
        if isinstance(kind, LongestLane):
            lengths = kind.lanes * self.usable
            peak = self._peaks[name] = matrix.columns((), most=lengths.max())
            in_use, each = self.share, np.full(len(self.share), peak)
            if model.split:
                in_use, each = matrix.columns(self.share.size, whole=True), np.full(self.share.size, peak)
                matrix.require((self.share.ravel(), 1.0), (in_use, -1.0), upper=0)
            unit = (lengths.max() or 1.0) / ROW
            matrix.require((in_use, lengths.reshape(in_use.shape) / unit), (each, -1 / unit), upper=0)
        elif isinstance(kind, FullestSite):
            peak = self._peaks[name] = matrix.columns((), most=1 + EQUAL)
            for factor, need in zip(kind.factors, model.needs, strict=False):
                each = np.full(model.sites, peak)
                matrix.require((self.share[:, :-1].T, ROW * factor * need), (each, -ROW), upper=0)

    def _excess(self, mix, limit):
        """Return, for each column, the share that it takes of the room between the least value and the limit."""
        model, terms = self.model, np.zeros(len(self.matrix.most))
        for name, factor in mix.items():
            kind = model.objective(name)
            terms[self.chosen] += factor * kind.of_sets(self.sets)
            if isinstance(kind, Total):
                terms[self.share] += factor * kind.lanes
                terms[self.inbound] += factor * model.probability[:, None, None] * kind.inbound
            elif name in self._peaks:
                terms[self._peaks[name]] += factor
        live = self.matrix.most > 0
        if model.supply is not None and (model.supply > 0).any():
            cheapest = terms[self.inbound][:, model.supply > 0].min(axis=1)
            terms[self.inbound] -= cheapest[:, None]
            terms[self.share[:, :-1]] += model.needs[: len(cheapest)].T @ cheapest
        room = limit
        for choices in (self.chosen[None], self.share):
            least = terms[choices].min(axis=1, where=live[choices], initial=np.inf)
            room -= least.sum()
            terms[choices] -= np.where(np.isfinite(least), least, 0.0)[:, None]
        self._is_empty |= room < -limit * NOISE / 100
        room = max(room, 0.0) + limit * NOISE / 1000
        self._limit_flows(np.arange(len(terms)), terms, room)
        terms *= self.matrix.most > 0
        return terms / (min(room, 2 * terms @ self.matrix.most) or 1.0)

    def _limit_flows(self, columns, terms, room):
        """Keep each column to what the room allows of it alone."""
        most, whole = self.matrix.most[columns], self.matrix.whole[columns] | np.isin(columns, self.chosen)
        over = terms * most > room
        allowed = room / np.where(over, terms, np.inf)
        self.matrix.most[columns[over]] = np.where(whole | (allowed < TRICKLE * most), 0.0, allowed)[over]

    def _require_of_all(self, factors, *, upper):
        self.matrix.require((np.arange(len(factors))[None], factors[None]), upper=upper)

    def _plan(self, values):
        opened, share = values[self.opened] > 0.5, values[self.share]
        share *= (share > 1e-9 * self.matrix.most[self.share]) & np.append(opened, True)
        share /= share.sum(axis=1, keepdims=True)
        if self.model.supply is None:
            return Plan(opened, share)
        inbound, loads = values[self.inbound], self.model.needs[: len(self.inbound)] @ share[:, :-1]
        received = inbound.sum(axis=1)
        return Plan(opened, share, inbound * (loads / np.where(received > 0, received, 1.0))[:, None])
