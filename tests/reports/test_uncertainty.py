import numpy as np
import pandas
import pytest

import scnd_fast as sf
from tests.reports.fronts import small_front, uncertain_front
from tests.reports.test_terminal import flat


@pytest.mark.parametrize("reassign", [True, False])
def test_the_tables_hold_each_scenario_and_add_up_to_the_expectations(reassign, tmp_path):
    front = uncertain_front(reassign=reassign)
    front.write(tmp_path, workbook=True, figures="svg", within=100)
    designs, sites, lanes, cases = (
        pandas.read_csv(tmp_path / f"{table}.csv") for table in ("designs", "sites", "assignments", "scenarios")
    )
    for column, name in enumerate(front.objective_names):
        assert sites.groupby("design")[name].sum().to_numpy() == pytest.approx(front.values[:, column])
        expected = (cases[name] * cases.probability).groupby(cases.design).sum()
        assert expected.to_numpy() == pytest.approx(front.values[:, column])
    assert lanes.drop_duplicates("customer").demand.tolist() == [15, 16.25, 30, 45]
    assert designs.demand_share_within.to_numpy() == pytest.approx(1)
    assert cases.groupby("design").utilisation.max().to_numpy() == pytest.approx(
        designs.highest_utilisation, nan_ok=True
    )
    for row in cases.dropna().itertuples():
        loads = front[row.design].scenarios[row.Index % 2].loads / front.network.capacity
        assert (row.fullest_site, row.utilisation) == (
            front.network.site_ids[loads.argmax()],
            pytest.approx(loads.max()),
        )
    assert "The proof holds for these 2 scenarios" in flat(front)
    assert "<peak> 25.0%" in flat(front[0])


def test_of_many_scenarios_the_quietest_and_the_busiest_are_listed():
    network = small_front().network
    scenarios = sf.Scenarios(np.outer(np.roll(np.arange(1, 41), 7), [0.1] * 4))
    shown = flat(sf.evaluate(network.replace(scenarios=scenarios), [0] * 4))
    assert " S7 " in shown and " S6 " in shown and "8 of 40 scenarios" in shown


def test_reliability_shows_the_safety_margin_and_what_it_does_not_cover():
    network = small_front().network.replace(demand_sd=[3, 1, 1, 4], reliability=0.9772498680518208)  # z = 2
    design = sf.evaluate(network, [0, 1, 1, 0])
    assert design.records("sites")[0]["safe_load"] == pytest.approx(60)
    solution = sf.Solution(design=design, value=375, lower_bound=375, status="proven", seconds=1)
    assert "DC0 2 50 80 62.5% 75.0%" in flat(solution) and "each site alone" in flat(solution)
