"""Two tabs do anything in any order, beside a plain model of what each was told had been saved."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from engine.service import delivery
from engine.service.delivery import StopAt, locks_of
from engine.service.files import tables_of, with_setting
from tests.service.office import QUICK, SMALL, Office

USERS, PICKS = st.integers(0, 1), st.integers(0, 20)
CHANGES = st.sampled_from(["quantity", "drop", "move", "lock", "free", "undo", "redo", "take"])


def content(answer):
    return answer.plans, locks_of(answer)


class TwoPlanners(RuleBasedStateMachine):
    """By scenario: `states` has its confirmed tables in order, and `made` every plan that a planner made.

    `mine` has, by scenario and tables, a plan that a planner has put in place and that no later search was started
    from. Only a planner may move it.
    """

    def __init__(self):
        super().__init__()
        self.folder, self.patch = tempfile.TemporaryDirectory(), pytest.MonkeyPatch()
        self.office = Office(Path(self.folder.name, "workspace.sqlite"), self.patch)
        self.tabs = [self.office.opened(), self.office.tab()]
        self.tabs[1].show("delivery")
        self.states, self.made, self.mine = {1: [tables_of(SMALL)]}, {1: []}, {}
        self.shown = [tab.show("delivery") for tab in self.tabs]

    def teardown(self):
        self.office.desk.close()
        self.patch.undo()
        self.folder.cleanup()

    def place(self, tab):
        return tab.state.id, repr(tab.tables)

    @rule(user=USERS)
    def look(self, user):
        tab = self.tabs[user]
        tab.catch_up()
        if tab.trouble:
            tab.switch(tab.state.id)
        self.shown[user] = tab.show("delivery")

    @rule(user=USERS, pick=PICKS)
    def switch(self, user, pick):
        self.tabs[user].switch(sorted(self.states)[pick % len(self.states)])
        self.look(user)

    @rule(user=USERS, price=st.integers(20, 22))
    def edit_the_scenario(self, user, price):
        tab = self.tabs[user]
        before, tables = tab.state, with_setting(tab.tables, "price", float(price))
        tab.save(tables, "Price")
        if tab.state.revision != before.revision:
            assert before.tables == self.states[before.id][-1]
            self.states[before.id].append(tables)
        self.look(user)

    @rule(user=USERS, pick=PICKS)
    def restore(self, user, pick):
        tab = self.tabs[user]
        if history := self.office.desk.scenarios.history(tab.state.id)[::-1]:
            tab.restore(history[pick % len(history)].id)
            tab.confirm()
            states = self.states[tab.state.id]
            if not tab.trouble and states[-1] != states[pick % len(history)]:
                states.append(states[pick % len(history)])
        self.look(user)

    @rule(
        user=USERS,
        pick=PICKS,
        kind=CHANGES,
    )
    def change_the_plan(self, user, pick, kind):
        tab, shown, desk = self.tabs[user], self.shown[user], self.office.desk
        stops = shown and [
            StopAt(route.day, number, stop.site)
            for number, route in shown.answer.results[None].plan.numbered()
            for stop in route.stops
        ]
        if not stops or (kind == "take" and not shown.offer):
            return
        stop = stops[pick % len(stops)]
        actions = {
            "quantity": lambda before: delivery.set_quantity(desk, before, stop, pick + 1),
            "drop": lambda before: delivery.drop_stop(desk, before, stop),
            "move": lambda before: delivery.move_stop(desk, before, stop, 1 + pick % 3, None),
            "lock": lambda before: delivery.lock_visit(desk, before, stop, True),
            "free": lambda before: delivery.unlock_all(desk, before),
            "undo": desk.plans.undo,
            "redo": desk.plans.redo,
            "take": lambda before: desk.plans.bring_back(before, before.offer),
        }
        exists = tab.state.id in self.states
        stood = tab.standing("delivery") if exists else None
        tab.change_plan("delivery", actions[kind])
        if exists and (now := tab.standing("delivery")).step != stood.step:
            assert tab.ok
            assert stood.step.id == shown.step.id, "It overwrote a plan that this tab had not seen."
            self.made[tab.state.id].append(content(now.answer))
            searching = desk.plans.search_job(tab.state, "delivery")
            if kind in ("undo", "redo") and searching and not searching.finished:
                self.mine.pop(self.place(tab), None)  # This may be the very plan that the search began from.
            else:
                self.mine[self.place(tab)] = content(now.answer)
        self.look(user)

    @rule(user=USERS, method=st.sampled_from(["auto", "daily", "direct"]))
    def search(self, user, method):
        tab = self.tabs[user]
        tab.search("delivery", QUICK, method)
        if tab.ok:
            self.mine.pop(self.place(tab), None)
        self.look(user)

    @precondition(lambda self: self.office.running())
    @rule(pick=PICKS, stopped=st.booleans())
    def a_job_ends(self, pick, stopped):
        running = self.office.running()
        job = running[pick % len(running)]
        self.office.desk.jobs.stop(job) if stopped else self.office.finish(job)
        job.wait()
        assert not job.error

    @rule(searcher=USERS, user=USERS, pick=PICKS, kind=CHANGES, stopped=st.booleans())
    def change_the_plan_during_a_search(self, searcher, user, pick, kind, stopped):
        self.search(searcher, "auto")
        self.change_the_plan(user, pick, kind)
        while self.office.running():
            self.a_job_ends(pick, stopped)

    @precondition(lambda self: len(self.states) < 3)
    @rule(user=USERS)
    def copy(self, user):
        tab = self.tabs[user]
        source, tables = tab.state.id, tab.tables
        tab.copy("Copy")
        self.states[tab.state.id] = [*self.states.get(source, ()), tables]
        self.made[tab.state.id] = list(self.made.get(source, ()))
        self.mine |= {(tab.state.id, key): plan for (at, key), plan in self.mine.items() if at == source}
        self.look(user)

    @precondition(lambda self: len(self.states) > 1)
    @rule(user=USERS, searching=st.booleans())
    def delete(self, user, searching):
        if searching:
            self.search(user, "auto")
        doomed = self.tabs[user].state.id
        self.tabs[user].delete(doomed)
        self.states.pop(doomed, None)
        self.made.pop(doomed, None)
        self.mine = {place: plan for place, plan in self.mine.items() if place[0] != doomed}
        self.look(user)

    @rule()
    def restart(self):
        self.office.restart()
        self.tabs = [self.office.tab(tab.state.id) for tab in self.tabs]
        self.shown = [tab.show("delivery") for tab in self.tabs]

    @invariant()
    def no_confirmed_change_is_lost(self):
        desk = self.office.desk
        assert set(desk.scenarios.names()) == set(self.states)
        for scenario, expected in self.states.items():
            states = [desk.scenarios.at(each.id) for each in desk.scenarios.history(scenario)][::-1]
            assert [state.tables for state in states] == expected
            kept = [
                content(desk.plans.read("delivery", step)) for step in desk.plans.steps(states[0], "delivery")
            ]
            assert all(plan in kept for plan in self.made[scenario])
            for state in states:
                if mine := self.mine.get((scenario, repr(state.tables))):
                    assert content(desk.plans.standing(state, "delivery").answer) == mine

    @invariant()
    def no_job_outlives_its_scenario(self):
        for job in self.office.queue.unfinished():
            assert job.owner in self.states
            if job.cancelled:
                job.wait()  # So that the next step meets the same queue every time.


TestTwoPlanners = TwoPlanners.TestCase
TestTwoPlanners.settings = settings(max_examples=12, stateful_step_count=30, phases=[Phase.generate])
