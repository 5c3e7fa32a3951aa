"""Workspaces of every released version open whole. Never write a fixture again."""

import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from engine import InputError, load
from engine.packing import pack_result, unpack_result
from engine.service import Desk, whatif
from engine.service.delivery import locks_of
from engine.solving import Budget
from tests.delivery.cases import solved

COSTS = {
    "delivery": [7474.56],
    "chain": [8061.47, 9660.79],
    "crossdock": [23422.29, 23532.93, 27804.91],
    "network": [2165422.32],
}


def opened(version, folder):
    shutil.copyfile(Path(__file__).with_name(f"version_{version}.sqlite"), folder / "workspace.sqlite")
    return closing(Desk(folder / "workspace.sqlite"))


def standings(desk):
    """Each scenario is named after the study that it has a plan for."""
    return {
        name: desk.plans.standing(desk.scenarios.latest(n), name)
        for n, name in desk.scenarios.names().items()
    }


@pytest.mark.parametrize("version", [1, 2])
def test_a_released_workspace_opens_whole(tmp_path, version):
    with opened(version, tmp_path) as desk:
        found = standings(desk)
        costs = {
            study: [round(r.cost, 2) for r in each.answer.results.values()] for study, each in found.items()
        }
        assert (costs, desk.notice) == (COSTS, "")
        delivery = found["delivery"]
        assert [each.note for each in desk.scenarios.history(delivery.state.id)] == [
            "Set price to 9",
            "Created",
        ]
        assert locks_of(delivery.answer).days == {1}
        assert delivery.answer.baseline.method == ("direct" if version == 1 else "daily")


def test_version_2_keeps_history_analyses_choices_and_uploads(tmp_path):
    with opened(2, tmp_path) as desk:
        standing = standings(desk)["delivery"]
        state, scenario = standing.state, standing.answer.scenario
        assert standing.redo.note == "Unlocked everything"
        assert desk.drafts.choices(state.id) == {"delivery.seconds": 12.0}
        assert desk.drafts.files(state.id, "routes") == {"monday.csv": b"day,route,site,quantity\n"}
        sweep = whatif.points(
            desk, "Sweep", "delivery", scenario, [{"price": 9}], None, Budget(0.5), standing.answer
        )
        assert [point.feasible for point in desk.analyses.outcome(state, sweep).value] == [True]
        entries = desk.analyses.outcome(state, whatif.methods("delivery", scenario, 0.5)).value
        assert next(entry.result.cost for entry in entries if entry.method == "direct") == pytest.approx(
            15249.08, abs=0.01
        )


def test_a_plan_of_version_1_is_stored_again_without_change(tmp_path):
    with opened(1, tmp_path) as desk:
        for study, standing in standings(desk).items():
            for result in standing.answer.results.values():
                again = unpack_result(study, result.scenario, json.loads(json.dumps(pack_result(result))))
                assert (again.plan, again.summary()) == (result.plan, result.summary())


def test_a_plan_of_a_newer_version_is_refused():
    result = solved(load("bakery"), "direct")
    with pytest.raises(InputError, match="newer release"):
        unpack_result("delivery", result.scenario, pack_result(result) | {"version": 99})
