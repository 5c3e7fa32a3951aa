"""Sales and counts, as stores send them."""

import datetime as dt
from dataclasses import replace

import pytest

from engine import InputError
from engine.delivery.analyses.later import with_settings
from engine.files.sheet import Findings
from engine.files.tallies import read_tallies
from engine.scenario import Listing, Product
from tests.delivery.cases import line

UNDATED = line([[4] * 7, [6] * 7])
DATED = with_settings(UNDATED, start_date=dt.date(2027, 3, 1))
PRODUCTS = replace(
    DATED,
    demand_table=None,
    products=(Product("m", "Milk"), Product("b", "Buns")),
    assortment=tuple(Listing(site, product, 3) for site in "AB" for product in "mb"),
)


def read(table, text, scenario=DATED, days=2):
    found = read_tallies(table, {"export.csv": text.encode()}, scenario, days, Findings())
    return sorted(tuple(part for part in each if part not in ("", None)) for each in found)


@pytest.mark.parametrize(
    ("text", "scenario"),
    [
        ("day,site,quantity\n1,A,5\n2,A,1.5\n2,B,0\n1,B,\n3,A,9", DATED),
        (
            "Sales report\n\nStore;Date;Units sold\na;01/03/2027;5\nA;02/03/2027;1,5\nB;02/03/2027;-\nA;28/02/2027;7",
            DATED,
        ),
        (
            "date,store,sold\n3/1/2027 09:15,A,7\n3/1/2027 17:40,A,-2\n"
            "3/2/2027 08:00,A,1.5\n3/2/2027 08:10,B,0\nTotal,,6.5",
            DATED,
        ),
        ("site,Mon,Tue,Wed\nA,5,1.5,\nB,n/a,0,", UNDATED),
        ("site,1,2\nA,5,1.5\nB,,0", UNDATED),
        ("date,site,qty\n2026-12-30,A,5\n2026-12-31,A,1.5\n2026-12-31,B,0", UNDATED),
    ],
)
def test_sales_in_any_form(text, scenario):
    assert read("sales", text, scenario) == [(1, "A", 5), (2, "A", 1.5), (2, "B", 0)]


@pytest.mark.parametrize(
    "text",
    [
        "site,product,quantity\nA,m,5\nA,b,\nB,b,0",
        "Store,Item,On hand\nA,Milk,2\nA,milk,3\nB,Buns,0\nB,Milk,n/a",
        "store,Milk,Buns\nA,5,\nB,,0",
        "date,site,product,counted\n2027-03-03,A,m,5\n2027-03-03,B,b,0",
    ],
)
def test_counts_in_any_form(text):
    assert read("counts", text, PRODUCTS) == [(2, "A", "m", 5), (2, "B", "b", 0)]


def test_a_till_may_sell_more_than_the_plan_delivers():
    assert read("sales", "day,site,item,qty\n1,A,Milk,5\n1,A,Stamps,2", PRODUCTS) == [(1, "A", "m", 5)]


def test_a_count_may_have_ages_and_a_night_of_its_own():
    text = "day,site,quantity,days_left\n1,A,5,2\n1,A,3,\n2,B,4,1"
    assert read_tallies("counts", {"c.csv": text.encode()}, DATED, 2, Findings()) == [
        (1, "A", "", 5, 2),
        (1, "A", "", 3, None),
        (2, "B", "", 4, 1),
    ]


@pytest.mark.parametrize(
    ("table", "text", "scenario", "message"),
    [
        ("sales", "site,quantity\nA,5", DATED, "No column holds the day"),
        ("sales", "date,site,quantity\n2027-04-20,A,5", DATED, "No row lies in .* 2027-03-01 to 2027-03-02"),
        ("sales", "date,site,quantity\n2027-04-20,A,5", UNDATED, "Give it a start_date"),
        ("counts", "site,quantity\nZ,5", DATED, "'Z' is not a known site"),
        ("counts", "site,quantity\nA,-5", DATED, "row 2"),
        ("counts", "site,quantity\nA,5", PRODUCTS, "No column holds the products"),
        ("counts", "site,colour\nA,red", DATED, "No column holds the counted units"),
    ],
)
def test_what_cannot_be_placed_is_refused(table, text, scenario, message):
    with pytest.raises(InputError, match=message):
        read(table, text, scenario)
