"""The paper's heuristics in plain Python, line by line as printed. Tests and benchmarks compare against these.

Each method returns `Plain` designs, or `None` where it finds none. NumPy only supplies the input lists.
"""

import itertools
import math
from typing import NamedTuple

NAMES = ("cost", "emissions", "dissatisfaction")


class Plain(NamedTuple):
    objectives: tuple
    open_sites: tuple
    assignment: list


class Tables:
    def __init__(self, network):
        self.lanes, self.fixed = network.lane_terms.tolist(), network.site_terms.tolist()
        self.distance, self.usable = network.distance.tolist(), network.usable.tolist()
        self.demand, self.capacity = network.demand.tolist(), network.capacity.tolist()
        self.room = [capacity * (1 + 1e-12) for capacity in self.capacity]
        self.available = [site for site, status in enumerate(network.status) if status != "closed"]
        self.forced = {site for site, status in enumerate(network.status) if status == "open"}
        self.sizes = range(max(network.min_open, 1), network.most_open + 1)
        self.limits = [(NAMES.index(name), cap * (1 + 1e-9)) for name, cap in network.limits.items()]


def added(values):
    """Add from left to right; the built-in `sum` does not, from Python 3.12."""
    total = 0.0
    for value in values:
        total += value
    return total


def greedy(tables, sites, prices):
    sites, room = sorted(sites), tables.room
    loads, assignment = [0.0] * len(room), []
    for demand, row, usable in zip(tables.demand, prices, tables.usable, strict=True):
        best, lowest = None, math.inf
        for site in sites:
            if row[site] < lowest and usable[site] and loads[site] + demand <= room[site]:
                best, lowest = site, row[site]
        if best is None:
            return None
        loads[best] += demand
        assignment.append(best)
    objectives = tuple(
        added([row[site] for row, site in zip(lanes, assignment, strict=True)] + [fixed[site] for site in sites])
        for lanes, fixed in zip(tables.lanes, tables.fixed, strict=True)
    )
    return Plain(objectives, tuple(sites), assignment)


def greedy_designs(tables, order, objective):
    order = [site for site in order if site in tables.available]
    for size in tables.sizes:
        for sites in itertools.combinations(order, size):
            design = greedy(tables, sites, tables.lanes[objective]) if tables.forced.issubset(sites) else None
            if design and all(design.objectives[index] <= cap for index, cap in tables.limits):
                yield design


def scores(tables, objective):
    least, result = min(tables.demand), []
    for site, capacity in enumerate(tables.capacity):
        rows = zip(tables.lanes[objective], tables.usable, strict=True)
        lanes = sorted(row[site] for row, usable in rows if usable[site])
        count = math.floor(min(capacity / least, len(lanes))) if least else len(lanes)
        result.append(added(lanes[:count]) - tables.fixed[objective][site])
    return result


def site_order(tables, objective, eps):
    exact = scores(tables, objective)
    step = eps * max(map(abs, exact)) / len(exact)
    rounded = [math.floor(score / step) * step for score in exact] if step else exact
    return sorted(range(len(exact)), key=lambda site: -rounded[site])


def single_objective(network, objective, eps):
    tables, best = Tables(network), None
    for design in greedy_designs(tables, site_order(tables, objective, eps), objective):
        if best is None or design.objectives[objective] < best.objectives[objective]:
            best = design
    return best


def cost_fptas(network, eps=0.15):
    return single_objective(network, 0, eps)


def emission_fptas(network, eps=0.15):
    return single_objective(network, 1, eps)


def level(value, upper, eps):
    return math.ceil(math.log(value / (upper * 1e-6 + 1e-9), 1 + eps)) if value else -math.inf


def upper_bounds(tables):
    if design := greedy(tables, tables.available, tables.lanes[0]):
        return design.objectives[:2]
    return [
        added(term for site in tables.available for term in (fixed[site], *(row[site] for row in lanes)))
        for lanes, fixed in zip(tables.lanes[:2], tables.fixed, strict=False)
    ]


def grid_cells(network, eps=0.15):
    tables, cells = Tables(network), {}
    uppers = upper_bounds(tables)
    for design in greedy_designs(tables, tables.available, 0):
        cost, emissions, _ = design.objectives
        key = (level(cost, uppers[0], eps), level(emissions, uppers[1], eps))
        if key not in cells or cost + emissions < cells[key].objectives[0] + cells[key].objectives[1]:
            cells[key] = design
    return cells


def pareto_fptas(network, eps=0.15):
    def dominates(one, other):
        first, second = one.objectives[:2], other.objectives[:2]
        return first != second and first[0] <= second[0] and first[1] <= second[1]

    designs = grid_cells(network, eps).values()
    return sorted(design for design in designs if not any(dominates(other, design) for other in designs)) or None


def open_all(network):
    tables = Tables(network)
    return greedy(tables, tables.available, tables.lanes[0]) if len(tables.available) >= network.min_open else None


def greedy_nearest(network):
    tables = Tables(network)

    def remoteness(site):
        known = [row[site] for row in tables.distance if row[site] < math.inf]
        return site not in tables.forced, -len(known), added(known)

    sites = sorted(tables.available, key=remoteness)[: network.most_open]
    allowed = len(sites) in tables.sizes and tables.forced.issubset(sites)
    return greedy(tables, sites, tables.distance) if allowed else None
