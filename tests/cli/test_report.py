import json
from pathlib import Path

import pytest

from tests.report.reading import Report

SOLVE = "solve delivery bakery --method direct --workers 1 --set days=2 vehicles.count=100"


def outputs(folder):
    files = {path.name: path.read_bytes() for path in Path(folder).glob("[!.]*")}
    return files | {"summary.json": json.loads(files["summary.json"]) | {"seconds": 0}}


def test_a_report_has_the_baseline_changes_no_other_file_and_goes_with_its_run(run):
    assert run(f"{SOLVE} --out plan --report")[0] == 0
    with_report = outputs("plan")
    report = Report(with_report.pop("report.html")).check()
    own, daily = report.amounts("Total cost")
    assert own == pytest.approx(with_report["summary.json"]["cost"], abs=0.006)
    assert daily != own
    assert "delivering to every store every day" in report.text
    run(f"{SOLVE} --out plan")
    assert outputs("plan") == with_report


def test_all_modes_share_one_report_and_an_audit_has_one(run):
    run("solve chain farm_produce --method genetic --iterations 1 --workers 1 --out plan --report")
    run("audit chain farm_produce plan --mode regular --out audit --report")
    assert list(Path("plan").rglob("report.html")) == [Path("plan/report.html")]
    both, one = (Report(Path(name, "report.html").read_bytes()).check() for name in ("plan", "audit"))
    assert one.amounts("Profit") == pytest.approx(both.amounts("Profit")[1:], abs=0.011)


def test_a_report_that_fails_does_not_cost_the_plan(run, monkeypatch):
    monkeypatch.setattr("engine.cli.plans.with_baseline", lambda *_: 1 / 0)
    assert run(f"{SOLVE} --out plan --report")[0] == 3
    assert {"route_sheet.csv", "summary.json"} <= outputs("plan").keys()
