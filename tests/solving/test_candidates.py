"""A site that is not open today takes part in the network study only."""

from dataclasses import replace

import pytest

import engine
from engine.network.study import with_candidate
from engine.scenario import Site
from tests.chain.cases import pair
from tests.crossdock.networks import line


@pytest.mark.parametrize(
    ("study", "how", "scenario", "candidate"),
    [
        ("delivery", {"method": "direct"}, pair(), Site("C", role="depot", x=3, y=3)),
        ("delivery", {"method": "direct"}, pair(), Site("C", x=3, y=3, demand=5)),
        ("chain", {"mode": "regular"}, pair(), Site("C", role="depot", x=3, y=3)),
        (
            "crossdock",
            {"mode": "centralized"},
            line([9], dock={"handling_cost": 1}),
            Site("C", role="crossdock", x=9, y=0),
        ),
    ],
)
def test_a_candidate_changes_no_other_study(study, how, scenario, candidate):
    def profit(given):
        return engine.solve(study, given, iterations=20, workers=1, **how).profit

    assert profit(with_candidate(scenario, replace(candidate, open_today=False))) == profit(scenario)
    assert profit(with_candidate(scenario, candidate)) != profit(scenario)
