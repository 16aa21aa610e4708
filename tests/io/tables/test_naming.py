"""The ways to say where a table is: several of them, a sheet, a range, an id of several columns, and bare numbers."""

import io
import zipfile

import numpy as np
import pytest

import scnd_fast as sf
from tests.io.samples import write_texts
from tests.io.tables.planner import RATES, follow, run, write_book

CUSTOMERS = "id,x,y,demand\nA,0,0,10\nB,3,4,20\nC,6,8,5\n"
OWN = "id,x,y,capacity,fixed_cost\nS,0,0,30,7\n"
UNPLACED = {"customers": "id,demand\nA,10\nB,20\nC,5\n", "sites": "id\nS\nT\n"}
KM = [[1, 2], [3, 4], [5, 6]]
ROADS = [[None, "S", "T"], ["A", 1, 2], ["B", 3, 4], ["C", 5, 6]]
BOTH = "--table sites=own --table sites=hired"


@pytest.mark.parametrize(
    "hired",
    ["id,x,y,capacity,fixed_cost\nT,6,8,25,9\n", "Offers\nFixed Cost;Note;Y;X;Depot;capacity\n9;new;8;6;T;25\n"],
)
def test_two_tables_of_sites_are_joined(hired, tmp_path):
    write_texts(tmp_path, customers=CUSTOMERS, own=OWN, hired=hired)
    files = [tmp_path / "own.csv", tmp_path / "hired.csv"]
    for network in (
        run(tmp_path, BOTH).network,
        run(tmp_path, "--table sites=own --table site=hired --table sites=own.csv").network,
        run(tmp_path, f"--sites {files[0]} --sites {files[1]}").network,
        sf.load(tmp_path, tables={"sites": ["own", "hired"]}, **RATES),
        sf.from_tables(tmp_path / "customers.csv", files, **RATES),
    ):
        assert (network.site_ids, network.site_xy.tolist()) == (("S", "T"), [[0, 0], [6, 8]])
        assert (network.capacity.tolist(), network.fixed_cost.tolist()) == ([30, 25], [7, 9])


@pytest.mark.parametrize(
    ("hired", "said"),
    [
        ("", "hired.csv is empty"),
        ("id,x,y,capacity\nT,6,8,25\n", "hired.csv has no 'fixed_cost', which is therefore blank"),
        ("id,x,y,capacity,fixed_cost\n\nT,6,8,big,9\n", "row 3 of hired.csv, column 'capacity'"),
        ("id,x,y,capacity,fixed_cost\nS,6,8,25,9\n", "repeated from row 2 of own.csv"),
        ("id,x,y,capacity,fixed_cost\nT,6,8,25,9,000\n", "row 2 of hired.csv: the row has 6 cells"),
        ("id,x,y,capacity,fixed_cost (£)\nT,6,8,25,9\n", "are joined, and nothing is converted"),
    ],
)
def test_what_is_amiss_in_a_joined_table_is_named_where_it_is(hired, said, tmp_path):
    own = OWN.replace("fixed_cost", "fixed_cost (€)") if "£" in hired else OWN
    assert said in run(write_texts(tmp_path, customers=CUSTOMERS, own=own, hired=hired), BOTH).err


def test_skipping_a_total_in_one_table_spares_that_row_of_the_other(tmp_path):
    hired = "id,x,y,capacity,fixed_cost\nT,6,8,25,9\nTotal,,,25,9\n"
    write_texts(tmp_path, customers=CUSTOMERS, own=OWN + "U,1,1,5,5\n", hired=hired)
    assert run(tmp_path, follow(tmp_path, "skip totals", flags=BOTH)).network.site_ids == ("S", "U", "T")


def test_lanes_are_joined_too(tmp_path):
    write_texts(tmp_path, **UNPLACED, north=",S,T\nA,1,2\n", south=",T,S\nB,4,3\nC,6,5\n")
    assert run(tmp_path, "--table lanes=north --table lanes=south").network.distance.tolist() == KM
    write_texts(tmp_path, north="to,from,km\nA,S,1\nA,T,2\nB,S,3\n", south="site,customer,dist\nT,B,4\nS,C,5\nT,C,6\n")
    assert run(tmp_path, "--table lanes=north --table lanes=south").network.distance.tolist() == KM


@pytest.mark.parametrize(
    "flags",
    [
        "--table lanes='haulage.xlsx!Road km!A1:C4'",
        "--table lanes='Road km!$A$1:$C$4'",
        "--table lanes='haulage!road km!a:c'",
        "--table lanes=\"haulage.xlsx!'Road km'!B2:C4\"",
        "--table lanes='haulage.xlsx!Plain!'",
        "--table lanes='{}/haulage.xlsx!Road km!A:C'",
        "--lanes '{}/haulage.xlsx!Plain!'",
        "--lanes {}/haulage.xlsx --table lanes='Road km!A:C'",
    ],
)
def test_a_sheet_or_a_range_of_a_workbook_in_the_folder(flags, tmp_path):
    write_book(tmp_path / "haulage.xlsx", {"Plain!": ROADS, "Road km": [[*row, None, 99] for row in ROADS]})
    assert run(write_texts(tmp_path, **UNPLACED), flags.format(tmp_path)).network.distance.tolist() == KM


@pytest.mark.parametrize(("name", "flags"), [("haulage", ""), ("haulage", "--table lanes=haulage"), ("lanes", "")])
def test_the_sheet_that_is_offered_is_accepted(name, flags, tmp_path):
    write_book(tmp_path / f"{name}.xlsx", {"Notes": [["see the next sheet"]], "Road km": ROADS})
    write_texts(tmp_path, **UNPLACED)
    assert run(tmp_path, follow(tmp_path, "Road km", flags=flags)).network.distance.tolist() == KM


def test_ranges_of_one_sheet_or_of_one_text_file(tmp_path):
    rows = [["id", "x", "y", "demand", None, "id", "x", "y"], ["A", 0, 0, 4, None, "S", 3, 4], ["Total", 0, 0, 4]]
    book = write_book(tmp_path / "plan.xlsx", {"Data": rows})
    write_texts(tmp_path, text="\n".join(",".join("" if cell is None else str(cell) for cell in row) for row in rows))
    for source, name in ((book, "Data"), (tmp_path, "Data"), (tmp_path, "text"), (tmp_path / "text.csv", "text")):
        network = run(source, f"--table customers={name}!A1:D2 --table sites={name}!F:H").network
        assert (network.customer_ids, network.distance.tolist()) == (("A",), [[5]])
    assert "A1:D3, row 3, column 'id'" in run(book, "--table customers=Data!A1:D3 --table sites=Data!F:H").err
    assert "has no sites" in run(book, "--table customers=Data!A1:D2 --table sites=Data!Z:X").err


@pytest.mark.parametrize(
    "lanes",
    ["customer,North small,North large\nA,1,2\n", "customer,Plot,Size,km\nA,North,large,2\nA,North,small,1\n"],
)
def test_an_id_of_several_columns(lanes, tmp_path):
    sites = "Plot,Size,capacity\nNorth,small,5\nNorth,large,9\n"
    write_texts(tmp_path, customers="id,demand\nA,1\n", sites=sites, lanes=lanes)
    flags = "--column sites.id=Plot+Size --column exclusive_group=Plot"
    done = run(tmp_path, flags + " --column lanes.site=Plot+Size" * ("Plot" in lanes))
    assert (done.network.site_ids, done.network.distance.tolist()) == (("North small", "North large"), [[1, 2]])
    assert done.network.exclusive_group == ("North", "North") and "not used" not in done.err
    assert "no column 'Plot+Shape'" in run(tmp_path, "--column sites.id=Plot+Shape").err


@pytest.mark.parametrize(
    "customers",
    [
        "id x y demand\nNY 0 0 1200\nLA 3 4 20\n",
        'Shops of 2026\n\n id  x y demand\n "NY" 0.0 0 1,200\n LA  3.5 4 20\n',
        "id   x   y   Annual demand   Town\nNY   0   0      1200      New York\nLA   3   4        20      Venice\n",
    ],
)
def test_a_file_parted_by_spaces(customers, tmp_path):
    network = run(write_texts(tmp_path, customers=customers, sites="id x y\nS 0 0\n")).network
    assert (network.customer_ids, network.demand.tolist()) == (("NY", "LA"), [1200, 20])


def test_names_with_spaces_are_not_parted_in_silence(tmp_path):
    lanes = "customer,DC 1,Lyon 2\nA,1,2\n"
    for header in ("id", "Site ID", "Depot Nr"):
        write_texts(tmp_path, customers="id,demand\nA,1\n", sites=f"{header}\nDC 1\nDC 2\nLyon 2\n", lanes=lanes)
        assert run(tmp_path).network.site_ids == ("DC 1", "DC 2", "Lyon 2")
    refused = run(write_texts(tmp_path, customers="id x y demand\nNew York 0 0 1\nLA 3 4 2\nSan Jose 1 1 1\n"))
    assert refused.code == 2 and "put quotes around names" in refused.err


@pytest.mark.parametrize("lanes", ["1 2\n3 4\n5 6\n", "1,3,5,\n2,4,6,\n", "Road distances\n1;2\n3;4\n5;6\n"])
@pytest.mark.parametrize("places", [UNPLACED, {"customers": "id,demand\n1,1\n2,1\n3,1\n", "sites": "id\n1\n2\n"}])
def test_a_matrix_without_ids_goes_by_its_shape(lanes, places, tmp_path):
    done = run(write_texts(tmp_path, **places, lanes=lanes))
    assert done.network.distance.tolist() == KM and "matched by position" in done.err and not done.warnings


def test_a_square_one_is_in_doubt_and_one_of_another_shape_is_refused(tmp_path):
    write_texts(tmp_path, **UNPLACED | {"customers": "id,demand\nA,1\nB,1\n"}, lanes="1,2\n3,4\n")
    assert "rows are read as customers" in run(tmp_path).warnings[0]
    assert run(tmp_path, follow(tmp_path, "they are sites")).network.distance.tolist() == [[1, 3], [2, 4]]
    assert run(write_texts(tmp_path, lanes="1,2\n3,4\n5,6\n")).code == 2


@pytest.mark.parametrize("lanes", [",p,q\nC,5,6\nA,1,2\nB,3,4\n", ",T,S\na1,2,1\na2,4,3\na3,6,5\n"])
def test_going_by_position_keeps_the_labels_that_are_ids(lanes, tmp_path):
    write_texts(tmp_path, **UNPLACED, lanes=lanes)
    assert run(tmp_path, follow(tmp_path, "--in-order")).network.distance.tolist() == KM


@pytest.mark.parametrize("rename", [str.upper, lambda name: name.replace("/", "\\")], ids=["case", "backslashes"])
def test_a_workbook_whose_parts_are_spelt_otherwise_is_not_damaged(rename, tmp_path):
    sf.save(network := sf.example("paper"), path := tmp_path / "network.xlsx")
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as before, zipfile.ZipFile(path, "w") as after:
        for name in before.namelist():
            after.writestr(rename(name), before.read(name).replace(b"worksheets/sheet", b"worksheets\\sheet"))
    assert sf.load(path) == network


@pytest.mark.parametrize(
    ("texts", "flags", "step"),
    [
        ({"lanes": "customer,site,cost\n{}"}, "", "per unit"),
        ({"lanes": ",S,T\nA,3,4\nB,4,3\nC,3,5\n"}, "--matrix cost", "per unit"),
        ({"lanes": ",S,T\nA,1,1\nB,1,1\nC,1,1\n", "bid": "to,from,cost\n{}"}, "--table lanes.cost=bid", "per unit"),
    ],
)
def test_a_price_that_looks_per_unit_is_doubted_wherever_it_stands(texts, flags, step, tmp_path):
    listed = "A,S,3\nA,T,4\nB,S,4\nB,T,3\nC,S,3\nC,T,5\n"
    texts = {name: text.format(listed) for name, text in texts.items()}
    write_texts(tmp_path, **UNPLACED | {"sites": "id,fixed_cost\nS,200\nT,300\n"}, **texts)
    network = run(tmp_path, follow(tmp_path, step, flags=flags)).network
    assert np.asarray(network.lane_cost).tolist() == [[30, 40], [80, 60], [15, 25]]


@pytest.mark.parametrize(("fixed", "prices"), [(2000, (3, 7, 1)), (10, (3, 4, 3))], ids=["grows", "no sliver"])
def test_one_sign_alone_is_no_doubt(fixed, prices, tmp_path):
    lanes = "customer,site,cost\n" + "".join(f"{name},S,{price}\n" for name, price in zip("ABC", prices, strict=True))
    assert run(write_texts(tmp_path, **UNPLACED | {"sites": f"id,fixed_cost\nS,{fixed}\n"}, lanes=lanes)).warnings == []


@pytest.mark.parametrize(
    ("sites", "lanes", "distance"),
    [
        ("id\nS\nT\n", ",T\n1,3\n2,4\n", [[np.inf, 3], [np.inf, 4]]),
        ("id\n1\n2\n", "0,2\n1,5\n", [[np.inf, 5], [np.inf, np.inf]]),
        ("Depot Nr\nDC 1\n", "0,1,2\nDC 1,3,4\n", [[3], [4]]),
    ],
)
def test_a_matrix_with_ids_is_never_taken_for_a_bare_one(sites, lanes, distance, tmp_path):
    write_texts(tmp_path, customers="id,demand\n1,1\n2,1\n", sites=sites, lanes=lanes)
    assert run(tmp_path).network.distance.tolist() == distance
