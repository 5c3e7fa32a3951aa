import json
from pathlib import Path

import pytest

from engine.solving import Budget


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        ("--fill-rate 99%", 0, "With safety stock of"),
        ("--fill-rate 50%", 0, "No safety stock was added"),
        ("--fill-rate 99% --set shelf_life=1", 1, "No safety stock was added"),
    ],
)
def test_the_command_says_what_it_did_and_fails_on_a_missed_target(run, monkeypatch, options, status, words):
    monkeypatch.setattr("engine.cli.whatif.Budget", lambda seconds: Budget(iterations=1000))
    run("solve delivery bakery --method daily --iterations 20 --out plan")
    got, said = run(f"stress delivery bakery plan --runs 200 --out a {options}")
    safety = json.loads(Path("a/summary.json").read_text())["safety_stock"]
    assert (got, words in said, "misses the target" in said) == (status, True, status == 1), said
    assert (safety["reached"], safety["units"] > 0) == (status == 0, "With safety stock" in said)
