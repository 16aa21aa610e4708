"""Fronts in which many designs share their sites, and the workbook for a meeting."""

import functools

import openpyxl
import pytest

import scnd_fast as sf
from scnd_fast.cli.main import main
from tests.reports.fronts import crowded_front, small_front

crowded = functools.cache(crowded_front)


def test_each_design_belongs_to_one_network_whose_ranges_hold_it():
    front = crowded()
    networks = front.networks()
    assert 1 < len(networks) == len({design.open_sites for design in front}) < len(front) / 4
    assert sorted(index for network in networks for index in network["designs"]) == list(range(len(front)))
    assert front.choose().index in [network["design"] for network in networks]
    for network in networks:
        designs = [front[index] for index in network["designs"]]
        assert network["design"] in network["designs"]
        assert all(network["open_sites"] == [f"DC{site}" for site in one.open_sites] for one in designs)
        for name in front.objective_names:
            values = [one.value(name) for one in designs]
            assert (network[f"{name}_min"], network[f"{name}_max"]) == (min(values), max(values))


def test_steps_between_networks_add_up_to_all_the_steps():
    front = crowded()
    fine, coarse = front.abatement(), front.abatement(by_sites=True)
    assert 0 < len(coarse) <= len(front.networks()) < len(fine)
    for key in ("extra_cost", "emissions_avoided"):
        assert sum(step[key] for step in coarse) == pytest.approx(sum(step[key] for step in fine))
    visited = [front[step["from_design"]].open_sites for step in coarse]
    assert len(set(visited)) == len(visited)


def test_the_terminal_leads_with_networks_only_where_many_designs_share_them(tmp_path, capsys):
    def printed(front, *flags):
        front.save(tmp_path / "front.json")
        assert main(["report", str(tmp_path), *flags]) == 0
        return " ".join(capsys.readouterr().out.split())

    text = printed(crowded(), "--abatement")
    assert f"They open {len(crowded().networks())} sets of sites" in text and "up to" in text
    assert "one set of sites at a time" in text and "Gap:" not in text
    text = printed(crowded(), "--all", "--abatement")
    assert text.index("sets of sites") < text.index("Gap:") and text.count("Cost per unit of emissions avoided") == 2
    assert "sets of sites" not in printed(small_front())
    assert "sets of sites" in printed(small_front(), "--by-sites")


def test_the_recommendation_says_what_it_pays_for_the_emissions_avoided():
    front = small_front(money_unit="€", emissions_unit="kg")
    chosen = front.choose().design
    price = (chosen.cost - front[0].cost) / (front[0].emissions - chosen.emissions)
    assert f"it pays {price:.3g} € per kg avoided" in " ".join(str(front).split())


def test_the_first_sheet_has_totals_changes_and_sites(tmp_path):
    front = small_front()
    chosen = front.choose(minimise="emissions")
    today = next(design for design in front if design.open_sites != chosen.design.open_sites)
    front.with_baseline(today).write(tmp_path, choice=chosen, workbook=True)
    sheet = openpyxl.load_workbook(tmp_path / "results.xlsx").worksheets[0]
    rows = {row[0]: row[1:] for row in sheet.values if row}
    change = chosen.design.cost - today.cost
    assert rows["Cost"] == pytest.approx((chosen.design.cost, today.cost, change, change / today.cost))
    assert rows["Fixed cost"][0] == chosen.design.measures()["fixed_cost"]
    assert sheet["E2"].number_format.endswith("%")
    for verb, one, other in (("opens", chosen.design, today), ("closes", today, chosen.design)):
        named = {name for name, row in rows.items() if row[2] == verb}
        assert named == {f"DC{site}" for site in set(one.open_sites) - set(other.open_sites)}
        assert rows[f"Sites {'opened' if verb == 'opens' else 'closed'}"][0] == (" | ".join(sorted(named)) or "none")
    assert {"opens", "closes"} & {row[2] for row in rows.values()}


def test_the_workbook_assigns_customers_for_the_choice_and_the_shortlist_only(tmp_path):
    front = crowded()
    choice = front.choose(minimise="emissions")
    front.write(tmp_path, choice=choice, workbook=True)
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    listed = list(dict.fromkeys(row[0] for row in list(book["assignments"].values)[1:]))
    assert listed[0] == choice.index and len(listed) == len(front.networks()) == book["networks"].max_row - 1
    assert book["designs"].max_row == len(front) + 1
    assert book["abatement"].max_row == len(front.abatement(by_sites=True)) + 1
    assert sf.load_result(tmp_path) == front
