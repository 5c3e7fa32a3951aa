"""`roll`, and `solve --start`."""

import json
from pathlib import Path

import pandas as pd
import pytest

import engine
from tests.delivery.cases import line

QUICK = "--iterations 300 --workers 1"


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


@pytest.fixture
def planned(run):
    scenario = line([[4] * 4, [6] * 4], store={"holding_cost": 9, "phone": "0113 1"}, shelf_life=3, price=20)
    engine.save(scenario, "week")
    assert run(f"solve delivery week --out plan {QUICK}")[0] == 0


def test_a_rolled_plan_is_the_start_of_the_next(run, planned):
    Path("sold.csv").write_text("Tag;Store;Absatz\n1;A;1\n")
    Path("counted.csv").write_text("store,counted\nA,\nB,12\n")
    columns = "--column sales:Tag=day --column sales:Absatz=quantity"
    status, said = run(
        f"roll week plan --days 1 --sales sold.csv --counts counted.csv {columns} --out next --european"
    )
    assert (status, summary("next/plan")["days"]) == (0, 3)
    assert "1 of 2 sales figures are not given" in said
    assert engine.load("next/scenario").goods.expiring[0, 1:, 1].tolist() == [3, 12]

    assert run(f"solve delivery next/scenario --start next/plan --out new {QUICK}")[0] == 0
    changes = pd.read_csv("new/changes.csv")
    assert set(changes[["change", "site", "phone"]].itertuples(index=False)) == {("dropped", "B", "0113 1")}
    assert (changes["old_day"].tolist(), summary("new")["changes"]) == ([1, 2], 2)
    assert run("audit delivery next/scenario new --out checked")[0] == 0
    assert (summary("checked")["profit"], summary("checked")["notes"]) == (summary("new")["profit"], [])

    run(f"solve delivery next/scenario --start next/plan --frozen-days 1 --out frozen {QUICK}")
    sheets = (pd.read_csv("next/plan/route_sheet.csv", sep=";"), pd.read_csv("frozen/route_sheet.csv"))
    before, after = (
        sheet[sheet["day"] == 1][["route", "site", "quantity"]].to_numpy().tolist() for sheet in sheets
    )
    assert before == after != []


def test_a_plan_that_is_used_up_leaves_nothing_to_change(run, planned):
    assert run("roll week plan --days 4 --out next")[0] == 0
    assert run(f"solve delivery next/scenario --start next/plan --out new {QUICK}")[0] == 0
    assert (summary("new")["changes"], len(pd.read_csv("new/changes.csv"))) == (0, 0)


def test_bad_requests_are_refused_and_nothing_is_lost(run, planned):
    for command, message in {
        "roll week plan --days 5 --out next": "Give 0 to 4 days",
        "roll week plan --days 1 --out plan": "the plan's own folder",
        "roll week plan --days 1 --sales nowhere.csv --out next": "nowhere.csv",
        "solve delivery week --frozen-days 1 --out next": "Give that plan",
        "solve chain farm_produce --start plan --out next": "Only a delivery plan",
    }.items():
        status, said = run(command)
        assert (status, message in said) == (2, True), said
    assert not Path("next").exists()
    assert Path("plan/route_sheet.csv").exists()
