import csv
import json
import re
from pathlib import Path

import pytest

import engine


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def rows(path):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def test_solve_writes_the_contract_and_audit_agrees(run):
    assert (
        run(
            "solve delivery bakery --out a --iterations 300 --seed 2 --workers 1 --set price=5 store.demand=+10%"
        )[0]
        == 0
    )
    keys = "study mode method seed feasible revenue cost profit costs profit_bound violations ignored_inputs seconds"
    assert set(keys.split()) <= set(summary("a"))
    assert summary("a")["revenue"] == pytest.approx(5.5 * engine.load("bakery").demand.sum())
    assert list(rows("a/route_sheet.csv")[0])[:9] == [
        "day",
        "route",
        "depot",
        "vehicle",
        "stop",
        "site",
        "name",
        "arrival",
        "quantity",
    ]
    assert list(rows("a/stock.csv")[0]) == [
        "day",
        "site",
        "delivered",
        "sold",
        "lost",
        "wasted",
        "closing",
        "product",
    ]
    assert list(rows("a/production.csv")[0]) == ["day", "site", "quantity", "product"]
    assert run("audit delivery bakery a --out b --set price=5 --set store.demand=+10%")[0] == 0
    assert summary("b")["costs"] == pytest.approx(summary("a")["costs"], abs=1e-9)


def test_a_plan_with_violations_is_written_with_status_1(run):
    status, said = run("solve delivery bakery --out a --iterations 50 --set site[S02].latest=05:01")
    assert (status, summary("a")["feasible"]) == (1, False)
    assert "Day 1: S02 is 60 short of its demand: even a direct truck" in said


def test_outputs_of_an_earlier_run_do_not_linger(run):
    run("solve delivery bakery --out a --method direct")
    run("solve delivery farm_produce --out a --method direct")
    assert not Path("a/production.csv").exists()


def test_all_modes_get_subfolders_and_a_comparison(run):
    assert run("solve chain farm_produce --out a --iterations 20")[0] == 0
    assert [summary(f"a/{mode}")["mode"] for mode in ("franchise", "regular")] == list(summary("a")["modes"])
    assert run("audit chain farm_produce a/franchise/route_sheet.csv --out b")[0] == 0
    assert summary("b")["profit"] == pytest.approx(summary("a/franchise")["profit"])
    assert run("stress chain farm_produce a --runs 20 --out c")[0] == 0
    assert len(rows("c/regular/stress_runs.csv")) == 20


@pytest.mark.parametrize("sample", engine.samples())
def test_check_passes_each_sample(run, sample):
    status, said = run(f"check {sample}")
    assert (status, ": ready" in said) == (0, True)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("check bad", "sites, row 3, column x: 'oops' is not a number"),
        ("check bakry", "Did you mean 'bakery'?"),
        ("solve deliver bakery --out a", "Did you mean 'delivery'?"),
        ("solve delivery bakery --out a --method best", "not a method of delivery"),
        ("solve delivery bakery --out a --mode regular", "not a mode of delivery"),
        ("solve delivery bakery --out a --time-limit 0", "more than 0 seconds"),
        ("solve delivery bakery --out a --set price", "KEY=VALUE"),
        ("solve delivery bakery --out bad/sites.csv/a", "not a folder"),
        ("solve delivery crossdock_markets --out a", "no open depot"),
        ("audit delivery bakery bad/sites.csv --out a", "no 'route' column"),
        ("sweep delivery bakery --out a --vary price=1:2", "LOW:HIGH:STEPS"),
        ("sweep delivery bakery --out a --vary price=-5:2:3", "negative"),
        ("sweep delivery bakery --out a --vary price=1:2:99 unit_cost=1:2:99", "the limit is 2,500"),
    ],
)
def test_bad_input_has_status_2_and_writes_nothing(run, command, words):
    Path("bad").mkdir()
    Path("bad/sites.csv").write_text("id,x,y\nA,0,0\nB,oops,1\n")
    status, said = run(command)
    assert (status, words in said, Path("a").exists()) == (2, True, False), said


def test_sweep_and_stress(run):
    assert (
        run(
            "sweep delivery bakery --out a --vary vehicles.capacity=-20%:+20%:3 --iterations 300 --workers 2"
        )[0]
        == 0
    )
    assert [(row["vehicles.capacity"], row["feasible"]) for row in rows("a/sweep.csv")] == [
        (v, "True") for v in ("-20%", "+0%", "+20%")
    ]
    run("solve delivery bakery --out plan --method direct")
    assert run("stress delivery bakery plan --runs 50 --out b")[0] == 0
    assert 0.8 < summary("b")["stress"]["fill_rate"] < 1


def test_the_readmes_python_example_runs(run):
    [example] = re.findall(
        r"```python\n(.*?)```", (Path(__file__).parents[2] / "README.md").read_text(), re.DOTALL
    )
    exec(example.replace("time_limit=5", "iterations=200"))
    assert summary("plan")["feasible"]
