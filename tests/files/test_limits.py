"""Input that is damaged or too large ends in a clear error."""

import random
import subprocess
import sys
import zipfile

import pytest

from engine import InputError, Scenario, load
from engine.audits import audit_files
from engine.files.reading import read_files
from engine.files.tables import tables_of
from engine.files.workbook import workbook_bytes
from engine.files.writing import csv_files, frame_rows, zip_bytes
from tests.delivery.cases import solved
from tests.files.saved import files, read, tables

DIMACS = b"3 2 10 1\n0 0 0 20 5 0.1\n1 3 4 2 9 0 4 0.2\n2 6 8 0 9 1 3 0.3\n"
VRPLIB = b"""NAME : t\nDIMENSION : 3\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 9\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 1 1
DEMAND_SECTION\n1 0\n2 4\n3 5\nDEPOT_SECTION\n1\n-1\nEOF\n"""
EXPLICIT = VRPLIB.replace(b"EUC_2D", b"EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW").replace(
    b"EOF", b"EDGE_WEIGHT_SECTION\n7 8 9"
)
SPLINTERS = [
    *(
        b"",
        b"\n",
        b"\r",
        b",",
        b";",
        b'"',
        b"\0",
        b"\xff",
        b" ",
        b"-",
        b".",
        b"0",
        b":",
        b"%",
        b"nan",
        b"1e400",
        b"9" * 30,
    ),
    *(
        b"2027-13-01",
        b"01/02/2027",
        b"9999-12-31",
        b"Mon",
        b"Total",
        b"id",
        b"depot",
        "²٣".encode(),
        b"sep=;\n",
        b"9" * 5000,
    ),
]


def damaged(data, chance):
    for _ in range(chance.randint(1, 4)):
        at = (
            chance.randrange(len(data) + 1)
            if chance.random() < 0.6
            else chance.randrange(min(len(data), 80) + 1)
        )
        data = data[:at] + chance.choice(SPLINTERS) + data[at + chance.choice((0, 0, 1, 3, 20)) :]
    return data


def with_one_damaged(saved, chance):
    name = chance.choice(sorted(saved))
    return saved | {name: damaged(saved[name], chance)}


@pytest.mark.parametrize("kind", ["csv", "matrix", "zip", "xlsx", "dat", "vrp", "explicit"])
def test_fuzzing_ends_in_a_scenario_or_an_input_error(kind):
    bakery = files(tables("bakery"))
    saved = {
        "csv": bakery,
        "matrix": files(tables("crossdock_markets")),
        "zip": {"a.zip": zip_bytes(bakery)},
        "xlsx": {"a.xlsx": workbook_bytes(tables_of(load("supermarkets_small")))},
        "dat": {"a.dat": DIMACS},
        "vrp": {"a.vrp": VRPLIB},
        "explicit": {"a.vrp": EXPLICIT},
    }[kind]
    assert isinstance(read_files(saved).scenario, Scenario)
    chance, refused = random.Random(kind), 0
    for _ in range(500):
        try:
            assert isinstance(read_files(with_one_damaged(saved, chance)).scenario, Scenario)
        except InputError:
            refused += 1
    assert refused > 50


def test_fuzzing_a_route_sheet_ends_in_a_result_or_an_input_error():
    scenario, chance, refused = load("bakery"), random.Random(0), 0
    saved = csv_files(
        {name: frame_rows(frame.head(12)) for name, frame in solved(scenario, "direct").tables().items()}
    )
    for _ in range(300):
        try:
            plan = with_one_damaged(
                {name: saved[name] for name in ("route_sheet.csv", "production.csv")}, chance
            )
            assert audit_files("delivery", scenario, plan).cost >= 0
        except InputError:
            refused += 1
    assert refused > 50


def test_the_limits_themselves_are_taken():
    sites = "id,x,y,demand\n" + "".join(f"S{n},{n % 70},{n // 70},1\n" for n in range(5000))
    assert read(sites=sites, settings="name,value\ndays,366").scenario.demand.shape == (5000, 366)


def bomb(path, member):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("[Content_Types].xml" if path.suffix == ".xlsx" else "notes", "")
        with archive.open(member, "w", force_zip64=True) as stream:
            for _ in range(1100 if path.suffix == ".zip" else 210):
                stream.write(b"0" * 2**20)


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize(
    ("name", "make", "words"),
    [
        ("a.zip", lambda path: bomb(path, "sites.csv"), "more than 200 MB"),
        ("a.xlsx", lambda path: bomb(path, "xl/sharedStrings.xml"), "more than 200 MB"),
        ("a.dat", lambda path: path.write_bytes(DIMACS.replace(b"3 2 ", b"3 1000000000 ")), "at most 366"),
        ("a.vrp", lambda path: path.write_bytes(VRPLIB.replace(b": 3", b": 1000000000")), "DIMENSION"),
        ("sites.csv", lambda path: path.write_text("id,x,y\n" + "a,1,1\n" * 20_000_000), "5,000 sites"),
    ],
)
def test_input_past_a_limit_is_refused_under_a_cap_on_memory(name, make, words, tmp_path):
    make(tmp_path / name)
    program = (
        "import resource; resource.setrlimit(resource.RLIMIT_DATA, (2**30,) * 2); import engine.cli.__main__"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, "check", tmp_path / name], capture_output=True, text=True
    )
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr


def test_a_demand_table_past_the_last_day_is_refused():
    for demand in (
        "site,day,quantity\nA,1000000000,1",
        "site,day,quantity\nA,400,1",
        "site,2027-01-01,2031-01-01\nA,1,1",
    ):
        with pytest.raises(InputError, match="366"):
            read(sites="id,x,y\nA,0,0", demand=demand)
