"""Networks whose numbers lie so far apart that an engine's tolerances, or the rounding of flows, decide."""

import json
from pathlib import Path

import numpy as np
import pytest

import scnd_fast as sf
from tests.cases.test_solver_cases import PATIENCE, case, front_of


def reloaded(result, folder):
    result.save(path := Path(folder, "result.json"))
    return sf.load_result(path)


@pytest.mark.parametrize("engine", ["native", "highs", "cbc"])
@pytest.mark.parametrize("no_road", [99_999, 999_999, 1e7, 1e9, 1e12])
def test_lanes_that_stand_for_no_road_do_not_falsify_a_proof(engine, no_road):
    network = case("false-proof-presolve")
    network = network.replace(distance=np.where(network.distance == 1e7, no_road, network.distance))
    known = sf.evaluate(network, [2, 2, 0, 0, 0, 0, 0])
    best = sf.solve(network, engine=engine, threads=1, time_limit=PATIENCE)
    assert known.feasible and best.design.feasible and best.status == "proven"
    assert best.value == pytest.approx(known.cost, rel=1e-9) == pytest.approx(195_000_507.52, abs=0.01)


def test_a_huge_supply_at_a_huge_price_is_proven():
    front = front_of("highs-gives-up", 1, objectives=["demand_share_beyond", "cost"], eps=0.05)
    assert front.eps <= 0.05
    for name in front.objective_names:
        least = sf.solve(front.network, name, engine="cbc").value
        assert least * (1 - 1e-9) <= min(design.value(name) for design in front) <= least * 1.05


def test_a_box_that_a_design_misses_by_a_hair_is_proven():
    """HiGHS finds that design, rejects it, and closes its node."""
    network = sf.Instance(
        distance=[
            [0, 0, 0],
            [71.8169799, 41.64492557, 34.73440878],
            [0, 10.20683266, 57.56874489],
            [14.44753658, 19.93517573, 63.51145647],
            [0, 56.19922636, 0],
        ],
        demand=[6.04569514, 4.32944997, 6.74070827, 9.82973546, 15.05795054],
        cost_rate=1,
        emission_rate=0.001,
        fixed_cost=[2415.94669113, 31.42111344, 7.54504095],
        fixed_emissions=[5000000.00237468, 5000000.00100464, 5000000.00043028],
        capacity=18,
        min_load=[18, 10.52742763, 4.32944997],
        split=True,
    )
    assert sf.pareto_front(network, eps=0, threads=1, time_limit=PATIENCE).status == "proven"


def test_a_tiny_cap_on_unserved_demand_is_kept(tmp_path):
    front = front_of("design-over-own-cap", 1, objectives=["demand_share_beyond", "dissatisfaction"], eps=0.005)
    assert list(reloaded(front, tmp_path)) == list(front)
    for engine in ("native", "highs", "cbc"):
        best = sf.solve(front.network, "dissatisfaction", engine=engine, threads=1)
        assert best.status == "proven" and best.design.violations == ()


@pytest.mark.parametrize(("excess", "loads"), [(1e-8, True), (1e-5, False)])
def test_a_saved_design_that_passes_a_cap_by_rounding_loads(tmp_path, excess, loads):
    network = sf.Instance(distance=[[1.0]], demand=1, cost_rate=1, emission_rate=1, limits={"emissions": 1})
    sf.solve(network).save(path := tmp_path / "solution.json")
    document = json.loads(path.read_text())
    document["instance"]["limits"]["emissions"] = 1 - excess
    path.write_text(json.dumps(document))
    if loads:
        assert sf.load_result(path).value == 1
    else:
        with pytest.raises(sf.InputError, match="not feasible"):
            sf.load_result(path)


def test_held_shares_of_a_customer_without_demand_in_one_scenario_load(tmp_path):
    scenarios = sf.Scenarios([[10, 1], [0, 2]], reassign=False)
    network = sf.Instance(
        distance=[[1, 2], [1, 3]],
        demand=[5, 1],
        capacity=7,
        cost_rate=1,
        emission_rate=0,
        split=True,
        scenarios=scenarios,
    )
    best = sf.solve(network)
    assert best.design.scenarios[1].legs.shares.tolist() == pytest.approx([0.6, 0.4, 1])
    loaded = reloaded(best, tmp_path).design
    assert loaded == best.design and loaded.feasible
