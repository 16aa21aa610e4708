"""Each piece of advice is run, and gives the network that it promises."""

import re
from pathlib import Path

import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.cli.main import COMMANDS
from tests.io.samples import write_texts
from tests.io.tables.planner import follow, follow_in_python, run, write_book
from tests.test_released import arguments

PLACED = {"customers": "id,x,y,demand\nA,0,0,10\nB,3,4,20\nC,6,8,5\n", "sites": "id,x,y\nS,0,0\nT,6,8\n"}
UNPLACED = {"customers": "id,demand\nA,10\nB,20\nC,5\n", "sites": "id\nS\nT\n"}
PAIRS = ("A,S", "A,T", "B,S", "B,T", "C,S", "C,T")
MATRIX = ",S,T\nA,1,2\nB,3,4\nC,5,6\n"
KM = [[1, 2], [3, 4], [5, 6]]
PER_UNIT = [[10, 20], [60, 80], [25, 30]]
BY_RATE = [[20, 80], [360, 640], [250, 360]]
STRAIGHT = [[0, 10], [5, 5], [10, 0]]
FINLAND = {
    "customers": "id,x,y,demand\nA,24.39,63.09,1\nB,22.65,61.39,1\n",
    "sites": "id,x,y\nS,25.73,61.12\nT,22.47,61.31\n",
}
SYDNEY = "id,lat,lon,demand\nA,-33.87,151.21,1\nB,-34.42,150.89,1\n"


def listed(header, *factors):
    """A list of lanes whose columns are `KM` times each factor."""
    rows = (",".join([pair, *(str(n * f) for f in factors or [1])]) for n, pair in enumerate(PAIRS, 1))
    return "\n".join([header, *rows]) + "\n"


def case(name, texts, steps, flags="", **expected):
    return pytest.param(texts, [steps] if isinstance(steps, str) else steps, flags, expected, id=name)


CASES = [
    case("rivals", PLACED | {"customers": "id,x,y,Demand (25),Demand (26)\nA,0,0,1,2\n"}, "(26)", demand=[2]),
    case("twin headers", PLACED | {"customers": "id,x,y,demand,demand\nA,0,0,1,2\n"}, "=#5", demand=[2]),
    case("a synonym is right", PLACED | {"customers": "id,x,y,weight,qty\nA,0,0,7,2\n"}, "is right", demand=[2]),
    case("a misspelling", PLACED | {"sites": "id,x,y,capasity\nS,0,0,50\n"}, "the capacity", capacity=[50]),
    case("awkward header", PLACED | {"sites": 'id,x,y,"Rent ""net"" = $"\nS,0,0,5\n'}, "fixed", fixed_cost=[5]),
    case(
        "per-unit site cost", PLACED | {"sites": "id,x,y,Cost (€/t)\nS,0,0,2\n"}, [], handling_cost=[2], fixed_cost=[0]
    ),
    case("other statuses", PLACED | {"sites": "id,x,y,status\nS,0,0,leased\n"}, "to ignore", status=["candidate"]),
    case("a total", PLACED | {"customers": PLACED["customers"] + "Total,,,35\n,,,1\n"}, "skip", demand=[10, 20, 5]),
    case("a footnote", PLACED | {"customers": PLACED["customers"] + "Source: ERP\n"}, "skip", demand=[10, 20, 5]),
    case(
        "a repeated id",
        PLACED | {"customers": "id,branch,x,y,demand\n1,A,0,0,1\n1,B,3,4,2\n"},
        "each row is a customer",
        customer_ids=["A", "B"],
    ),
    case(
        "orders",
        UNPLACED | {"customers": "Order no,name,qty\n71,A,1\n72,B,2\n73,A,4\n74,C,1\n", "lanes": MATRIX},
        "add up",
        demand=[5, 2, 1],
    ),
    case(
        "lanes by name",
        UNPLACED | {"customers": "id,town,demand\n1,A,1\n2,B,1\n3,C,1\n", "lanes": listed("customer,site,km")},
        "match by that",
        distance=KM,
    ),
    case(
        "a matrix by name",
        UNPLACED | {"sites": "id,town\n1,S\n2,T\n", "lanes": MATRIX},
        "match by that",
        site_ids=["S", "T"],
    ),
    case(
        "spare lanes by name",
        PLACED | {"sites": "id,town,x,y\n1,S,0,0\n2,T,6,8\n", "roads": listed("customer,site,km")},
        ["match by that", "holds the distance"],
        distance=KM,
    ),
    case("lanes of others", UNPLACED | {"lanes": listed("customer,site,km") + "Z,S,far\n"}, "unknown", distance=KM),
    case("a wider matrix", UNPLACED | {"lanes": ",S,T,U\nA,1,2,9\nB,3,4,9\nC,5,6,9\nZ,1,,1\n"}, "unknown", distance=KM),
    case("unknown measure", UNPLACED | {"lanes": listed("customer,site,Strecke")}, "is the distance", distance=KM),
    case("a price per tonne", UNPLACED | {"lanes": listed("customer,site,Cost (EUR/t)")}, [], lane_cost=PER_UNIT),
    case("CO2 per tonne", PLACED | {"lanes": listed("customer,site,CO2 [kg/t]")}, [], lane_emissions=PER_UNIT),
    case("per what", PLACED | {"lanes": listed("customer,site,Cost (€/Sack)")}, "is right", lane_cost=PER_UNIT),
    case("per the lane", PLACED | {"lanes": listed("customer,site,Cost (€/Sack)")}, "the whole", lane_cost=KM),
    case(
        "taken for whole",
        PLACED | {"lanes": listed("customer,site,km,cost_per_pallet", 1, 1)},
        "per unit",
        "--column lanes.cost=cost_per_pallet",
        lane_cost=PER_UNIT,
    ),
    case(
        "both prices", PLACED | {"lanes": listed("customer,site,cost,unit_cost", 1, 1)}, "use unit", lane_cost=PER_UNIT
    ),
    case("the whole price", PLACED | {"lanes": listed("customer,site,cost,unit_cost", 1, 1)}, "use cost", lane_cost=KM),
    case("a price by its name", PLACED | {"lanes": listed("customer,site,km,unit_cost", 1, 1)}, [], lane_cost=PER_UNIT),
    case("a matrix of prices", UNPLACED | {"lanes": "€ per t" + MATRIX}, "unit_cost", lane_cost=PER_UNIT),
    case("a matrix of hours", UNPLACED | {"lanes": "Hours" + MATRIX}, "the distance", distance=KM),
    case(
        "a second matrix", UNPLACED | {"lanes": MATRIX, "bid": MATRIX}, "the unit_cost", lane_cost=PER_UNIT, distance=KM
    ),
    case("a second list", UNPLACED | {"lanes": MATRIX, "bid": listed("from,to,Price")}, "the cost", lane_cost=KM),
    case(
        "rival lanes",
        UNPLACED | {"lanes": listed("customer,site,km", 2), "new": listed("customer,site,km")},
        "new",
        distance=KM,
    ),
    case("blank lanes", PLACED | {"lanes": "customer,site,distance\n", "roads": MATRIX}, "the distance", distance=KM),
    case(
        "a matrix of times",
        UNPLACED | {"lanes": MATRIX, "drive time": MATRIX},
        [],
        "--table lanes.time='drive time' --max-lane time=5",
        allowed=[[True, True], [True, True], [True, False]],
    ),
    case(
        "a pivot table",
        UNPLACED | {"lanes": "to,from,km\nA,S,1\n,T,2\nB,S,3\n,T,4\nC,S,5\n,T,6\n"},
        "above",
        distance=KM,
    ),
    case(
        "ids as floats", UNPLACED | {"sites": "id\n7\n8\n", "lanes": MATRIX.replace("S,T", "7.0,8.0")}, [], distance=KM
    ),
    case("dashes for units", UNPLACED | {"lanes": MATRIX.replace("A,", "-,-,-\nA,")}, [], distance=KM),
    case(
        "a rate",
        UNPLACED | {"lanes": listed("to,from,km,Cost (€/tkm)", 1, 2)},
        [],
        "--column lanes.cost_rate=#4",
        lane_cost=BY_RATE,
    ),
    case(
        "words in a matrix",
        UNPLACED | {"lanes": ",S,T\nA,1,-\nB,X,4\nC,5,n/a\n"},
        "no lane",
        allowed=[[True, False], [False, True], [True, False]],
    ),
    case(
        "two modes",
        UNPLACED | {"lanes": "mode," + listed("to,from,km").replace("\n", "\nroad,", 6) + "rail,A,S,9\n"},
        "'road'",
        distance=KM,
    ),
    case(
        "two years",
        PLACED | {"customers": "id,x,y,year,qty\nA,0,0,2025,1\nA,0,0,2026,2\nB,1,1,2026,3\n"},
        "'2026'",
        demand=[2, 3],
    ),
    case(
        "one table of nodes",
        {"nodes": "id,type,x,y,demand,capacity\nA,shop,0,0,10,\nB,shop,3,4,20,\nS,depot,1,1,,50\n"},
        [],
        "--table customers=nodes --table sites=nodes --only customers.type=shop --only sites.type=depot",
        demand=[10, 20],
        capacity=[50],
    ),
    case(
        "two years and no header",
        PLACED | {"customers": "B,1,1,2026,3\nA,0,0,2025,1\nA,0,0,2026,2\n"},
        "'2026'",
        "--column customers.x=#2 --column customers.y=#3 --column demand=#5",
        demand=[3, 2],
    ),
    case(
        "namesakes",
        PLACED | {"customers": "city,x,y,demand\nPortland,0,0,1\nPortland,9,9,2\n"},
        "to be numbered",
        demand=[1, 2],
    ),
    case(
        "a tableau",
        {"plan": "€/t,S,T,Demand\nA,1,2,10\nB,3,4,20\nC,5,6,5\nCapacity,30,25\nFixed cost,7,8\n"},
        [{"lanes": "plan"}, "unit_cost"],
        lane_cost=PER_UNIT,
        capacity=[30, 25],
        fixed_cost=[7, 8],
    ),
    case(
        "a turned tableau",
        {"lanes": "Distances\n,A,B,C,Supply\nS,1,3,5,30\nT,2,4,6,25\nDemand,10,20,5,\n"},
        [],
        distance=KM,
        demand=[10, 20, 5],
        capacity=[30, 25],
    ),
    case("a longer list of sites", PLACED | {"rents": "id,rent\nS,5\nT,7\nU,9\n"}, "the fixed_cost", fixed_cost=[5, 7]),
    case("more roads", PLACED | {"roads": listed("to,from,km") + "Z,S,9\n"}, "the distance", distance=KM),
    case(
        "a map beside a matrix",
        {"lanes": MATRIX, "map": "id,x,y\nA,0,0\nB,1,1\nC,2,2\n"},
        "the positions",
        "--table customers= --table sites= --demand 1",
        distance=KM,
    ),
    case("empty lanes", PLACED | {"lanes": ""}, "do without", distance=STRAIGHT),
    case("other parameters", PLACED | {"parameters": "max_open,1\ncolour,red\n"}, "to ignore", max_open=None),
    case("two lanes tables", UNPLACED | {"lane": MATRIX, "matrix": ",S\nA,1\n"}, "'lane.csv'", distance=KM),
    case(
        "the same ids at both ends",
        {"customers": "id,demand\nA,1\nB,1\n", "sites": "id\nA\nB\n", "lanes": "p,q,km\nA,A,0\nA,B,1\nB,A,2\nB,B,0\n"},
        "'q' holds the customers",
        distance=[[0, 2], [1, 0]],
    ),
    case(
        "a square matrix",
        {"customers": "id,demand\nA,1\nB,1\n", "sites": "id\nA\nB\n", "lanes": ",A,B\nA,0,1\nB,2,0\n"},
        "they are sites",
        distance=[[0, 2], [1, 0]],
    ),
    case("a matrix alone", {"lanes": MATRIX}, ["counts the same", "they are sites"], distance=np.transpose(KM)),
    case(
        "a list alone",
        {"lanes": listed("shop,hub,km")},
        "counts the same",
        "--column lanes.customer=shop --column lanes.site=hub",
        distance=KM,
    ),
    case(
        "sites by their ids",
        {"customers": UNPLACED["customers"], "lanes": MATRIX, "plots": "where,capacity\nT,9\nS,40\n"},
        "holds the sites",
        capacity=[9, 40],
    ),
    case("no sites", {"customers": UNPLACED["customers"], "lanes": MATRIX}, [], distance=KM),
    case("ids from the lanes", {"lanes": MATRIX, "old": "k,v\nA,1\nB,2\nC,3\n"}, "same", distance=KM),
    case(
        "demand apart",
        PLACED | {"customers": "id,x,y\nA,0,0\nB,3,4\n", "orders": "shop,tonnes\nA,1\nB,2\nA,4\n"},
        "holds the demand",
        demand=[5, 2],
    ),
    case(
        "positions apart",
        PLACED | {"customers": UNPLACED["customers"], "map": "id,x,y\nC,6,8\nB,3,4\nA,0,0\n"},
        "the positions",
        distance=STRAIGHT,
    ),
    case(
        "other names for positions",
        {"customers": "id,Breite,Länge,demand\nA,48.14,11.58,1\n", "sites": "id,lat,lon\nS,52.52,13.41\n"},
        "'Breite' is lat",
        customer_xy=[[11.58, 48.14]],
    ),
    case(
        "two kinds of positions",
        {"customers": "id,lat,lon,demand\nA,48.14,11.58,1\n", "sites": "id,x,y\nS,13.41,52.52\n"},
        "'x' is lon",
        site_xy=[[13.41, 52.52]],
    ),
    case(
        "both kinds",
        {"customers": "id,x,y,lat,lon,demand\nA,0,0,5,6,1\n", "sites": "id,x,y,lat,lon\nS,0,0,7,8\n"},
        "use lat and lon",
        site_xy=[[8, 7]],
    ),
    case(
        "some lanes in miles",
        {"customers": SYDNEY, "sites": "id,lat,lon\nS,-33.8,151\n", "lanes": "customer,site,miles\nA,S,14\n"},
        "--miles",
        miles=True,
        distance_unit="miles",
    ),
    case("a plane after all", FINLAND, "on a plane", geographic=False),
    case("y for longitude", FINLAND, "y is the longitude", site_xy=[[61.12, 25.73], [61.31, 22.47]]),
    case(
        "no latitude",
        {"customers": SYDNEY, "sites": "id,lat,lon\nS,151.0,-33.8\n"},
        "swapped",
        site_xy=[[151, -33.8]],
    ),
]


@pytest.mark.parametrize(("texts", "steps", "flags", "expected"), CASES)
def test_advice(texts, steps, flags, expected, tmp_path):
    write_texts(tmp_path, **texts)
    networks = [run(tmp_path, follow(tmp_path, *steps, flags=flags)).network]
    networks += [] if flags else [follow_in_python(tmp_path, *steps)]
    for network in networks:
        for name, value in expected.items():
            assert np.asarray(getattr(network, name)).tolist() == np.asarray(value).tolist(), name


def test_a_workbook_given_as_one_table_offers_its_sheets(tmp_path):
    rows = [line.split(",") for line in MATRIX.split()]
    book = write_book(tmp_path / "roads.xlsx", {"Notes": [["see the next sheet"]], "Road km": rows})
    (folder := tmp_path / "tables").mkdir()
    flags = follow(write_texts(folder, **UNPLACED), "'Road km'", flags=f"--lanes '{book}'")
    assert run(folder, flags).network.distance.tolist() == KM


def test_every_flag_that_the_source_names_is_taken_by_some_command():
    taken = {flag for command in ("", *COMMANDS) for flag in arguments(command)}
    root = Path(sf.__file__).parent
    sources = (
        path.read_text(encoding="utf-8") for part in ("io", "model", "cli") for path in (root / part).rglob("*.py")
    )
    named = {flag for text in sources for flag in re.findall(r"(?<![\w-])--[a-z][a-z-]*[a-z]", text)}
    assert len(named) > 30 and named <= taken
