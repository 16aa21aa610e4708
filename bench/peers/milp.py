"""The strong MILP formulation for HiGHS and for CBC through PuLP, at gap 0, timed around the solve call alone.

Columns are a binary per site, then one per lane, customer by customer. Rows assign each customer once, link each
lane to its site, bound each load by capacity × open, and bound the number of open sites.
"""

import math
import time
from typing import NamedTuple

import highspy
import numpy as np
import pulp

from bench.harness import answers

WEIGHTS = {
    "Cost-Only": (1, 0, 0),
    "Emission-Only": (0, 1, 0),
    "Dissat-Only": (0, 0, 1),
    "Cost+Emit": (0.5, 0.5, 0),
    "Balanced": (0.33, 0.33, 0.34),
    "Cost-Heavy": (0.6, 0.2, 0.2),
    "Emit-Heavy": (0.2, 0.6, 0.2),
    "Dissat-Heavy": (0.2, 0.2, 0.6),
}
HIGHS_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}


class Run(NamedTuple):
    """One solve of `factors @ objectives`. `point` is the checked design's objectives, or `None` without one."""

    factors: np.ndarray
    point: np.ndarray | None
    optimal: bool
    seconds: float


def objective_rows(network):
    """Return objectives × columns."""
    fixed, lanes = answers.coefficients(network)
    return np.hstack([fixed, lanes.reshape(3, -1)])


def weighted_factors(network, name):
    """The paper's weights, over each objective with all sites open and every customer at its best site.

    The paper's own normalisers, the sums of all coefficients, make HiGHS about three times slower on 500x50-b10,
    which would flatter every figure in units. The largest factor is 1, which keeps the optimum far above the
    solvers' absolute gaps and leaves a single objective its own numbers.
    """
    fixed, lanes = answers.coefficients(network)
    factors = np.array(WEIGHTS[name]) / (fixed.sum(axis=1) + lanes.min(axis=2).sum(axis=1))
    return factors / factors.max()


def sweep(network, engine, names=tuple(WEIGHTS), *, time_limit=math.inf):
    """Solve for each weighting in turn, while the time limit for all of them lasts."""
    runs = []
    for name in names:
        left = time_limit - sum(run.seconds for run in runs)
        if left > 0:
            runs.append(solve(network, engine, weighted_factors(network, name), time_limit=left))
    return runs


def solve(network, engine, factors, *, time_limit=math.inf):
    costs = factors @ objective_rows(network)
    if engine == "HiGHS":
        highs = highs_model(network, costs)
        seconds = run_highs(highs, time_limit)
        optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return Run(factors, decode(network, highs_values(highs)), optimal, seconds)
    problem, columns = pulp_model(network, costs)
    solver, start = cbc(time_limit), time.perf_counter()
    problem.solve(solver)
    seconds = time.perf_counter() - start
    # PuLP's `status` says "Optimal" at a time limit too.
    found = problem.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
    point = decode(network, np.array([column.value() or 0 for column in columns]) if found else None)
    return Run(factors, point, problem.sol_status == pulp.LpSolutionOptimal, seconds)


def cbc(time_limit=math.inf):
    return pulp.PULP_CBC_CMD(msg=False, gapRel=0, timeLimit=None if time_limit == math.inf else time_limit)


def constraints(network):
    """Yield (columns, values, lower, upper) for each row."""
    m, n = network.distance.shape
    lanes = n + np.arange(m * n).reshape(m, n)
    for row in lanes.tolist():
        yield row, [1.0] * n, 1.0, 1.0
        for site, lane in enumerate(row):
            yield [lane, site], [1.0, -1.0], -math.inf, 0.0
    for site, capacity in enumerate(network.capacity.tolist()):
        if capacity < math.inf:
            yield [*lanes[:, site].tolist(), site], [*network.demand.tolist(), -capacity], -math.inf, 0.0
    if network.most_open < n:
        yield list(range(n)), [1.0] * n, -math.inf, float(network.most_open)


def highs_model(network, costs):
    highs, size = highspy.Highs(), len(costs)
    for option, value in HIGHS_OPTIONS.items():
        highs.setOptionValue(option, value)
    every = np.arange(size, dtype=np.int32)
    highs.addVars(size, np.zeros(size), np.ones(size))
    highs.changeColsCost(size, every, costs)
    highs.changeColsIntegrality(size, every, np.ones(size, dtype=np.uint8))
    columns, values, lower, upper = zip(*constraints(network), strict=True)
    starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
    entries = np.concatenate(columns, dtype=np.int32), np.concatenate(values)
    highs.addRows(len(lower), np.array(lower), np.array(upper), starts[-1], starts[:-1], *entries)
    return highs


def run_highs(highs, time_limit):
    """Return the seconds of the solve call."""
    highs.setOptionValue("time_limit", float(time_limit))
    start = time.perf_counter()
    status = highs.run()
    seconds = time.perf_counter() - start
    assert status != highspy.HighsStatus.kError, "HiGHS failed"
    return seconds


def highs_values(highs):
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if found else None


def pulp_model(network, costs):
    problem = pulp.LpProblem("network")
    columns = [problem.add_variable(f"x{index:07d}", 0, 1, pulp.LpInteger) for index in range(len(costs))]
    problem += pulp.LpAffineExpression(zip(columns, costs.tolist(), strict=True))
    for indices, values, lower, upper in constraints(network):
        row = pulp.LpAffineExpression(zip(map(columns.__getitem__, indices), values, strict=True))
        problem += row == upper if lower == upper else row <= upper
    return problem, columns


def decode(network, values):
    """Return the checked objectives of a solver's columns; `None` for none, or for an LP's fractional ones."""
    if values is None or np.abs(values - values.round()).max() > 1e-4:
        return None
    sites, lanes = values[: network.num_sites], values[network.num_sites :].reshape(network.distance.shape)
    return answers.score(network, [(np.flatnonzero(sites > 0.5), lanes.argmax(axis=1))])[0]
