"""Rolling forward on the page: a new scenario that starts today, and the way back from it."""

import re
from dataclasses import replace

from engine.delivery.study import STUDY, Replanned, Start, forecasting_on, later, rolling
from engine.files.tables import tables_of
from engine.scenario import InputError
from engine.service.analyses import digest
from engine.service.answers import Answer
from engine.service.diary import Diary
from engine.service.morning import Mornings
from engine.service.today import Morning
from engine.solving import Budget
from engine.studies import cost_plan

_ROLLED = re.compile(r", from (day \d+|\d+ \w+ \d{4})( \d+)?$")


def rolled(own: Mornings) -> rolling.Rest:
    """What a roll would give. With new sales, its scenario needs a new forecast."""
    now = own.now()
    return forecasting_on(now.whole, _next_plan(now, own.outcome().value), now.sales)


def roll_forward(own: Mornings, seen: int, budget: Budget) -> int:
    """Give the id of a new scenario that starts today, and plan its new days. This one stays as it is."""
    desk = own.desk
    with desk.diaries.lock:
        now, change_cost = own.on(seen), own.change_cost()
        rest, diary = rolled(own), now.diary
        began = digest(rest.scenario, rest.plan, now.orders, now.trucks_out)
        if diary.went_to and diary.went_to[1] == began and diary.went_to[0] in desk.scenarios.names():
            return diary.went_to[0]
        date, gone = rest.scenario.date(0), diary.days_before + now.past
        name = _ROLLED.sub("", desk.scenarios.names().get(own.state.id, "Scenario"))
        name += f", from {date.day} {date:%b %Y}" if date else f", from day {gone + 1}"
        note = f"Rolled forward by {now.past} day{'s' * (now.past > 1)}"
        state = desk.scenarios.create(name, tables_of(rest.scenario), note)
        carried = Diary(
            orders=tuple(now.orders),
            trucks_out=tuple(now.trucks_out),
            plan=rest.plan if rest.days else None,
            plan_days=rest.days or None,
            days_before=gone,
            came_from=own.state.id,
        )
        desk.diaries.change(state, lambda _: carried)
        desk.diaries.change(own.state, lambda old: replace(old, went_to=(state.id, began)))
    for choice, value in desk.drafts.choices(own.state.id).items():
        if choice != "undo":
            desk.drafts.choose(state.id, choice, value)
    if rest.days:
        result = cost_plan(STUDY.name, state.valid(), rest.plan, method="rolled")
        locks = later.locks_later(now.locks, now.past).as_options()
        desk.plans.give(state, STUDY.name, Answer({None: result}, locks), note)
    if state.valid().settings.ending != "repeat":
        start = Start(rest.plan, rest.days, change_cost) if rest.days else None
        desk.plans.search(state, STUDY.name, budget, start=start)
    return state.id


def undo_roll(own: Mornings) -> int:
    """Give the id of the scenario that this one came from. This one is removed, unless it has been worked on."""
    desk, diary = own.desk, own.desk.diaries.of(own.state)
    if diary.came_from not in desk.scenarios.names():
        raise InputError("The scenario that this one was rolled forward from has been deleted.")
    before = Mornings(desk, desk.scenarios.latest(diary.came_from))
    is_edited = len(desk.scenarios.history(own.state.id)) > 1 or any(
        step.kind in ("edit", "lock") for step in desk.plans.steps(own.state, STUDY.name)
    )
    if not is_edited and before.state.scenario:
        then = before.now()
        entered = diary.today, diary.sales, diary.counts, list(diary.orders), list(diary.trucks_out)
        if entered == (1, (), (), then.orders, then.trucks_out):
            desk.scenarios.delete(own.state.id)
    return before.state.id


def _next_plan(now: Morning, repaired: Replanned | None) -> rolling.Rest:
    """The scenario leaves out the orders and the trucks that are out: there they would come round again."""
    rest, is_cycle = now.rest, now.whole.settings.ending == "repeat"
    plan = repaired.plan if repaired else rest.plan
    if not is_cycle:
        return replace(rest, plan=plan)
    if not (now.sales or now.counts or repaired or now.diary.orders) and now.agreed == now.planned.plan:
        return rolling.roll(now.whole, now.agreed, now.past)
    round_again = later.spliced(plan, rest.days, later.first_days(now.planned.plan, now.past))
    return rolling.Rest(rest.scenario, rolling.following_stock(rest.scenario, round_again), now.whole.days)
