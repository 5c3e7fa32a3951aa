"""The methods' options, from each of the ways in."""

import json
from pathlib import Path

import numpy as np
import pytest

import engine
from engine.cli.reference import reference
from engine.packing import pack_result, unpack_result
from engine.scenario import InputError
from engine.scenario.declare import STUDIES
from engine.studies import find_study
from tests.delivery.cases import line

TUNABLE = [(s, name) for s in STUDIES for name, method in find_study(s).methods.items() if method.tuned_by]


@pytest.mark.parametrize(("study", "method"), TUNABLE)
def test_every_option_takes_its_default_and_nothing_out_of_range(study, method):
    chosen = find_study(study)
    for name, option in chosen.methods[method].tunable.items():
        assert chosen.read_options(method, {name: str(option.default)}) == {name: option.default}
        for bad in (option.low - 1, option.high + 1, "many", "nan", "inf", "", None, [3], 10**400):
            with pytest.raises(InputError, match=f"{name} is .* Give {option.range}"):
                chosen.read_options(method, {name: bad})


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        ("genetic", {"populaton": 9}, "Did you mean 'population'"),
        ("genetic", {"population": 7.5}, "a whole number from 2 to 1,000"),
        ("genetic", {"population": 4}, "An elite of 5 leaves no room"),
        ("genetic", ["population"], "Give the options by name"),
        ("auto", {"population": 9}, r"\(it has none\). Choose the method 'Park's"),
        ("auto", {"locks": "all"}, "cannot take the option 'locks'"),
    ],
)
def test_a_bad_option_is_explained(method, options, words):
    with pytest.raises(InputError, match=words):
        engine.solve("delivery", line([[5]]), method=method, options=options)


def test_options_reach_the_method_and_stay_with_the_result(monkeypatch):
    from engine.delivery.methods.genetic import _Evolution

    sizes, first = [], _Evolution.first_population
    monkeypatch.setattr(_Evolution, "first_population", lambda self: sizes.append(len(p := first(self))) or p)
    options = {"population": np.int64(6), "elite": 1}
    result = engine.solve("delivery", line([[5, 5]]), method="genetic", iterations=2, options=options)
    assert sizes == [6]
    packed = json.loads(json.dumps(pack_result(result)))
    assert unpack_result("delivery", result.scenario, packed).summary()["options"] == options


def test_the_manual_lists_the_declared_options():
    assert (Path(__file__).parents[2] / "docs/options.md").read_text() == reference() + "\n"
