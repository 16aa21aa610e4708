"""Plants, split lanes, shortage, closing costs and resources in every kind of output."""

import json

import numpy as np
import openpyxl
import pandas
import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main
from scnd_fast.model.origin import Origin
from tests.reports.fronts import ruled_front, small_front
from tests.reports.test_figures import drawn
from tests.reports.test_terminal import flat


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    front, folder = ruled_front(), tmp_path_factory.mktemp("result")
    front.write(folder, choice=front.choose(minimise="cost"), workbook=True, geojson=True, figures="svg")
    return front, folder


def test_the_tables_hold_each_part_of_cost_apart_and_add_up(written):
    front, folder = written
    designs, sites, lanes, inbound = (
        pandas.read_csv(folder / f"{table}.csv") for table in ("designs", "sites", "assignments", "inbound")
    )

    def total(table, column):
        return table.groupby("design")[column].sum().reindex(designs.design, fill_value=0).to_numpy()

    assert designs.loc[0, ["inbound_cost", "shortage_cost", "closing_cost"]].tolist() == [45 * 2 + 45 * 1, 10 * 9, 7]
    assert total(sites, "cost") + total(lanes, "shortage_cost") == pytest.approx(front.objectives[:, 0])
    assert total(sites, "emissions") == pytest.approx(front.objectives[:, 1])
    assert total(inbound, "cost") == pytest.approx(designs.inbound_cost)
    assert total(sites, "closing_cost") == pytest.approx(designs.closing_cost)
    assert total(lanes, "quantity").tolist() == [100, 100]
    assert sites.load_cube.tolist()[:3] == [90, 90, 0]
    assert "inbound" in openpyxl.load_workbook(folder / "results.xlsx").sheetnames


def test_a_designs_rows_are_read_back_as_that_design(written, tmp_path, capsys):
    front, folder = written
    pandas.read_csv(folder / "assignments.csv").query("design == 0").to_csv(tmp_path / "rows.csv", index=False)
    sf.save(front.network, tmp_path / "network.json")
    assert main(["evaluate", str(tmp_path / "network.json"), str(tmp_path / "rows.csv"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["design"]["cost"] == pytest.approx(front[0].cost)


def test_geojson_has_plants_a_line_for_each_part_and_a_point_for_each_customer(written):
    collection = json.loads((written[1] / "network.geojson").read_text())
    rows = pandas.DataFrame([feature["properties"] for feature in collection["features"]])
    assert rows.kind.value_counts().to_dict() == {"lane": 4, "customer": 4, "site": 3, "inbound": 2, "plant": 2}
    customers = rows[rows.kind == "customer"]
    assert (customers.site.tolist()[1:], customers.unserved.tolist()) == (["DC1", "DC1", "DC0"], [10, 0, 0, 0])
    assert customers.cost.sum() == pytest.approx(rows[rows.kind == "lane"].cost.sum() + 90)
    assert collection["units"] == {"money": "€", "distance": "km"}


def test_the_figures_show_plants_parts_and_the_further_costs(written):
    front = written[0]
    axes = sf.reports.network_figure(front[0]).axes[0]
    assert [len(drawn(axes, label).get_segments()) for label in ("Lane", "Part of", "From a plant")] == [2, 2, 2]
    assert [len(drawn(axes, label).get_offsets()) for label in ("Plant", "Not served")] == [2, 1]
    bars = sf.reports.comparison_figure(front=front).axes[3].containers
    widths = {stack.get_label(): stack[0].get_width() for stack in bars}
    assert [widths[part] for part in ("Inbound", "Shortage", "Closing")] == pytest.approx([135, 90, 7])
    assert sum(widths.values()) == pytest.approx(front[0].cost)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("changes", [{}, {"customer_xy": None, "site_xy": None, "plants": None}])
def test_a_design_that_serves_no_one_is_shown(changes):
    design = sf.evaluate(ruled_front().network.replace(**changes), [-1] * 4)
    assert sf.reports.network_figure(design)._repr_png_().startswith(b"\x89PNG")
    assert "Left unserved: 100 of the demand of C0, C1, C2, C3." in flat(design)


def test_the_text_says_what_the_proof_leaves_open(written):
    front = written[0]
    assert "includes serving no one. Cap it, as with --limit unserved_share=0.05." in flat(front)
    assert "the exact front is a continuum" in flat(front)
    assert "Served by several sites: C2." in flat(front[0]) and "P0 DC0 45" in flat(front[0])
    assert "Nothing caps" not in flat(ruled_front(limits={"unserved_share": 1}))
    plain = small_front()
    assert not {"continuum", "candidate"} & set(flat(plain).split())
    best = sf.evaluate(plain.network.with_origin(Origin(candidates=3)), plain[0].assignment)
    solution = sf.Solution(design=best, value=best.cost, lower_bound=best.cost, status="proven", seconds=1)
    assert "holds for the 3 candidate sites" in flat(solution)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "names", [("sites_open",), ("cost", "backup_distance"), ("risk", "cost", "longest_distance", "largest_site_share")]
)
def test_any_objectives_reach_the_table_the_files_and_the_figures(names, tmp_path):
    network = small_front(extra={"risk": sf.Terms(fixed=[5, 1, 3], rate=0.5)}).network
    front = sf.pareto_front(network, objectives=names, threads=1)
    front.with_baseline(sf.evaluate(network, [1] * 4)).write(tmp_path, workbook=True, figures="svg")
    designs, sites = pandas.read_csv(tmp_path / "designs.csv"), pandas.read_csv(tmp_path / "sites.csv")
    assert designs[list(names)].to_numpy() == pytest.approx(front.values)
    assert sites.groupby("design").risk.sum().to_numpy() == pytest.approx(designs.risk)
    header = str(front).splitlines()[2].split()
    assert all(network.objective(name).heading in header for name in names)
    charts = sf.reports.comparison_figure(front=front).axes[-len(names) :]
    assert [axes.get_xlabel().split("\n")[0] for axes in charts] == [network.objective(name).label for name in names]
    assert "nan" not in flat(sf.load_result(tmp_path)).split()


@pytest.mark.filterwarnings("error")
def test_without_distances_none_is_shown(tmp_path):
    network = sf.Instance(lane_cost=[[1, 9], [8, 2]], demand=[1, 2], capacity=[5, np.inf], fixed_emissions=[3, 4])
    front = sf.pareto_front(network, threads=1)
    front.with_baseline(front[0]).write(tmp_path, workbook=True, figures="png")
    texts = [str(front), str(front[0]), *(file.read_text() for file in tmp_path.glob("*.csv"))]
    assert not [word for text in texts for word in ("istance", "dissat", "nan") if word in text]
