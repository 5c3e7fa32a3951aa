"""What counts as a change, and searching from a plan."""

from dataclasses import replace

import pytest

import engine
from engine.delivery.analyses.changes import KEPT, compare
from engine.delivery.analyses.familiar import in_old_order, in_old_sequence
from engine.delivery.analyses.later import with_settings
from engine.delivery.model.plan import Batch, Plan
from engine.studies import cost_plan
from tests.delivery.cases import line, plan_of

SCENARIO = line([[2, 2, 2]] * 5)
OLD = plan_of((1, dict.fromkeys("ABC", 4)), (1, dict.fromkeys("EF", 6)), (3, dict.fromkeys("ABC", 2)))
FIRST, SECOND, LAST = ({stop.site: stop.quantity for stop in route.stops} for route in OLD.routes)
QUICK = {"iterations": 300, "workers": 1}


@pytest.mark.parametrize(
    ("routes", "days", "changes"),
    [
        ([(1, SECOND), (1, {"C": 9, "A": 1, "B": 1}), (3, LAST)], 3, {}),
        ([(1, {"A": 4, "B": 4}), (1, SECOND | {"C": 4}), (3, LAST)], 3, {"C": "moved to another route"}),
        ([(1, FIRST | SECOND), (3, LAST)], 3, dict.fromkeys("EF", "moved to another route")),
        (
            [(1, FIRST), (1, SECOND), (2, {"A": 2}), (3, {"B": 2, "E": 1})],
            3,
            {"A": "moved to another day", "C": "dropped", "E": "added"},
        ),
        ([(1, FIRST), (1, SECOND), (3, SECOND)], 2, {}),
        ([(1, FIRST), (1, {"E": 6}), (3, SECOND)], 2, {"F": "dropped"}),
    ],
)
def test_a_change_is_a_stop_added_dropped_or_moved(routes, days, changes):
    found = [
        (each.site, each.kind) for each in compare(SCENARIO, OLD, plan_of(*routes), days) if each.kind != KEPT
    ]
    assert sorted(found) == sorted(changes.items())


def test_routes_keep_their_numbers_and_trucks_their_labels():
    def labelled(plan):
        return Plan.of(replace(route, truck=f"van {number}") for number, route in plan.numbered())

    swapped = plan_of((1, SECOND), (1, FIRST), (3, LAST))
    assert in_old_order(OLD, swapped) == OLD
    assert in_old_order(labelled(OLD), labelled(swapped)) == labelled(OLD)


def test_a_route_is_not_turned_round_unless_that_pays():
    backwards, old = plan_of((1, dict.fromkeys("ECA", 2))), plan_of((1, dict.fromkeys("ABE", 1)))
    [route] = in_old_sequence(SCENARIO, old, backwards, 0).routes
    assert [stop.site for stop in route.stops] == ["A", "C", "E"]
    zigzag = plan_of((1, dict.fromkeys("CAE", 2)))
    assert in_old_sequence(SCENARIO, zigzag, backwards, 100) == backwards


def start(scenario, plan=OLD):
    return cost_plan("delivery", scenario, plan, method="edited")


def test_frozen_days_keep_their_routes_and_their_production():
    scenario = line([[2, 2, 2]] * 5, depot={"daily_capacity": 50, "setup_cost": 100})
    made = Batch(1, "D", 25), Batch(3, "D", 5)
    before = start(scenario, replace(OLD, production=made))
    result = engine.solve("delivery", scenario, start=before, frozen_days=1, **QUICK)
    assert result.feasible
    assert [route for route in result.plan.routes if route.day == 1] == list(OLD.routes[:2])
    assert [batch for batch in result.plan.production if batch.day == 1] == [made[0]]


def test_locks_hold_and_progress_can_stop_the_search():
    heard, locks = [], {"routes": [(1, 2)], "visits": [(3, "B")]}
    result = engine.solve(
        "delivery",
        SCENARIO,
        start=start(SCENARIO),
        locks=locks,
        progress=lambda now: heard.append(now.profit) or now.profit is not None,
        iterations=10**9,
        workers=1,
    )
    assert OLD.routes[1] in result.plan.routes
    assert any(OLD.routes[2].stops[1] in route.stops for route in result.plan.routes if route.day == 3)
    assert any(heard)


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"frozen_days": 4}, "covers 3 days"),
        ({"frozen_days": 1, "start": None}, "Give that plan"),
        ({"locks": {"routes": [(2, 1)]}}, r"no route \(2, 1\)"),
        ({"locks": {"stores": ["A"]}}, "cannot be locked"),
        ({"frozen_days": 1, "method": "daily"}, "cannot keep locked"),
    ],
)
def test_what_cannot_be_kept_is_refused(how, message):
    with pytest.raises(engine.InputError, match=message):
        engine.solve("delivery", SCENARIO, **{"start": start(SCENARIO)} | how, **QUICK)


def test_a_method_that_ignores_the_start_says_so_and_its_changes_are_still_priced():
    scenario = with_settings(SCENARIO, change_cost=7)
    result = engine.solve("delivery", scenario, start=start(scenario), method="direct", **QUICK)
    summary = result.summary()
    assert (
        summary["cost_of_changes"] == 7 * summary["changes"] == 7 * len(result.tables()["changes"]) == 7 * 12
    )
    assert "starts afresh" in " ".join(result.notes)
    assert result.profit == cost_plan("delivery", scenario, result.plan).profit
