"""spopt's capacitated p-median on pmedcap, solved by CBC as in its documentation. No method of ours runs."""

import numpy as np
import pulp
import pytest

from bench.harness import answers, instances
from bench.harness.timing import measure
from bench.peers import milp

pytestmark = pytest.mark.full
LIMIT = 30


@pytest.mark.parametrize(("collection", "file", "row"), instances.published("pmedcap"))
def test_p_median(benchmark, record, patience, collection, file, row):
    locate = pytest.importorskip("spopt.locate", reason="needs the bench extra")
    network = instances.public(collection, file)
    per_unit = answers.coefficients(network)[1][0] / network.demand[:, None]  # spopt multiplies by the demand
    model = locate.PMedian.from_cost_matrix(
        per_unit, network.demand, network.max_open, facility_capacities=network.capacity
    )
    for column, cost in list(model.problem.objective.items()):
        model.problem.objective[column] = round(cost)  # undo the rounding error, so that CBC sees whole costs
    _, time = measure(benchmark, lambda: model.problem.solve(milp.cbc(LIMIT * patience)), rounds=1)
    status, point = model.problem.sol_status, None
    if status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        columns = [*model.fac_vars, *np.ravel(model.cli_assgn_vars)]
        point = milp.decode(network, np.array([column.value() or 0 for column in columns]))
    gap, finished = None if point is None else point[0] / float(row["value"]) - 1, status == pulp.LpSolutionOptimal
    assert gap is None or gap >= 0
    assert not finished or gap == 0
    record("spopt", file=file, seconds=time["median"], finished=finished, gap=gap)
