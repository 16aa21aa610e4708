"""The further objectives and rules, in tables and flags."""

import numpy as np
import pytest

import scnd_fast as sf
from tests.io.samples import write_texts
from tests.io.tables.planner import RATES, follow, run

BASE = {"customers": "id,x,y,demand\nA,0,0,10\nB,3,4,20\n", "sites": "id,x,y,capacity\nS,0,0,50\nT,6,8,50\n"}
PLANTS = "id,supply\nP,40\nQ,\n"
PLACED = "id,x,y,supply\nP,0,0,40\nQ,3,4,\n"
INBOUND = "plant,site,unit_cost\nP,S,1\nP,T,2\nQ,T,4\n"
PLAIN = sf.Instance.from_coordinates(
    [(0, 0), (3, 4)],
    [(0, 0), (6, 8)],
    customer_ids=["A", "B"],
    site_ids=["S", "T"],
    demand=[10, 20],
    capacity=50,
    **RATES,
)
SOME = np.ma.masked_invalid([[4, np.nan], [np.nan, 2]])
RULES = {
    "split": True,
    "service_distance": 4,
    "min_load": [5, 0],
    "exclusive_group": ["=plot", None],
    "closing_cost": [0, 7.5],
    "shortage_cost": [np.inf, 3],
    "resources": {"cube": sf.Resource([1, 2], [np.inf, 9]), "Cold": sf.Resource(0, 4)},
    "extra": {"risk": sf.Terms(fixed=[1, 2], handling=0.5, lane=SOME, rate=0.25), "none": sf.Terms()},
    "limits": {"sites_open": 1, "largest_site_share": 0.9},
}
UPSTREAM = {
    "placed": sf.Plants(xy=[(1, 1), (9, 9)], supply=[20, np.inf], cost_rate=1, emission_rate=0.5, unit_cost=[1, 2]),
    "measured": sf.Plants(distance=[[1, np.inf], [3, 4]], ids=["Total", "007"], cost_rate=0, emission_rate=2),
    "priced": sf.Plants(unit_cost=[[1, 2]], unit_emissions=[3]),
}


def said(folder, flags="", **texts):
    return run(write_texts(folder, **BASE | texts), flags)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", ["tables", "network.xlsx"])
def test_every_rule_survives_saving_and_leaves_nothing_behind(form, tmp_path):
    singly = [{name: value} for name, value in RULES.items()]
    for changes in (*singly, RULES | {"limits": {"risk": 9}}, *({"plants": one} for one in UPSTREAM.values()), {}):
        sf.save(PLAIN.replace(**changes), tmp_path / form)
        assert sf.load(tmp_path / form) == PLAIN.replace(**changes), changes


def test_the_template_has_every_table_and_can_be_filled_in(tmp_path):
    sf.save(PLAIN, tmp_path)
    texts = {path.stem: path.read_text() for path in tmp_path.iterdir()}
    assert all(name in texts["sites"] for name in ("min_load", "exclusive_group", "closing_cost"))
    assert all(f"\n{name},\n" in texts["settings"] for name in ("split", "resources", "inbound_cost_rate"))
    assert "version,1\n" in texts["settings"] and run(tmp_path).err == ""
    write_texts(tmp_path, plants=texts["plants"] + "P,,,40,,\n", inbound=texts["inbound"] + "P,T,,2,,\n")
    assert run(tmp_path).network.plants.rates("cost").tolist() == [[0, 2]]


def test_saving_spares_a_strangers_table_of_plants(tmp_path):
    sf.save(PLAIN, write_texts(tmp_path, plants="species,height\nOak,30\n"))
    assert "Oak" in (tmp_path / "plants.csv").read_text() and sf.load(tmp_path) == PLAIN


def test_flags_set_the_rules(tmp_path):
    flags = "--split --min-load 3 --shortage-cost 8 --service-distance 4 --limit demand_share_beyond=0.2"
    changes = {"min_load": 3, "shortage_cost": 8, "service_distance": 4, "limits": {"demand_share_beyond": 0.2}}
    assert said(tmp_path, flags).network == PLAIN.replace(split=True, **changes)


@pytest.mark.parametrize(
    ("texts", "field"),
    [
        ({"sites": "id,x,y,capacity,Min load\nS,0,0,50,5\nT,6,8,50,\n"}, "min_load"),
        ({"sites": "id,x,y,capacity,closing_cost\nS,0,0,50,5\nT,6,8,50,\n"}, "closing_cost"),
        ({"sites": "id,x,y,capacity,exclusive_group\nS,0,0,50,a\nT,6,8,50,a\n"}, "exclusive_group"),
        ({"customers": "id,x,y,demand,shortage_cost\nA,0,0,10,\nB,3,4,20,9\n"}, "shortage_cost"),
        ({"plants": PLANTS.replace("Q,", "Q,9"), "inbound": INBOUND}, "plants"),
    ],
)
def test_a_standard_name_counts_in_silence(texts, field, tmp_path):
    done = said(tmp_path, **texts)
    assert getattr(done.network, field) is not None and done.err == ""


@pytest.mark.parametrize("cell", ["see contract", "99"])
def test_nor_does_it_refuse_a_file_without_a_way_out(cell, tmp_path):
    assert said(tmp_path, sites=f"id,x,y,capacity,min_load\nS,0,0,50,{cell}\nT,6,8,50,\n").code == 2
    assert run(tmp_path, follow(tmp_path, "to ignore")).network == PLAIN


@pytest.mark.parametrize(
    "texts",
    [
        {"plants": PLACED},
        {"inbound": INBOUND},
        {"plants": "species\nOak\n", "inbound": "date,carrier\nMay,Acme\n"},
        {"sites": "id,x,y,capacity,fixed_risk,capacity_cube\nS,0,0,50,1,2\nT,6,8,50,3,4\n"},
    ],
)
def test_what_may_mean_something_else_waits_to_be_asked_for(texts, tmp_path):
    assert said(tmp_path, **texts).network == PLAIN


@pytest.mark.parametrize(
    ("texts", "flag", "changes"),
    [
        (
            {
                "customers": "id,x,y,demand,Demand cube (m3)\nA,0,0,10,6\nB,3,4,20,2\n",
                "sites": "id,x,y,capacity,capacity_cube\nS,0,0,50,\nT,6,8,50,9\n",
            },
            "--resource cube",
            {"resources": {"cube": sf.Resource([6, 2], [np.inf, 9])}},
        ),
        (
            {"sites": "id,x,y,capacity,fixed_risk\nS,0,0,50,5\nT,6,8,50,3\n", "lanes": "to,from,km,risk\nA,S,0,4\n"},
            "--extra-objective risk",
            {"extra": {"risk": sf.Terms(fixed=[5, 3], lane=np.ma.masked_invalid([[4, np.nan], [np.nan] * 2]))}},
        ),
        (
            {"sites": "id,x,y,capacity,Minimum tonnes\nS,0,0,50,5\nT,6,8,50,3\n"},
            "--column sites.min_load=#5",
            {"min_load": [5, 3]},
        ),
    ],
)
def test_a_rule_that_is_left_out_is_warned_of_until_a_flag_brings_it_in(texts, flag, changes, tmp_path):
    before, after = said(tmp_path, **texts), run(tmp_path, flag)
    assert before.warnings
    assert after.network == PLAIN.replace(**changes) and not after.warnings


@pytest.mark.parametrize(
    ("texts", "flags", "steps", "rates", "supply"),
    [
        ({"plants": PLANTS, "inbound": INBOUND}, "", [], [[1, 2], [None, 4]], [40, np.inf]),
        ({"plants": PLANTS, "inbound": "€/t,S,T\nP,1,2\nQ,,4\n"}, "", [], [[1, 2], [None, 4]], [40, np.inf]),
        (
            {"plants": PLANTS, "inbound": "km,P,Q\nS,1,inf\nT,2,4\n"},
            "--inbound-cost-rate 2",
            [],
            [[2, 4], [None, 8]],
            [40, np.inf],
        ),
        ({"inbound": INBOUND}, "--table inbound=inbound", [], [[1, 2], [None, 4]], [np.inf] * 2),
        ({"mills": PLACED}, "--table plants=mills --inbound-cost-rate 1", [], [[0, 10], [5, 5]], [40, np.inf]),
        (
            {"plants": "id,Breite,Länge\nP,0.01,0.01\n"},
            "--inbound-cost-rate 0",
            ["'Breite' is"],
            [[0, 0]],
            [np.inf],
        ),
        (
            {"plants": PLACED, "trunk": "from,to,Tariff\nP,T,3\nQ,S,7\n"},
            "--inbound-cost-rate 1",
            ["inbound lanes", "the unit_cost"],
            [[0, 13], [12, 5]],
            [40, np.inf],
        ),
    ],
)
def test_plants(texts, flags, steps, rates, supply, tmp_path):
    write_texts(tmp_path, **BASE | texts)
    plants = run(tmp_path, follow(tmp_path, *steps, flags=flags)).network.plants
    assert (np.where(plants.allowed, plants.rates("cost"), None).tolist(), plants.supply.tolist()) == (rates, supply)


def test_plants_from_frames():
    customers, sites = {"demand": [1], "x": [0], "y": [0]}, {"id": ["S"], "x": [1], "y": [1]}
    inbound = {"plant": ["P"], "site": ["S"], "unit_cost": [3]}
    network = sf.from_tables(customers, sites, plants={"id": ["P"], "supply": [5]}, inbound=inbound, **RATES)
    assert network == sf.from_tables(customers, sites, plants=sf.Plants(ids=["P"], supply=5, unit_cost=[[3]]), **RATES)


@pytest.mark.parametrize(
    ("texts", "flags", "cause"),
    [
        (
            {"plants": "id,supply\nP,-4\nQ,1\n", "inbound": INBOUND},
            "",
            "plants.csv, row 2, column 'supply': supply is -4",
        ),
        (
            {"plants": PLANTS, "inbound": INBOUND + "R,S,1\n"},
            "",
            "row 5, column 'plant': there is no plant with id 'R'",
        ),
        ({"plants": PLANTS, "inbound": INBOUND + "P,S,1\n"}, "", "row 5: this lane is repeated from row 2"),
        ({"plants": PLANTS, "inbound": INBOUND + "Q,S,\n"}, "", "row 5, column 'unit_cost': the lane has no unit_cost"),
        ({"plants": PLANTS}, "--inbound-cost-rate 1", "the plants need positions"),
        ({}, "--inbound-cost-rate 1", "there is no table of plants"),
        ({}, "--resource cube", "customers.csv, row 1: there is no column for demand_cube"),
        ({"settings": "resources,cube\n"}, "", "sites.csv, row 1: there is no column for capacity_cube"),
        ({"settings": "resources,a=b\n"}, "", "settings.csv, row 1, column 2: resources holds 'a=b'"),
        ({"settings": "split,perhaps\n"}, "", "row 1, column 2: split must be true or false"),
        ({"settings": "max_open,1\nrisk_rate,2\n"}, "", "row 2: unknown setting 'risk_rate'"),
        ({}, "--extra-objective risk", "needs one of fixed_risk"),
        ({"sites": "id,x,y,capacity,min_load\nS,0,0,5,6\n"}, "", "min_load of site 'S' is 6, above its capacity of 5"),
        ({"sites": "id,x,y,closing_cost\nS,0,0,-1\n"}, "", "row 2, column 'closing_cost': closing_cost is -1"),
    ],
)
def test_bad_input_is_named_with_its_place(texts, flags, cause, tmp_path):
    done = said(tmp_path, flags, **texts)
    assert done.code == 2 and cause in done.err
