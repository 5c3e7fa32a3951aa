import json
from pathlib import Path

import pytest

import engine
from engine.solving import Budget


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("--fill-rate 99%", 0, "With safety stock of"),
        ("--fill-rate 50%", 0, "No safety stock was added"),
        ("--fill-rate 99% --set shelf_life=1", 0, "With safety stock of"),
        ("--fill-rate 99% --spread 200% --set store.demand_sd=0", 1, "misses the target of 99%"),
    ],
)
def test_the_command_says_what_it_did_and_fails_on_a_missed_target(run, monkeypatch, options, status, words):
    monkeypatch.setattr("engine.cli.whatif.Budget", lambda: Budget(iterations=1000))
    run("solve delivery bakery --method daily --iterations 20 --out plan")
    got, said = run(f"stress delivery bakery plan --runs 200 --out a {options}")
    safety = json.loads(Path("a/summary.json").read_text())["safety_stock"]
    assert (got, words in said, "misses the target" in said) == (status, True, status == 1), said
    assert (safety["reached"], safety["units"] > 0) == (status == 0, "With safety stock" in said)
    assert (safety["deviations"] > 0) == (safety["units"] > 0)
    safer = json.loads(Path("a/safer/summary.json").read_text())
    audited = engine.audit("delivery", "a/safer/scenario", "a/safer").summary()
    for key in ("profit", "violations", "expected"):
        assert audited.get(key) == pytest.approx(safer.get(key))
    assert safety["price"] == pytest.approx(
        safer["cost"] - json.loads(Path("a/summary.json").read_text())["cost"]
    )


@pytest.mark.parametrize(("ending", "status"), [("free", 0), ("empty", 1)])
def test_the_command_says_what_an_audit_on_the_given_scenario_finds(run, monkeypatch, ending, status):
    monkeypatch.setattr("engine.cli.whatif.Budget", lambda: Budget(iterations=300))
    given = f"--set ending={ending} lost_sales=yes"
    run(f"solve delivery bakery --method daily --iterations 20 --out plan {given}")
    _, said = run(f"stress delivery bakery plan --runs 200 --out a --fill-rate 99% {given}")
    assert f"On the scenario that you gave, it {'breaks a' if status else 'keeps every'} rule." in said
    assert run(f"audit delivery bakery a/safer --out b {given}")[0] == status
