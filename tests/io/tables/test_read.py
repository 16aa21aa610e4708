import numpy as np
import pytest

import scnd_fast as sf
from scnd_fast.io import source
from scnd_fast.io.tables.sources import delimited
from tests.io.samples import TABLES, tabled_network, write_texts

CLEAN = {
    "customers": "id,x,y,demand\nA,0,0,10\nB,3,4,20\n",
    "sites": "id,x,y,capacity\nS,0,0,50\nT,3,0,50\n",
    "settings": "cost_rate,1\nemission_rate,2\n",
}
UNPLACED = {"customers": "id,demand\nA,10\nB,20\nC,5\n", "sites": "id\nS\nT\n"}


@pytest.fixture
def load(tmp_path):
    def load(options=None, **texts):
        return sf.load(write_texts(tmp_path, **CLEAN | texts), **options or {})

    return load


@pytest.mark.parametrize(
    ("table", "text", "cause"),
    [
        ("customers", 'id,x,y,demand\nA,0,0,"1,234"\n', "row 2, column 'demand': '1,234' is ambiguous"),
        ("customers", "id;x;y;demand\nA;0;0;1.234\n", "'1.234' is ambiguous"),
        ("customers", "id,x,y,demand\nA,0,0,1,234\nB,0,0,5\n", "row 2: the row has 5 cells"),
        ("customers", "id,x,y,demand,note\nA,0,0,1,234,\nB,0,0,5,\nC,0,0,5,\n", "row 2: the row has 6 cells"),
        ("customers", "id;x;y;demand\nA;0;0;1,5\nB;0;0;2,5\nC;0;0;3.5\n", "row 4, .* with a decimal comma"),
        ("customers", "id,x,y,demand\nA,0,0,1\nB,1,1,2\nTotal,1,1,3\n", "row 4, column 'id': .* totals row"),
        ("customers", "id,x,y,demand\nA,0,0,1\n,,,1\n", "row 3, column 'id': the id is blank"),
        ("customers", "Title\n\nid,x,y,demand\n\nA,0,0,\n", "row 5, column 'demand': demand is blank"),
        ("customers", "id,x,y,demand\nA,0,0,-1\n", "must not be negative"),
        ("customers", "id,x,y,demand\nA,0,0,nan\n", "'nan' is not a number"),
        ("customers", "id,x,y,demand\nA,0,0,1e999\n", "demand is inf"),
        ("customers", "id,x,y,demand\nA,0,0,1_0\n", "'1_0' is not a number"),
        ("customers", "id,x,y,demand\nA,0,0,1\nA,0,0,1\n", "row 3, .* repeated from row 2"),
        ("customers", 'id,x,y,demand,note\nA,0,0,1,"big\nB,0,0,1,\n', "row 2: a quotation mark"),
        ("customers", "id,x,y,Demand (2025),Demand (2026)\nA,0,0,1,2\n", "could each be demand"),
        ("customers", "id,x,y,tonnes\nA,0,0,1\n", "--column customers.demand=tonnes"),
        ("customers", "id,x,demand\nA,0,1\n", "no column for y"),
        ("customers", "id,demand\nA,1\n", r"no positions \(x and y\)"),
        ("customers", "id,x,y,demand\n", "has no customers"),
        ("sites", "id,x,y,capacity\nS,0,0,5\nT,0,0,5\nU,0,0", "row 4: the row has 3 cells"),
        ("sites", "id,lat,lon\nS,0,0\n", r"no positions \(x and y\)"),
        ("sites", "id,x,y,status\nS,0,0,maybe\n", "'maybe' is not candidate, open or closed"),
        ("sites", "id,x,y,fixed_cost\nS,0,0,$5\nT,0,0,€5\n", "mixes"),
        ("lanes", "", "is empty"),
        ("lanes", "km,P1,P2\n", "the ids of the matrix do not match"),
        ("lanes", "customer,site,distance\nA,s,1\n", "no site with id 's'. Did you mean 'S'"),
        ("lanes", "customer,site,distance\nA,S,1\nA,S,2\n", "row 3: this lane is repeated from row 2"),
        ("lanes", "customer,site,road\nA,S,1\n", "no column for distance"),
        ("lanes", "customer,site,allowed\nA,S,perhaps\n", "not true or false"),
        ("lanes", ",S,T,U\nA,1,2,3\n", "column 4: there is no site with id 'U'"),
        ("lanes", "a,b,c\nA,S,1\n", "no column for distance or unit_cost or cost"),
        ("settings", "cost_rate,1\n", "emission_rate is missing.* --emission-rate"),
        ("settings", "max_opne,1\ncost_rate,1\n", "row 1: unknown setting 'max_opne'. Did you mean 'max_open'"),
        ("settings", "cost_rate,0,05\n", "split in two"),
        ("settings", "setting,value\ncost_rate,0,05\n", "row 2: the row has 3 cells"),
        ("settings", "cost_rate,1\nCost Rate,2\n", "set twice"),
        ("settings", "max_open,2.5\n", "whole number"),
        ("settings", "version,4\n", "version 4"),
    ],
)
def test_a_fault_names_its_file_and_cause(load, table, text, cause):
    with pytest.raises(sf.InputError, match=cause) as caught:
        load(**{table: text})
    assert table in str(caught.value) or "is missing" in cause


def test_all_faults_come_at_once(load):
    with pytest.raises(sf.InputError) as caught:
        load(
            customers='id,lat,lon,demand\nA,4500000,0,"1,234"\nB,1,1,\nTotal,,,9\n',
            sites="id,lat,lon,capacity\nS,0,0,big\n",
            lanes="customer,site,distance\nA,X,1\n",
            settings="cost_rate,1\n",
        )
    _, *lines, advice = str(caught.value).splitlines()[:-1]
    assert "--skip-rows customers=4" in advice
    causes = ["totals row", "ambiguous", "demand is blank", "'big'", "lat is 4,500,000", "'X'", "emission_rate"]
    assert [cause in line for cause, line in zip(causes, lines, strict=True)] == [True] * 7


def test_a_flood_of_faults_is_counted(load):
    with pytest.raises(sf.InputError, match="and 480 more"):
        load(customers="id,x,y,demand\n" + "".join(f"C{row},0,0,none\n" for row in range(500)))


@pytest.mark.parametrize(
    ("text", "decimal", "demand"),
    [
        ('id,x,y,demand\nA,0,0,"1,234"\n', ".", 1234),
        ('id,x,y,demand\nA,0,0,"1,234"\n', ",", 1.234),
        ('id,x,y,demand\nA,0.5,0,"1,234"\n', None, 1234),
        ("id,x,y,demand\nA,0,0,1.234\n", None, 1.234),
        ("id,x,y,demand\nA,0,0,1.234\n", ",", 1234),
        ("id;x;y;demand\nA;0,5;0;1.234\n", None, 1234),
        ("id;x;y;demand\nA;0;0;0,234\n", None, 0.234),
        ("id;x;y;demand\nA;0;0;1.234.567\n", None, 1234567),
        ('id,x,y,demand\nA,0,0,"12,34,567"\n', None, 1234567),
    ],
)
def test_evidence_or_an_option_settles_the_decimal_mark(load, text, decimal, demand):
    assert load({"decimal": decimal}, customers=text).demand.tolist() == [demand]


def test_degrees_have_no_thousands_and_say_little_about_other_columns(load):
    sites = "id;lat;lon\nS;33.868° S;151,209\n"
    assert load(customers="id;lat;lon;demand\nA;1;1;1\n", sites=sites).site_xy.tolist() == [[151.209, -33.868]]
    with pytest.raises(sf.InputError, match="ambiguous"):
        load(customers="id;lat;lon;demand\nA;48.1371;11.5754;1.250\n", sites=sites)


@pytest.mark.parametrize(
    "lanes",
    [
        "site,customer,km\nT,B,4\nS,A,1\nT,A,2\nS,B,3\nT,C,6\n",
        "Road distances\n,T,S\nB,4,3\nC,6,\nA,2,1\n",
        "site,C,B,A,Remarks\nS,,3,1,new\nT,6,4,2,\n",
        "customer,s,t\nA,1,2\nB,3,4\nC,inf,6\n",
    ],
)
def test_lanes_are_matched_by_id(load, lanes):
    network = load(**UNPLACED, lanes=lanes)
    assert network.distance.tolist() == [[1, 2], [3, 4], [np.inf, 6]]
    assert network.allowed.tolist() == [[True, True], [True, True], [False, True]]


def test_a_matrix_over_numeric_ids_finds_its_direction(load):
    places = {"customers": "id,demand\n1,1\n2,1\n3,1\n", "sites": "id\n1\n2\n"}
    assert load(**places, lanes=",1,2\n1,1,2\n2,2,1\n3,5,6\n").distance.tolist() == [[1, 2], [2, 1], [5, 6]]
    assert load(**places, lanes=",1,2,3\n1,1,2,5\n2,2,1,6\n").distance.tolist() == [[1, 2], [2, 1], [5, 6]]


def test_lane_values_make_a_rate_needless(load):
    lanes = "customer,site,distance,cost,co2\nA,S,1,7,8\nB,S,3,9,10\nC,T,1,1,1\n"
    sites = "id,handling cost\nS,0.5\nT,\n"
    network = load(customers=UNPLACED["customers"], sites=sites, lanes=lanes, settings="setting,value\n")
    assert sf.evaluate(network, ["S", "S", "T"]).objectives.tolist() == [17 + 15, 19, 75]


@pytest.mark.parametrize(
    "settings",
    [
        "Max Open,cost rate,emission rate,limit_emissions\n1,0.5,2,900\n",
        "Parameter;Value;Unit\nmax_open;1\ncost_rate;0,5;€/km\nemission_rate;2;\nlimits.emissions;900\nmin_open;\n",
        "Assumptions\nWhat,How much\nmax_open,1\ncost_rate,.5\nemission_rate,2\nemissions cap,900\nmax_distance,inf\n",
    ],
)
def test_layouts_of_settings(load, settings):
    assert load(settings=settings) == load(settings=CLEAN["settings"]).replace(
        max_open=1, cost_rate=0.5, limits={"emissions": 900}
    )


def test_chosen_columns(load):
    customers = "ID,NAME,x,y,lat,lon,demand,POP\n1,A,0,0,5,6,1,70\n"
    texts = {"customers": customers, "sites": "id,x,y,lat,lon,status\nS,0,0,7,8,active\n"}
    columns = {"demand": "pop", "customers.id": "NAME", "status": ""}
    with pytest.raises(sf.InputError, match="both x, y and lat, lon"):
        load({"columns": columns}, **texts)
    network = load({"columns": columns | {"x": "", "y": ""}}, **texts)
    assert (network.customer_ids, network.demand.tolist(), network.geographic) == (("A",), [70], True)
    for wrong, cause in [
        ({"capacity": "Pallets"}, "has a column 'Pallets'"),
        ({"sites.capacity": "Pallets"}, "no column 'Pallets'"),
        ({"demnad": "POP"}, "Did you mean 'demand'"),
        ({"stores.id": "POP"}, "the tables are"),
    ]:
        with pytest.raises(sf.InputError, match=cause):
            load({"columns": wrong})


def test_size_limits(load, monkeypatch):
    rows = "".join(f"P{row},0,0,1\n" for row in range(16_000))
    with pytest.raises(sf.InputError, match="past the limit of 250,000,000 lanes"):
        load(customers=f"id,x,y,demand\n{rows}", sites=f"id,x,y,capacity\n{rows}")
    monkeypatch.setattr(delimited, "MAX_ROWS", 5000)
    with pytest.raises(sf.InputError, match="past the limit of 5,000 rows"):
        load(customers=f"id,x,y,demand\n{rows}")
    monkeypatch.setattr(source, "MAX_BYTES", 10)
    with pytest.raises(sf.InputError, match="MB for one file"):
        load()


def columns_of(rows):
    return {title: [row[column] for row in rows[1:]] for column, title in enumerate(rows[0])}


@pytest.mark.parametrize("kind", ["dict", "arrays", "records", "pandas", "indexed pandas", "polars"])
def test_tables_in_memory(kind):
    def frame(name):
        columns = columns_of(TABLES[name])
        if kind == "arrays":
            return {title: np.array(values) for title, values in columns.items()}
        if kind == "records":
            return [dict(zip(TABLES[name][0], row, strict=True)) for row in TABLES[name][1:]]
        if kind == "polars":
            return pytest.importorskip("polars").DataFrame(columns, strict=False)
        if "pandas" in kind:
            plain = pytest.importorskip("pandas").DataFrame(columns).convert_dtypes()
            return plain.set_index(TABLES[name][0][: 1 + (name == "lanes")]) if "indexed" in kind else plain
        return columns

    tables = [frame(name) for name in ("customers", "sites", "lanes")]
    assert sf.from_tables(*tables, settings=frame("settings")) == tabled_network()
    assert sf.from_tables(*tables, settings=dict(TABLES["settings"][1:])) == tabled_network()
    assert sf.from_tables(*tables, max_open=2, cost_rate=0.08, emission_rate=0.06) == tabled_network()


def test_gaps_in_a_frame():
    pandas = pytest.importorskip("pandas")
    customers = pandas.DataFrame({"demand": [1, 2]}, index=["A", "B"])
    sites = pandas.DataFrame({"id": ["S", "T"], "capacity": pandas.array([5, None], dtype="Int64")})
    distances = pandas.DataFrame([[1, None], [3, 4]], index=["B", "A"], columns=["S", "T"])
    network = sf.from_tables(customers, sites, distances, cost_rate=1, emission_rate=1)
    assert (network.distance.tolist(), network.capacity.tolist()) == ([[3, 4], [1, np.inf]], [5, np.inf])
    with pytest.raises(sf.InputError, match="the customers table, row 2, column 'demand': demand is blank"):
        sf.from_tables(customers.assign(demand=[1, np.nan]), sites, distances)
    with pytest.raises(sf.InputError, match="differ in length"):
        sf.from_tables({"id": ["A"], "demand": [1, 2]}, sites)
