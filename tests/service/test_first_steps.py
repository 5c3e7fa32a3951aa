"""A new scenario plans for uncertain demand and trade that goes on. One with its own settings keeps them."""

import pytest
from streamlit.testing.v1 import AppTest

from engine import load
from engine.files.tables import read_tables, tables_of, template
from engine.files.upload import examine
from engine.files.workbook import workbook_bytes

SITES = {"sites.csv": b"id,role,x,y\nD,depot,0,0\nA,store,1,0\nB,store,0,1\n"}
SALES = {"sales.csv": b"date,site,quantity\n" + b"".join(b"2025-03-%02d,A,5\n" % day for day in range(1, 29))}
NEW, PLAIN = (True, "continue"), (False, "free")


def choices(upload):
    settings = read_tables(upload.tables).scenario.settings
    return settings.uncertain_demand, settings.ending


def test_the_template_has_the_realistic_choices():
    tables = template()
    tables["sites"].append(["A"])
    assert choices(examine({"mine.xlsx": workbook_bytes(tables)}, {})) == NEW


@pytest.mark.parametrize(
    ("files", "keep_fleet", "wanted"),
    [
        (SITES, False, NEW),
        (SITES | SALES, False, NEW),
        (SITES, True, (False, "empty")),
        (SITES | {"demand.csv": b"site,1\nA,4\n"}, False, PLAIN),
        (SITES | SALES | {"settings.csv": b"name,value\nprice,3\n"}, False, PLAIN),
    ],
)
def test_only_a_bare_list_gets_them_and_is_told_so(files, keep_fleet, wanted):
    upload = examine(files, tables_of(load("bakery")), keep_fleet=keep_fleet)
    assert choices(upload) == wanted
    assert any("demand that varies" in note.message for note in upload.notes) == (wanted == NEW)


def _page():
    from dashboard.views.data import first_steps

    first_steps.show()


def forms(office, monkeypatch, columns="", *rows):
    lines = [f"id,role,x,y{columns}", "D,depot,0,0", *(rows or ["A,store,1,0"])]
    tab = office.opened()
    tab.create("Mine", examine({"sites.csv": "\n".join(lines).encode()}, {}).tables, "Uploaded")
    monkeypatch.setattr("dashboard.views.data.first_steps.tab", lambda: tab)
    monkeypatch.setattr("dashboard.views.data.first_steps.visit", lambda: 1)
    monkeypatch.setattr("dashboard.components.widgets.link", lambda *_: None)
    return tab, AppTest.from_function(_page, default_timeout=60).run()


def press(page, label):
    next(button for button in page.button if button.label == label).click().run()
    assert not page.exception
    return [button.label for button in page.button]


@pytest.mark.parametrize(("rows", "spread"), [((), 4), ((",demand_sd", "A,store,1,0,7"), 7)])
def test_the_demand_form_asks_for_a_spread_unless_the_list_has_one(office, monkeypatch, rows, spread):
    tab, page = forms(office, monkeypatch, *rows)
    assert any("20% is only a first guess" in each.value for each in page.caption) == (not rows)
    assert press(page, "Set the demand") == ["Add the truck"]
    assert tab.scenario.site("A").demand_sd == spread


@pytest.mark.parametrize(
    ("button", "wanted"),
    [("Set the spread", (True, [0, 3, 15])), ("Take demand as certain", (False, [0, 0, 0]))],
)
def test_a_list_with_demand_is_asked_for_its_spread(office, monkeypatch, button, wanted):
    tab, page = forms(office, monkeypatch, ",demand", "A,store,1,0,10", "B,store,0,1,50")
    page.number_input(key="first.spread").set_value(30)
    assert press(page, button) == ["Add the truck"]
    scenario = tab.scenario
    assert (scenario.settings.uncertain_demand, [site.demand_sd for site in scenario.sites]) == wanted
