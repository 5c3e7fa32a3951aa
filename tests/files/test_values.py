"""Values as people type them, what is refused, and what gets a warning."""

import datetime as dt

import pytest

from engine import InputError
from engine.files.reading import read_files
from engine.files.workbook import workbook_bytes
from tests.files.saved import files, read, tables, text

PAIR = "id,role,x,y\nD,depot,0,0\nA,store,3,4"


def site(column, value, separator=","):
    return read(sites=text([["id", "x", "y", column], ["A", 0, 0, value]], separator)).scenario.sites[0]


def problems(**written):
    with pytest.raises(InputError) as caught:
        read(**written)
    return caught.value.problems


@pytest.mark.parametrize(
    ("written", "separator", "value"),
    [
        ("1,234.5", ",", 1234.5), ("1,234", ",", 1234), ("1.234", ",", 1.234), ("1,5", ",", 1.5),
        ("1.234,5", ";", 1234.5), ("0,125", ";", 0.125), ("1 234,5", ";", 1234.5), ("1\u202f234", ";", 1234),
        ("1'234.5", ";", 1234.5), ("1,234,567", "\t", 1_234_567), ("£1,200.00", ",", 1200), ("12,50 €", ";", 12.5),
        ("EUR 3", ",", 3), ("2.5%", ",", 0.025), ("1.5E+03", ",", 1500), ("-", ",", 0),
    ],
)  # fmt: skip
def test_numbers(written, separator, value):
    assert site("order_cost", written, separator).order_cost == value


def test_other_numbers_settle_a_doubtful_one_and_else_it_is_refused():
    assert read(sites="id;x;y;demand\nA;0,5;0;1.500").scenario.sites[0].demand == 1500
    assert read(sites="id;x;y;demand\nA;0.5;0;1.500").scenario.sites[0].demand == 1.5
    [problem] = problems(sites="id;x;y;demand\nA;0;0;1.500")
    assert (problem.row, problem.column) == (2, "demand")
    assert "can mean 1500 or 1.500" in problem.message


@pytest.mark.parametrize(
    "written", ["NaN", "inf", "-Infinity", "1e999", "-3", "(3)", "ten", "1e13", "1_000", "#DIV/0!"]
)
def test_bad_amounts_are_refused_by_cell(written):
    cells = {
        "sites": f"id,x,y,demand\nA,0,0,{written}\nB,1,1,2",
        "demand": f"site,1,2\nA,1,{written}",
        "distances": f"from,A,B\nA,0,{written}",
    }
    no_road = written in ("NaN", "inf", "1e13")
    assert [(p.table, p.row, p.column) for p in problems(**cells)] == [
        ("sites", 2, "demand"),
        ("demand", 2, "2"),
        *([] if no_road else [("distances", 2, "B")]),
    ]


@pytest.mark.parametrize(
    ("written", "minutes"),
    [
        ("8:00 AM", 480),
        ("12:15 am", 15),
        ("1:30\u202fPM", 810),
        ("08:20:00", 500),
        ("8", 480),
        ("8.30", 510),
        ("0.25", 360),
    ],
)
def test_clock_times(written, minutes):
    assert site("latest", written).latest == minutes


def test_a_workbooks_own_times_dates_and_numbers():
    book = {
        "sites": [["id", "x", "y", "earliest", "latest"], [12.0, 0, 0, dt.time(7, 30), 0.5]],
        "demand": [["site", dt.datetime(2027, 3, 1), dt.datetime(2027, 3, 2)], ["12", 4, 5]],
        "settings": [["name", "value"], ["lost_sales", True]],
    }
    scenario = read_files({"book.xlsx": workbook_bytes(book)}).scenario
    assert (scenario.sites[0].id, scenario.sites[0].earliest, scenario.sites[0].latest) == ("12", 450, 720)
    assert (scenario.settings.start_date, scenario.settings.lost_sales) == (dt.date(2027, 3, 1), True)


@pytest.mark.parametrize(
    "days",
    [
        "01/03/2027,02/03/2027",
        "3/1/2027,3/2/2027",
        "2027-03-01,2027-03-02",
        "1 Mar 2027,2 Mar 2027",
        "01.03.27,02.03.27",
    ],
)
def test_dates_are_read_the_way_that_makes_a_run_of_days(days):
    scenario = read(sites=PAIR, demand=f"site,{days}\nA,4,5").scenario
    assert (scenario.settings.start_date, scenario.demand[1].tolist()) == (dt.date(2027, 3, 1), [4, 5])


def test_a_lone_doubtful_date_is_refused():
    [problem] = problems(sites=PAIR, settings="name,value\nstart_date,01/03/2027")
    assert (problem.table, problem.row) == ("settings", 2)
    assert "2027-01-03 or 2027-03-01" in problem.message


def test_weekday_names():
    scenario = read(
        sites="id,x,y,closed_days\nA,0,0,Sat - sun", demand="site,Fri,Saturday,SUN,Mon\nA,1,2,3,4"
    ).scenario
    assert [scenario.is_closed(0, day) for day in range(4)] == [False, True, True, False]


@pytest.mark.parametrize(
    ("written", "value"), [("yes", True), ("TRUE", True), ("1", True), ("No", False), ("0", False)]
)
def test_yes_and_no(written, value):
    assert (
        read(sites=PAIR, settings=f"name,value\nLost Sales,{written}").scenario.settings.lost_sales is value
    )


def test_ids_stay_text_and_still_match_after_excel():
    scenario = read(
        sites="id,x,y\n007,0,0\nNA,1,0\n1E5,2,0\n12,3,0", demand="site,1\n007,1\nNA,2\n1.00E+05,3\n12.0,4"
    ).scenario
    assert [each.id for each in scenario.sites] == ["007", "NA", "1E5", "12"]
    assert scenario.demand[:, 0].tolist() == [1, 2, 3, 4]


def test_every_problem_comes_at_once_with_its_place():
    found = problems(
        sites="Stores\n\nid,role,x,y,min_stock,storage_capacity\nD,depo,0,0\nA,store,1,1,9,5\nA,store,oops,1\nC,store",
        demand="site,1\nZ,4",
        vehicles="name,capacity,count\nvan,0,1.5",
        settings="name,value\nshelf_life,-1",
    )
    assert [(problem.table, problem.row, problem.column) for problem in found] == [
        ("sites", 4, "role"), ("sites", 5, "min_stock"), ("sites", 6, "x"), ("sites", 6, "id"), ("sites", 7, "x"),
        ("demand", 2, "site"), ("vehicles", 2, "capacity"), ("vehicles", 2, "count"), ("settings", 2, "value"),
    ]  # fmt: skip


def test_a_decimal_comma_that_splits_a_cell_is_not_misread():
    assert "more cells than the header" in problems(sites="id,x,y,demand\nA,0,0,1,5")[0].message
    assert "split over cells" in problems(sites=PAIR, settings="name,value\nprice,1,5")[0].message


def warnings_of(table, change):
    given = tables("grocer")
    given[table] = change(given.get(table))
    return " ".join(map(str, read_files(files(given)).warnings))


def with_cells(cells):
    return lambda rows: [
        [cells.get((at, name), cell) for name, cell in zip(rows[0], row, strict=True)]
        for at, row in enumerate(rows)
    ]


@pytest.mark.parametrize(
    ("table", "change", "words"),
    [
        (
            "sites",
            with_cells({(2, "lat"): "-1.549", (2, "lon"): "53.801"}),
            "row 3, column lat: Leeds (S01) seems",
        ),
        ("sites", with_cells({(0, "lat"): "lon", (0, "lon"): "lat"}), "latitude and longitude seem swapped"),
        ("sites", with_cells({(2, "lat"): "0", (2, "lon"): "0"}), "is at 0, 0"),
        ("sites", with_cells({(2, "lat"): "5.3801"}), "far from all others"),
        (
            "sites",
            with_cells({(2, "earliest"): "", (2, "latest"): "05:10"}),
            "No truck reaches Leeds (S01) by 05:10",
        ),
        ("sites", with_cells({(0, "holding_cost"): "holdng_cost"}), "Did you mean 'holding_cost'?"),
        ("settings", lambda rows: [*rows, ["lost_sails", "yes"]], "Did you mean 'lost_sales'?"),
        ("vehicles", lambda rows: [*rows, ["Prices as of March"]], "row 4: This truck has no limit"),
        ("demand", with_cells({(0, "7"): ""}), "column 8: This column has no header"),
        ("demand", lambda _: [], "This file is empty"),
        (
            "distances",
            lambda _: [["from", "to", "value"], ["DC", "S01", "27000"]],
            "set distance_unit to metres",
        ),
    ],
)
def test_likely_mistakes_get_a_warning(table, change, words):
    assert words in warnings_of(table, change)
