import json
from pathlib import Path

import pytest


def test_options_are_used_and_recorded(run):
    flags = "--method genetic --iterations 1 --option population=4 --option elite=1"
    run(f"solve delivery bakery --out a {flags}")
    assert json.loads(Path("a/summary.json").read_text())["options"] == {"elite": 1, "population": 4}


@pytest.mark.parametrize("command", ["solve chain farm_produce", "sweep chain farm_produce --vary price=4,5"])
@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("mutation=2", "Give a number from 0 to 1"),
        ("mutation", "NAME=VALUE"),
        ("colour=2", "it takes population"),
    ],
)
def test_a_bad_option_is_refused_before_any_search(run, command, option, words):
    status, said = run(f"{command} --out a --method genetic --option {option}")
    assert (status, words in said, Path("a").exists()) == (2, True, False)
