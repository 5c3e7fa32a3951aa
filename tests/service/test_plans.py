"""No plan is ever lost: searches, edits and locks through a tab, without a browser."""

from functools import partial

import pytest

from engine.delivery.model.plan import Locks, Stop
from engine.scenario import apply_overrides
from engine.service import Budget, WorkspaceError, delivery, jobs, plans
from engine.service.delivery import StopAt, locks_of
from engine.service.files import tables_of, with_setting
from tests.service.office import QUICK, SMALL

A, B = StopAt(1, 1, "A"), StopAt(1, 1, "B")


def do(tab, action, *args):
    tab.change_plan("delivery", lambda before: action(tab.desk, before, *args))


def answer(tab):
    return tab.show("delivery").answer


def units(tab, day=1):
    routes = answer(tab).results[None].plan.routes
    return {stop.site: stop.quantity for route in routes if route.day == day for stop in route.stops}


def test_every_search_edit_and_lock_is_a_step_and_undo_outlives_a_restart(office):
    tab = office.opened()
    seen = [answer(tab)]
    for step in ((delivery.set_quantity, A, 9), (delivery.lock_visit, A, True), (delivery.drop_stop, B)):
        do(tab, *step)
        seen.append(answer(tab))
    tab.search("delivery", QUICK)
    office.finish_all()
    seen.append(answer(tab))
    assert units(tab)["A"] == 9
    for move, expected in (("undo", seen[-2::-1]), ("redo", seen[1:])):
        for before in expected:
            office.restart()
            tab = office.tab()
            tab.show("delivery")
            tab.change_plan("delivery", getattr(office.desk.plans, move))
            assert (answer(tab).plans, locks_of(answer(tab))) == (before.plans, locks_of(before))
    assert tab.show("delivery").redo is None


def test_a_plan_that_an_edit_after_undo_left_behind_can_be_brought_back(office):
    tab, plans = office.opened(), office.desk.plans
    do(tab, delivery.set_quantity, A, 9)
    tab.change_plan("delivery", plans.undo)
    do(tab, delivery.set_quantity, A, 7)
    left = next(step for step in plans.steps(tab.state, "delivery") if "to 9 units" in step.note)
    tab.change_plan("delivery", partial(plans.bring_back, step=left))
    assert units(tab)["A"] == 9
    tab.change_plan("delivery", plans.undo)
    assert units(tab)["A"] == 7


@pytest.mark.parametrize("method", ["tabu", "genetic", "daily", "direct", "exact"])
def test_a_method_that_cannot_keep_locks_says_so_and_changes_nothing(office, method):
    tab = office.opened()
    do(tab, delivery.lock_route, 1, 1, True)
    before = tab.show("delivery").step
    tab.search("delivery", QUICK, method)
    assert "cannot keep locked" in tab.notice
    assert (office.queue.unfinished(), tab.show("delivery").step) == ([], before)


def test_a_methods_options_belong_to_its_plan_and_not_to_the_next_search(office):
    tab = office.opened()
    for population in (6, 7):  # The second takes the place of the first.
        tab.search("delivery", Budget(iterations=1), "genetic", tuning={"population": population})
    office.finish_all()
    office.restart()
    tab = office.tab()
    assert (answer(tab).results[None].options, answer(tab).options) == ({"population": 7}, {})
    tab.search("delivery", QUICK, "genetic", tuning={"population": 3})
    assert "An elite of 5" in tab.notice


def test_a_search_does_not_replace_a_good_plan_by_one_that_breaks_rules(office):
    tab = office.opened(apply_overrides(SMALL, {"vehicles.count": 1}))
    before = answer(tab).plans
    tab.search("delivery", QUICK, "direct")
    office.finish_all()
    standing = tab.show("delivery")
    assert standing.answer.plans == before
    assert "breaks rules" in standing.offer.aside
    tab.change_plan("delivery", office.desk.plans.decline)
    assert tab.show("delivery").offer is None


@pytest.mark.parametrize("change", [(delivery.lock_visit, A, True), (delivery.drop_stop, A)])
def test_a_change_during_a_search_is_kept_and_the_searchs_plan_is_offered(office, change):
    tab = office.opened()
    tab.search("delivery", QUICK, "direct")
    do(tab, *change)
    mine = answer(tab)
    office.finish_all()
    office.restart()
    tab = office.tab()
    standing = tab.show("delivery")
    assert (standing.answer.plans, standing.answer.options != {}) == (mine.plans, mine.options != {})
    tab.change_plan("delivery", partial(office.desk.plans.bring_back, step=standing.offer))
    assert (answer(tab).results[None].method, tab.show("delivery").offer) == ("direct", None)


def test_two_tabs_on_one_plan_get_a_conflict_notice(office):
    first = office.opened()
    second = office.tab()
    second.show("delivery")
    do(first, delivery.set_quantity, A, 9)
    do(second, delivery.set_quantity, B, 1)
    assert "changed in another tab" in second.notice
    assert units(second) == {"A": 9, "B": 6, "C": 3}
    do(second, delivery.set_quantity, B, 1)
    assert units(first) == {"A": 9, "B": 1, "C": 3}


def test_two_actions_in_one_run_build_on_each_other_and_a_repeat_reaches_no_other_stop(office):
    tab = office.opened()
    do(tab, delivery.lock_route, 1, 1, True)
    do(tab, delivery.set_quantity, A, 9)
    do(tab, delivery.lock_visit, A, True)
    for _ in range(2):
        do(tab, delivery.drop_stop, B)
    route = answer(tab).results[None].plan.routes[0]
    assert units(tab) == {"A": 9, "C": 3}
    assert locks_of(answer(tab)) == Locks(((1, Stop("A", 9)),), (route,))


def test_a_restored_state_has_its_own_plan_and_a_copy_takes_them_all(office):
    tab = office.opened()
    first = tab.state.revision
    do(tab, delivery.set_quantity, A, 9)
    tab.save(with_setting(tab.tables, "price", 9), "Price")
    assert tab.show("delivery").stale
    tab.search("delivery", QUICK, "direct")
    office.finish_all()
    original = tab.state.id
    tab.restore(first)
    tab.confirm()
    tab.copy("Copy")
    office.desk.scenarios.delete(original)
    assert (units(tab)["A"], tab.show("delivery").stale) == (9, False)
    tab.change_plan("delivery", office.desk.plans.undo)
    assert units(tab)["A"] == 4
    tab.save(with_setting(tab.tables, "price", 9), "Price")
    assert (answer(tab).results[None].method, tab.show("delivery").stale) == ("direct", False)


def test_the_baseline_stays_for_given_inputs(office):
    tab = office.opened()
    baseline = answer(tab).baseline
    tab.search("delivery", QUICK, "direct")
    assert [job.name for job in office.queue.unfinished()] == ["plan.delivery"]
    office.finish_all()
    assert answer(tab).baseline.plan == baseline.plan


def test_a_search_that_ends_behind_the_baseline_offers_the_baseline(office, monkeypatch):
    tab, run_study = office.opened(), plans.run_study
    monkeypatch.setattr(
        plans, "run_study", lambda *given, **how: run_study(*given, **how | {"method": "direct"})
    )
    tab.search("delivery", QUICK, "direct")
    office.finish_all()
    assert answer(tab).results[None].profit < answer(tab).baseline.profit
    tab.search("delivery", QUICK, "auto")
    office.finish_all()
    assert answer(tab).results[None].plan == answer(tab).baseline.plan


def test_with_nothing_compiled_the_daily_plan_stands_in_until_the_search_has_run(office, monkeypatch):
    monkeypatch.setattr(jobs, "is_prepared", lambda *search: False)
    office.desk.scenarios.create("Small", tables_of(SMALL), "Created")
    for _ in range(2):  # A restart in the middle leaves the page as it was.
        office.restart()
        tab = office.tab()
        search = office.desk.plans.see_to(tab.state, "delivery", QUICK)
        for job in list(search.after):
            office.finish(job)
        assert (tab.show("delivery").is_stopgap, search.waits_for.name) == (True, "compile.delivery")
    daily = answer(tab).results[None]
    office.finish_all()
    assert (daily.method, tab.show("delivery").is_stopgap, tab.show("delivery").offer) == (
        "daily",
        False,
        None,
    )
    assert answer(tab).results[None].profit > daily.profit


def test_a_plan_that_the_disk_cannot_take_is_shown_and_saved_later(office, monkeypatch):
    tab = office.opened()

    def full(*args, **kwargs):
        raise WorkspaceError("The disk is full.")

    with monkeypatch.context() as patch:
        patch.setattr("engine.workspace.plans._Line.insert", full)
        tab.search("delivery", QUICK, "direct")
        office.finish_all()
        assert "not saved" in tab.show("delivery").unsaved
        assert answer(tab).results[None].method == "direct"
    assert not tab.show("delivery").unsaved
    office.restart()
    assert answer(office.tab()).results[None].method == "direct"
