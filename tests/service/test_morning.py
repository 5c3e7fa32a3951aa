"""The morning's work, without a browser."""

from functools import partial

import pytest

from dashboard.headlines import morning as words
from engine import InputError
from engine.delivery.analyses.later import with_settings
from engine.scenario import apply_overrides
from engine.service import Answer, Budget, ConflictError
from engine.service.files import tables_of
from engine.service.morning import Mornings, Tally
from engine.service.next_plan import roll_forward, undo_roll
from engine.studies import cost_plan
from tests.delivery.cases import line, plan_of

QUICK = Budget(iterations=300)
WEEK = line(
    [[4] * 4, [6] * 4], store={"phone": "0113 1", "holding_cost": 0.1}, truck={"count": 1}, title="Week"
)
PLAN = plan_of((1, {"A": 8, "B": 12}), (3, {"A": 8, "B": 12}))


def opened(office, scenario=WEEK, plan=PLAN):
    state = office.desk.scenarios.create("Week", tables_of(scenario), "Created")
    office.desk.plans.give(state, "delivery", Answer({None: cost_plan("delivery", scenario, plan)}), "Given")
    return Mornings(office.desk, state)


def repaired(office, own):
    own.search(QUICK)
    office.finish_all()
    return own.outcome().value


def stock(scenario):
    return scenario.goods.initial_stock[0, 1:].tolist()


def test_entries_outlive_a_restart_and_two_tabs_lose_none(office):
    one = opened(office)
    other = Mornings(office.desk, one.state)
    one.go_to(2, seen=1)
    one.enter("sales", {(1, "A", ""): 1})
    other.enter("counts", {(1, "B", ""): 2})
    with pytest.raises(ConflictError):
        other.go_to(2, seen=1)
    office.restart()
    again = Mornings(office.desk, office.desk.scenarios.open())
    assert (again.now().past, stock(again.now().scenario), again.now().needs_search) == (1, [7, 2], True)
    again.upload("counts", {"c.csv": b"site,count\nB,5"})
    assert stock(again.now().scenario) == [7, 5]
    again.undo_upload()
    again.enter("sales", {(1, "A", ""): None})
    assert (stock(again.now().scenario), stock(again.now().unreported)) == ([4, 2], [4, 6])


def test_an_order_changes_little_and_says_whom_to_phone(office):
    own = opened(office)
    own.go_to(2, seen=1)
    assert not own.now().needs_search
    own.add_order(Tally(2, "A", "", 5))
    [broken] = words.broken_rules(own.now(), own.now().unchanged)
    assert broken.message.startswith("Day 2: A is 5 short")
    result = repaired(office, own)
    assert result.feasible
    assert result.start.change_cost == own.now().usual_change_cost == 40
    assert words.phone_list(own.now(), result).iloc[0, :2].tolist() == ["A", "0113 1"]
    assert words.loads(own.now(), result)["day"].unique().tolist() == [2]
    own.agree(result)
    assert (own.now().needs_search, own.now().unchanged.plan, own.now().unchanged.changes) == (
        False,
        result.plan,
        [],
    )
    own.go_to(3, seen=2)
    assert own.now().agreed.routes[0] == PLAN.routes[0]
    assert stock(own.now().scenario) == result.accounts.shelves.closing[1:, 0].tolist()
    with pytest.raises(InputError, match="past"):
        own.remove_order(Tally(2, "A", "", 5))
    assert office.desk.plans.standing(own.state, "delivery").answer.plans[None] == PLAN


def test_an_order_is_met_though_its_margin_does_not_pay_for_the_trip(office):
    own = opened(office, with_settings(WEEK, lost_sales=True, price=5), plan_of((2, {"A": 12, "B": 18})))
    own.enter("counts", {(0, "A", ""): 4, (0, "B", ""): 6})
    own.add_order(Tally(1, "B", "", 2))
    result = repaired(office, own)
    assert (result.accounts.fill_rate, result.scenario) == (1, own.now().scenario)


def test_a_truck_that_is_out_does_not_drive(office):
    own = opened(office)
    own.take_truck_out(3, "van")
    with pytest.raises(InputError, match="No van is left"):
        own.take_truck_out(3, "van")
    result = repaired(office, own)
    assert result.feasible
    assert 3 not in {route.day for route in result.plan.routes}
    own.bring_truck_back(3, "van")
    assert not own.now().needs_search


def test_changed_inputs_need_a_search_and_a_new_plan_leaves_the_past(office):
    own = opened(office)
    own.go_to(2, seen=1)
    tab = office.tab(own.state.id)
    tab.change(partial(apply_overrides, overrides={"store.demand": "+50%"}), "Busier")
    own = Mornings(office.desk, tab.state)
    assert own.now().needs_search
    tab.search("delivery", QUICK, "daily")
    office.finish_all()
    assert [route.day for route in own.now().agreed.routes] == [1, 2, 3, 4]
    assert own.now().agreed.routes[0] == PLAN.routes[0]
    assert [(each.kind, each.day) for each in own.now().unchanged.changes][:2] == [("added", 1)] * 2
    own.agree(own.now().unchanged)
    assert not own.now().unchanged.changes


@pytest.mark.parametrize("ending", ["continue", "repeat"])
def test_rolling_forward_starts_from_the_count_and_can_be_undone(office, ending):
    own, scenarios = opened(office, with_settings(WEEK, ending=ending)), office.desk.scenarios
    own.add_order(Tally(4, "B", "", 3))
    own.go_to(2, seen=1)
    own.enter("counts", {(1, "A", ""): 9})
    made = roll_forward(own, 2, QUICK)
    assert roll_forward(own, 2, QUICK) == made
    office.finish_all()
    after = Mornings(office.desk, scenarios.latest(made))
    assert (scenarios.names()[made], stock(after.now().whole)) == ("Week, from day 2", [9, 6])
    assert after.now().planned.feasible
    assert after.now().whole.demand.tolist() == WEEK.demand.tolist()
    assert after.now().scenario.demand[2].tolist() == [6, 6, 9, 6]
    assert (undo_roll(after), made in scenarios.names()) == (own.state.id, False)
    assert stock(own.now().scenario) == [9, 6]

    after = Mornings(office.desk, scenarios.latest(roll_forward(own, 2, QUICK)))
    after.enter("counts", {(0, "B", ""): 1})
    assert (undo_roll(after), after.state.id in scenarios.names()) == (own.state.id, True)
