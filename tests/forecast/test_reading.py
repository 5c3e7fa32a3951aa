import datetime as dt

import numpy as np
import pytest

from engine import InputError, load, save
from engine.files import long_text
from engine.files.editing import records, with_sites
from engine.files.history_reading import read_history
from engine.files.product_editing import with_products
from engine.files.reading import read_files
from engine.files.sheet import Findings
from engine.files.tables import read_tables, tables_of
from engine.files.upload import examine
from engine.forecast.cache import Question

SITES = "id,name,role,x,y\nD,Depot,depot,0,0\n007,High Street,store,3,4\nB,Bridge,store,5,1\n"
PLAIN = "date,site,product,quantity\n2027-03-01,007,rolls,5\n2027-03-02,007,rolls,7\n2027-03-02,B,rolls,2\n"


@pytest.fixture(autouse=True)
def no_forecast(monkeypatch):
    """Reading, saving and editing never wait for one."""
    monkeypatch.setattr(Question, "whole_answer", lambda *_: pytest.fail("a forecast was asked for"))


def encoded(files):
    return {f"{name}.csv": text.encode() for name, text in files.items()}


def read(sales, choices=None, **others):
    return read_files(encoded({"sites": SITES, "sales": sales, **others}), Findings(choices=choices or {}))


def grid(scenario):
    return dict(
        zip(scenario.sales.series, np.nan_to_num(scenario.sales.quantity, nan=-9).tolist(), strict=True)
    )


def said(reading):
    return " ".join(map(str, (*reading.warnings, *reading.notes)))


@pytest.mark.parametrize("long", [False, True])
def test_a_till_export_with_times_returns_voids_totals_and_money(monkeypatch, long):
    monkeypatch.setattr(long_text, "_LONG_BYTES", 0 if long else 10**6)
    header = "Receipt No;Timestamp;Store;Item;Sales;Qty;Type;Unit price;Promo;Cashier\n"
    reading = read(
        f"Till report\n\n{header}"
        "40001;27.02.2027 07:15:02;7;rolls;2,75;5;Sale;0,55;;Ann\n"
        "40002;27.02.2027 16:40:00;High Street;rolls;1,65;3;Sale;0,55;;Bob\n"
        "40003;27.02.2027 17:00:00;7;rolls;0,55;1;Refund;0,55;;Bob\n"
        "40004;27.02.2027 17:05:00;7;rolls;55,00;100;Void;0,55;;Bob\n"
        f"{header}"
        "40005;01.03.2027 08:00:00;b;rolls;2,00;4;Sale;0,50;3 for 2;Ann\n"
        "40006;01.03.2027 09:00:00;b;rolls;-0,50;-1;Sale;0,50;;Ann\n"
        "Total;;;;61,45;112;;;;\n"
    )
    scenario = reading.scenario
    assert grid(scenario) == {("007", "rolls"): [7, -9, -9], ("B", "rolls"): [-9, -9, 3]}
    assert scenario.settings.start_date == dt.date(2027, 3, 2)
    assert list(scenario.sales.drivers) == ["Unit price", "Promo"]
    assert scenario.sales.drivers["Promo"][[0, 1], [0, 2]].tolist() == [0, 1]
    assert "1 cancelled" in said(reading)


def test_days_across_and_hours_out_of_stock():
    across = read("store,product,2027-03-01,2027-03-02,Total\n007,rolls,5,7,12\nB,rolls,,2,2\n").scenario
    assert across == read(PLAIN).scenario
    hours = read("date,site,quantity,stockout_hours\n2027-03-01,B,5,4\n2027-03-02,B,0,16\n2027-03-03,B,5,\n")
    assert hours.scenario.sales.out_of_stock.tolist() == [[0.25, 1, 0]]


@pytest.mark.parametrize(
    ("sales", "cause"),
    [
        ("date,site,revenue\n2027-03-01,B,12.50\n", "money will not do"),
        ("date,site,sales\n2027-03-01,B,12.55\n2027-03-02,B,9.99\n", "looks like money"),
        ("date,site,Sales (£)\n2027-03-01,B,12\n", "money"),
        ("date,site,quantity\n2027-03-01,B,£12\n", "looks like money"),
        (
            "date,site,quantity\n2027-03-01,B,1\n2027-02-30,B,1\n",
            "row 3, column date: '2027-02-30' is not a date",
        ),
        ("date,site,quantity\n2027-03-01,B,many\n", "row 2, column quantity: 'many' is not a number"),
        ("date,site,quantity\n01/02/2027,B,1\n", "day first or month first"),
        ("date,quantity\n2027-03-01,1\n", "No column holds the stores"),
        ("date,site,quantity\n2027-03-01,B,1,200\n", "more cells than the header"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(sales, cause):
    with pytest.raises(InputError) as refusal:
        read(sales)
    assert cause in str(refusal.value)


def test_the_planner_can_say_that_decimals_are_units():
    reading = read("date,site,sales\n2027-03-01,B,12.55\n", {"sales": "quantity"})
    assert grid(reading.scenario) == {("B", ""): [12.55]}


def test_weights_with_a_few_odd_decimals_are_not_taken_for_money():
    lines = "".join(f"2027-03-{day:02d},B,{0.25 if day == 1 else 0.5}\n" for day in range(1, 9))
    assert "If it is money" in said(read(f"date,site,sales\n{lines}"))


def test_a_column_that_echoes_the_quantity_is_no_driver_and_a_stray_year_moves_nothing():
    days = [(dt.date(2027, 1, 1) + dt.timedelta(day), 10 + day * 7 % 23) for day in range(40)]
    lines = "".join(f"{date},B,{units},{units * 0.8:.1f},{date.day % 11}\n" for date, units in days)
    reading = read(f"date,site,quantity,flour,temperature\n{lines}2072-01-05,B,3,1,1\n")
    assert list(reading.scenario.sales.drivers) == ["temperature"]
    assert reading.scenario.sales.last == days[-1][0]
    assert "row 42, column date: '2072-01-05' lies far" in said(reading)


def test_an_export_that_ends_at_noon_marks_its_last_day():
    stamps = [(dt.date(2027, 1, 1) + dt.timedelta(day), hour) for day in range(22) for hour in (9, 17)][:-1]
    reading = read("time,site,quantity\n" + "".join(f"{date} {hour}:30,B,5\n" for date, hour in stamps))
    assert reading.scenario.sales.out_of_stock[0].tolist() == [0] * 21 + [1]


def test_products_come_from_the_sales_and_strangers_are_kept_but_not_planned():
    reading = read(PLAIN + "2027-03-02,B,tarts,4\n2027-03-02,Z,tarts,4\n2027-03-01,B,ROLLS,1\n")
    assert [product.id for product in reading.scenario.products] == ["rolls", "tarts"]
    assert ("Z", "tarts") in reading.scenario.sales.series
    assert "not among the stores, and are not planned: 'Z'" in said(reading)


def test_a_file_that_the_release_read_as_demand_still_is(tmp_path):
    files = encoded({"shop list": SITES, "sales": PLAIN})
    reading = read_files(files)
    assert reading.scenario.sales is None
    assert reading.scenario.demand[1:].tolist() == [[5, 7], [0, 2]]
    assert "--column 'sales.csv=sales'" in said(reading)
    assert read_files(files, Findings(choices={"sales.csv": "sales"})).scenario == read(PLAIN).scenario
    current = tables_of(read_files(encoded({"sites": SITES})).scenario)
    assert "demand" in examine(encoded({"sales": PLAIN}), current).tables
    assert "sales" in examine(encoded({"sales": PLAIN}), current, history=True).tables
    for export in (PLAIN, "date,store,product,category,sales\n2027-03-01,7,4,29,1\n2027-03-01,8,4,29,2\n"):
        (tmp_path / "export.csv").write_text(export)
        assert len(read_history(tmp_path / "export.csv", Findings()).history.sales) == 2


@pytest.mark.parametrize("name", ["sales", "order lines", "till export"])
def test_more_than_a_plans_days_are_sales_whatever_the_names(name):
    months = (
        "".join(f"{dt.date(2025, 1, 1) + dt.timedelta(day)},B,rolls,3\n" for day in range(0, 400, 3)) * 80
    )
    files = encoded({"shop list": SITES, name: f"date,site,product,quantity\n{months}"})
    assert read_files(files).scenario.plans_on_forecast


def test_beside_a_demand_table_sales_change_no_plan_and_stop_none():
    demand = "site,1,2\n007,1,2\nB,3,4\n"
    for sales in (PLAIN, "month,takings\nMay,£900\n"):
        scenario = read(sales, demand=demand, events="who,where\nAnn,Leeds\n").scenario
        assert scenario.demand[1:].tolist() == [[1, 2], [3, 4]]
        assert scenario.settings.start_date is None


WHOLE = {
    "sales": "date,site,product,quantity,sold out,weather\n2027-03-01,007,rolls,5.125,yes,rain\n"
    "2027-03-02,007,rolls,-1,no,sun\n2027-03-03,B,=tarts,2,,rain\n2027-03-09,B,=tarts,,,sun\n",
    "events": "from,to,product,weather,fair,note\n2027-03-04,2027-03-05,rolls,Rain,,wet\n2027-03-06,,,,yes,\n",
    "overrules": "date,site,product,quantity,change\n2027-03-04,B,rolls,40,\n,007,,,-10%\n2027-03-05,,,,300%\n",
}


@pytest.mark.parametrize("target", ["folder", "all.zip", "all.xlsx"])
def test_nothing_is_lost_on_the_way_through_a_file_or_the_workspace(tmp_path, target):
    scenario = read(**WHOLE).scenario
    assert [(event.date.day, event.driver) for event in scenario.events] == [
        (4, "weather=rain"),
        (5, "weather=rain"),
        (6, "fair"),
    ]
    assert [(each.quantity, each.change) for each in scenario.overrules] == [(40, 0), (None, -0.1), (None, 3)]
    save(scenario, tmp_path / target)
    assert load(tmp_path / target) == read_tables(tables_of(scenario)).scenario == scenario
    assert scenario != read(**WHOLE | {"overrules": "site,change\n007,5%\n"}).scenario


def test_new_ids_take_their_sales_events_and_figures_along():
    tables = tables_of(read(**WHOLE).scenario)
    sites = [(row, row | {"id": "A"} if row["id"] == "007" else row) for row in records(tables, "sites")]
    tables = with_sites(tables, sites)
    products = [
        (row, None if row["id"] != "rolls" else {"id": "buns"}) for row in records(tables, "products")
    ]
    scenario = read_tables(with_products(tables, products)).scenario
    assert scenario.sales.series == (("A", "buns"),)
    assert {event.product for event in scenario.events} == {"buns", ""}
    assert [(each.site, each.product) for each in scenario.overrules] == [("B", "buns"), ("A", ""), ("", "")]


def test_newer_sales_join_the_old_ones_and_move_the_start():
    current = tables_of(read(PLAIN).scenario)
    newer = encoded(
        {"sales week 10": "date,site,product,quantity\n2027-03-02,007,rolls,8\n2027-03-03,007,rolls,9\n"}
    )
    scenario = read_tables(examine(newer, current, extend=True).tables).scenario
    assert grid(scenario) == {("007", "rolls"): [5, 8, 9], ("B", "rolls"): [-9, 2, -9]}
    assert scenario.settings.start_date == dt.date(2027, 3, 4)
    assert grid(read_tables(examine(newer, current).tables).scenario) == {("007", "rolls"): [8, 9]}


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"settings": "name,value\nstart_date,2027-03-01\n"}, "none from which to forecast"),
        ({"settings": "name,value\ncountry,Narnia\n"}, "not a country's code"),
        (
            {"events": "date,site,promotion\n2027-03-04,C,1\n"},
            "events, row 2, column site: 'C' is not a known",
        ),
        ({"events": "date,promotion\n2027-03-04,#REF!\n"}, "column promotion: '#REF!' is not a number"),
        ({"overrules": "site,change\nB,20\n"}, "percent sign"),
    ],
)
def test_faults_beside_the_sales(tables, cause):
    with pytest.raises(InputError) as refusal:
        read(PLAIN, **tables)
    assert cause in str(refusal.value)
