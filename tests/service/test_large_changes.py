"""An action that changes many cells says so first, is based on what the planner saw, and can be undone."""

from functools import partial

from dashboard.session.changes import effects
from engine.scenario import apply_overrides


def setting(changes):
    return partial(apply_overrides, overrides=changes)


def said(tab):
    return [effect.sentence for effect in tab.proposal.effects]


def test_a_change_is_described_then_made_and_one_click_brings_back_tables_and_plan(office):
    tab, made = office.opened(), []
    before, plan = tab.tables, tab.standing("delivery").answer.plans
    tab.propose(setting({"store.holding_cost": 2, "demand": 5}), "Set two", then=lambda: made.append(1))
    assert said(tab)[:2] == [
        "Sites: 3 cells are overwritten (Holding cost); 3 cells are filled in (Demand).",
        "Demand: the whole table is removed, with 9 values in 3 rows.",
    ]
    assert office.tab().tables == before
    assert not made
    tab.confirm()
    tab.confirm()
    assert made == [1]
    assert office.tab().scenario.demand.sum() == 45

    office.restart()
    tab = office.tab()
    assert tab.undoable == "Set two"
    tab.undo()
    assert office.tab().tables == before
    assert not tab.undoable
    assert not tab.standing("delivery").stale
    assert tab.standing("delivery").answer.plans == plan


def test_a_change_that_is_declined_or_refused_leaves_no_trace(office):
    tab = office.opened()
    tab.propose(setting({"price": 1}), "Set the price")
    tab.dismiss()
    tab.confirm()
    tab.propose(setting({"price": -1}), "Set the price")
    assert tab.proposal is None
    assert "negative" in tab.notice
    assert len(office.desk.scenarios.history(tab.state.id)) == 1


def test_filling_blanks_asks_nothing_and_is_undoable_until_the_next_edit(office):
    tab = office.opened()
    tab.propose(setting({"store.min_stock": 1}), "Set the minimum")
    assert tab.proposal is None
    assert tab.undoable == "Set the minimum"
    tab.save(tab.tables | {"settings": [["name", "value"]]}, "Edited")
    assert not tab.undoable


def test_neither_the_change_nor_its_undoing_overwrites_another_tabs_edit(office):
    tab = office.opened()

    def elsewhere(price):
        other = office.tab()
        other.propose(setting({"price": price}), "Set the price")
        other.confirm()

    tab.propose(setting({"demand": 5}), "Set the demand")
    elsewhere(7)
    tab.catch_up()
    tab.confirm()
    assert tab.notice.startswith("Nothing was changed.")
    assert office.tab().scenario.demand.sum() == 39
    tab.propose(setting({"demand": 5}), "Set the demand")
    tab.confirm()
    elsewhere(8)
    tab.undo()
    assert tab.notice.startswith("Nothing was undone.")
    assert office.tab().scenario.settings.price == 8


def test_rows_are_matched_by_name_whatever_their_order():
    before = {"vehicles": [["name", "capacity", "count"], ["van", 5, 2], ["truck", 9, 1], ["bike", 1, None]]}
    after = {"vehicles": [["name", "count", "capacity"], ["truck", None, 9.0], ["van", 2, "5"]]}
    (effect,) = effects(before, after)
    assert effect.destroys
    assert effect.sentence.startswith("Vehicles: 1 row is removed (bike); 1 cell is emptied (")
