"""The same scenario, however its files are encoded and laid out."""

import io
import re
import zipfile

import openpyxl
import pytest

from engine import InputError, load, samples
from engine.files.reading import read_files
from engine.files.workbook import workbook_bytes
from engine.files.writing import zip_bytes
from tests.files.saved import files, read, tables, text

SAMPLES = ("grocer", "farm_produce", "crossdock_markets")
SYNONYMS = {"id": "Store ID", "lat": "Latitude", "lon": "lng", "demand": "Demand (cases)", "site": "Store"}


def titled(rows):
    return [["Export of 3 March"], [], *rows]


def gappy(rows):
    return [[], *(line for row in rows for line in (["", row[0], "", *row[1:], ""], [""] * 3))]


def shouted(rows):
    return [[f" {cell.upper().replace('_', ' ')} " for cell in rows[0]], *rows[1:]]


def renamed(rows):
    return [[SYNONYMS.get(cell, cell) for cell in rows[0]], *rows[1:]]


def totalled(rows):
    return [*rows, ["Total", *[""] * (len(rows[0]) - 2), "" if len(rows[0]) < 3 else "12"]]


def european(rows):
    return [[re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows]


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("change", [titled, gappy, shouted, renamed, totalled])
def test_layouts(sample, change):
    changed = {name: change(rows) for name, rows in tables(sample).items()}
    assert read_files(files(changed)).scenario == load(sample)
    assert read_files({"book.xlsx": workbook_bytes(changed)}).scenario == load(sample)


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("separator", [";", "\t"])
def test_separators_with_either_decimal_mark(sample, separator):
    for change in (list, european):
        changed = {name: change(rows) for name, rows in tables(sample).items()}
        assert read_files(files(changed, separator)).scenario == load(sample)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(encoding):
    assert read_files(files(tables("grocer"), encoding=encoding)).scenario == load("grocer")


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Café Müller, Besançon"),
        ("cp1250", "Sklep Łódź, Białystok"),
        ("cp1251", "Магазин Москва"),
        ("cp932", "東京ストア"),
    ],
)
def test_windows_code_pages_are_told_apart_and_named(encoding, name):
    reading = read_files({"sites.csv": f'id,name,x,y\n1,"{name}",0,0\n'.encode(encoding)})
    assert reading.scenario.sites[0].name == name
    assert encoding in str(reading.warnings[0])


def test_one_damaged_byte_or_split_accents_do_not_spoil_the_other_names():
    reading = read_files(
        {"sites.csv": "id,x,y\nCafe\u0301,0,0\nMüller,1,1\nZoë,1,2\nA".encode() + b"\xff,2,2"}
    )
    assert [site.id for site in reading.scenario.sites] == ["Café", "Müller", "Zoë", "A\ufffd"]
    assert reading.warnings[0].row == 5


def test_a_sep_line():
    saved = {
        f"{name}.csv": ("sep=|\r\n" + text(rows, "|")).encode() for name, rows in tables("bakery").items()
    }
    assert read_files(saved).scenario == load("bakery")


def test_a_zip_with_an_outer_folder_litter_and_loose_names():
    saved = {f"My plan/{name.upper()}": data for name, data in files(tables("bakery")).items()}
    litter = {"__MACOSX/My plan/._SITES.CSV": b"\0\5\x16\7", "My plan/.DS_Store": b"\0"}
    assert read_files({"plan.zip": zip_bytes(saved | litter)}).scenario == load("bakery")


def test_sheet_names_in_any_case_and_spacing():
    book = {
        " Sites": [["id", "x", "y"], ["A", 0, 0], ["B", 3, 4]],
        "Travel Times": [["from", "to", "value"], ["A", "B", 7]],
    }
    assert read_files({"book.xlsx": workbook_bytes(book)}).scenario.minutes()[1, 0] == 7


def book_with_a_formula(saved_value):
    book = openpyxl.Workbook()
    book.active.append(["id", "x", "y", "demand"])
    book.active.append([7, 0, 0, "=6*7"])
    book.active["A2"].number_format = "000"
    book.save(buffer := io.BytesIO())
    with zipfile.ZipFile(buffer) as archive:
        parts = {
            name: re.sub(rb"<v ?/>|<v></v>", saved_value, archive.read(name)) for name in archive.namelist()
        }
    return {"book.xlsx": zip_bytes(parts)}


def test_a_formula_is_read_by_its_saved_value():
    [site] = read_files(book_with_a_formula(b"<v>42</v>")).scenario.sites
    assert (site.id, site.demand) == ("007", 42)
    with pytest.raises(InputError, match="row 2, column D: This formula has no saved value"):
        read_files(book_with_a_formula(b""))


def test_a_store_named_total_is_a_store():
    assert read(sites="id,x,y\nA,1,1\nB,2,2\nTotal,9,5").scenario.sites[-1].id == "Total"


def test_long_demand_is_the_same_as_wide():
    given = tables("bakery")
    (_, *days), *rows = given["demand"]
    given["demand"] = [
        ["Day", "Site", "Qty"],
        *([day, row[0], units] for row in rows for day, units in zip(days, row[1:], strict=True)),
    ]
    assert read_files(files(given)).scenario == load("bakery")


def farm_with(change):
    given = tables("farm_produce")
    given["distances"] = change(given["distances"])
    return read_files(files(given)).scenario


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: [["", *rows[0][1:]], *rows[1:]],
        lambda rows: [rows[0][1:], *rows[1:]],
        lambda rows: [rows[0], *rows[:0:-1]],
        lambda rows: [
            [f"{cell}.0" if at == 0 or not number else cell for at, cell in enumerate(row)]
            for number, row in enumerate(rows)
        ],
        lambda rows: [["", "Distributor", *(f"retailer {n}" for n in rows[0][2:])], *rows[1:]],
        lambda rows: [
            ["Origin", "Destination", "km"],
            *([r[0], to, d] for r in rows[1:] for to, d in zip(rows[0][1:], r[1:], strict=True)),
        ],
        lambda rows: [
            ["from (m)", *rows[0][1:]],
            *([r[0], *(round(float(d) * 1000) for d in r[1:])] for r in rows[1:]),
        ],
    ],
    ids=["empty corner", "no corner", "other order", "ids with .0", "names", "list", "metres"],
)
def test_matrices(change):
    assert farm_with(change).distance == pytest.approx(load("farm_produce").distance)


def test_a_triangle_is_mirrored():
    distance = farm_with(lambda rows: [rows[0], *(row[: at + 2] for at, row in enumerate(rows[1:]))]).distance
    whole = load("farm_produce").distance
    assert all(distance[a, b] == distance[b, a] == whole[a, b] for a in range(21) for b in range(a))


def test_seconds_where_the_planner_says_so():
    reading = read(
        sites="id,x,y\nA,0,0\nB,1,1", travel_times="from,to,value\nA,B,90", settings="name,value\ntime_unit,s"
    )
    assert reading.scenario.minutes()[0, 1] == 1.5


def test_a_real_store_list(shared):
    sites = load(shared / "real" / "tesco_greater_manchester.csv").sites
    assert (len(sites), sites[0].id, sites[0].name) == (109, "1010010476", "Tesco Saddleworth Superstore")
    assert (sites[0].lat, sites[0].lon) == (53.5388903498005, -2.010629179)


def test_vrplib(shared):
    scenario = load(shared / "benchmarks" / "cvrp" / "X-n101-k25.vrp")
    assert (scenario.days, len(scenario.active("store")), scenario.fleet[0].capacity) == (1, 100, 206)
    assert scenario.distance[0, 1] == 554


@pytest.mark.parametrize("sample", samples())
def test_each_sample_opens_cleanly_and_says_where_it_comes_from(sample):
    reading = read_files(files(tables(sample)))
    assert not reading.warnings
    assert re.search("made.up|the paper's", reading.scenario.settings.description, re.IGNORECASE)
