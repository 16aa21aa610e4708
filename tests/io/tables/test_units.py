import pytest

import scnd_fast as sf

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*_rate has no effect")


def load(demand="demand", site="fixed_cost", lane="distance", position=("x", "y"), **options):
    place = {axis: [1] for axis in position}
    customers, sites = {"id": ["A"], demand: [2], **place}, {"id": ["S"], site: [3], **place}
    lanes = {"customer": ["A"], "site": ["S"], lane: [4]}
    if position == ("lat", "lon"):
        sites = {name: [*values, "T" if name == "id" else 2] for name, values in sites.items()}
    return sf.from_tables(customers, sites, lanes, cost_rate=1, emission_rate=1, **options)


def units(network):
    found = {what: getattr(network, f"{what}_unit") for what in ("money", "emissions", "demand", "distance")}
    return {what: unit for what, unit in found.items() if unit}


@pytest.mark.parametrize(
    ("headers", "expected"),
    [
        ({}, {}),
        ({"site": "Fixed cost (€)", "demand": "Demand [t/yr]"}, {"money": "€", "demand": "t/yr"}),
        ({"site": "Fixed cost (kEUR p.a.)"}, {"money": "kEUR"}),
        ({"site": "Fixed cost ($/year)", "lane": "Cost (USD/t)"}, {"money": "$"}),
        ({"site": "Fixed emissions (t CO₂e)", "lane": "Miles"}, {"emissions": "t CO₂e", "distance": "miles"}),
        ({"site": "Capacity (pallets)", "lane": "Distance (m)"}, {"demand": "pallets", "distance": "m"}),
        ({"site": "Capacity (tonnes)", "demand": "Demand (t)"}, {"demand": "t"}),
        ({"position": ("x (km)", "y (km)")}, {"distance": "km"}),
        ({"site": "Rent usd", "columns": {"fixed_cost": "Rent usd"}}, {"money": "USD"}),
        ({"site": "Fixed cost (2026)", "demand": "Demand (forecast)", "lane": "Distance (road)"}, {}),
        ({"site": "Fixed cost (€)", "money_unit": "euros"}, {"money": "euros"}),
    ],
)
def test_headers_give_the_units(headers, expected):
    assert units(load(**headers)) == expected


@pytest.mark.parametrize(
    ("headers", "clash"),
    [
        ({"site": "Fixed cost (k€)", "lane": "Cost (€)"}, "sites.fixed_cost is in 'k€' and lanes.cost in '€'"),
        ({"site": "Fixed cost (£)", "lane": "Cost (EUR/t)"}, "'£' .* 'EUR'"),
        ({"site": "Capacity (t)", "demand": "Demand (kg)"}, "'kg' .* 't'"),
        ({"site": "Capacity (t/week)", "demand": "Demand (t/year)"}, "'t/year' .* 't/week'"),
        ({"site": "Emissions (t)", "lane": "CO2 (kg)"}, "'t' .* 'kg'"),
        ({"lane": "miles", "position": ("lat", "lon")}, "'miles' and distance from lat and lon in 'km'"),
    ],
)
def test_units_that_disagree_are_warned_of_and_not_shown(headers, clash):
    with pytest.warns(sf.InputWarning, match=clash):
        assert units(load(**headers)) == {}


@pytest.mark.parametrize("form", ["n.json", "n.xlsx", "tables"])
def test_units_are_saved_and_change_no_value(form, tmp_path):
    network = load(site="Fixed cost (€)")
    sf.save(network, tmp_path / form)
    assert units(sf.load(tmp_path / form)) == {"money": "€"} and network == load()
