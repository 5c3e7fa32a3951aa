"""What is typed on the page Data does what it says, and what the page says back is in the planner's words."""

import re
from dataclasses import replace

import pytest

from dashboard.session.typed import overruled_demand, set_columns, set_setting, use_steady_demand
from dashboard.session.wording import TABLE_TITLES, declared_in, plain, problem_text, rows_of
from engine.scenario import InputError, apply_overrides
from engine.scenario.declare import choice_name
from engine.service.files import records, with_records
from engine.service.whatif import Axis
from tests.delivery.cases import line
from tests.service.office import SMALL


def last_note(tab):
    return tab.desk.scenarios.history(tab.state.id)[0].note


@pytest.mark.parametrize("text", ["10%", " 10 %", "10\uff05", "\u221210%"])
def test_a_percentage_is_never_an_amount(office, text):
    tab = office.opened()
    for action in (lambda: set_columns(tab, {"store.demand": text}), lambda: set_setting(tab, "price", text)):
        action()
        assert "Write +10% for a rise" in tab.notice
        assert "store." not in tab.notice
        assert (tab.proposal, office.tab().scenario) == (None, SMALL)
    with pytest.raises(InputError, match=r"Write \+10%"):
        apply_overrides(SMALL, {"speed": f"30 {text.strip()}"})
    for ends in (f"0:{text}", f"{text}:5"):
        with pytest.raises(InputError, match=r"Write \+10%"):
            Axis.parse("store.demand", f"{ends}:3")


def test_a_share_may_be_a_percentage_and_a_signed_one_is_a_change(office):
    tab = office.opened()
    set_setting(tab, "spoilage_rate", "5%")
    set_setting(tab, "price", "+10%")
    assert (tab.scenario.settings.spoilage_rate, tab.scenario.settings.price) == (0.05, 22)
    assert last_note(tab) == "Change Price by +10%"
    set_setting(tab, "shelf_life", "+10%")
    assert "no value to take a percentage of" in tab.notice
    set_setting(tab, "title", "+10%")
    assert tab.scenario.settings.title == "+10%"
    assert apply_overrides(SMALL, {"spoilage_rate": "5%"}).settings.spoilage_rate == 0.05
    assert Axis.parse("spoilage_rate", "5%:15%:3").values == (0.05, 0.1, 0.15)
    assert Axis.parse("price", "-10%:10%:3").values == ("-10%", "+0%", "+10%")


def test_a_plain_demand_says_first_that_it_replaces_the_daily_table(office):
    tab = office.opened()
    set_columns(tab, {"store.demand": "+10%"})
    assert (tab.proposal.note, tab.proposal.warning) == ("Change Demand by +10%", "")
    set_columns(tab, {"store.demand": "5"})
    assert "replaces the daily demand table" in tab.proposal.warning
    assert tab.scenario == SMALL


def with_cells(tab, column, cells):
    rows = records(tab.tables, "sites")
    for at, cell in cells.items():
        rows[at][column] = cell
    tab.save(with_records(tab.tables, "sites", rows, list(declared_in("sites"))), "Edited")


def test_demand_under_sites_that_gives_way_is_named_and_can_be_made_to_count(office):
    tab = office.opened()
    with_cells(tab, "demand", {1: 4, 2: 9})
    assert overruled_demand(tab.scenario) == [2]
    use_steady_demand(tab)
    assert [effect.sentence for effect in tab.proposal.effects] == ["Demand: 1 row is removed (B)."]
    tab.confirm()
    assert tab.scenario.demand[1:].tolist() == [[4] * 3, [9] * 3, [3] * 3]
    assert not overruled_demand(tab.scenario)


def test_an_error_names_the_very_row_and_its_column(office):
    tab = office.opened(line([[1]] * 6, title="Six"))
    with_cells(tab, "name", {2: "Second"})
    with_cells(tab, "storage_capacity", {2: -1})
    (error,) = tab.state.errors
    assert rows_of(error) == [2]
    assert problem_text(error, tab.tables) == "Sites, Second (B), Storage: -1 is negative. Enter 0 or more."
    with_cells(tab, "storage_capacity", dict.fromkeys((3, 5, 6), -1))
    (error,) = tab.state.errors
    assert rows_of(error) == [2, 3, 5, 6]
    assert problem_text(error, tab.tables).endswith("The same holds for 3 more (C, F, G).")
    with_cells(tab, "id", {4: None})
    assert any(
        problem_text(e, tab.tables).startswith("Sites, row 5 from the top, Id:") for e in tab.state.errors
    )


def test_a_bad_setting_and_a_bad_day_are_named_as_on_the_page(office):
    tab = office.opened()
    set_setting(tab, "max_ride_minutes", "-3")
    header, first, *rest = tab.tables["demand"]
    tab.save(tab.tables | {"demand": [header, [*first[:2], "many", first[3]], *rest]}, "Edited")
    places = [problem_text(error, tab.tables).partition(":")[0] for error in tab.state.errors]
    assert places == ["Demand, A, day 2", "Costs and settings, Longest ride"]


def test_no_code_name_is_left_in_notes_help_or_choices(office):
    tab = office.opened(replace(SMALL, settings=replace(SMALL.settings, title="Other")))
    set_setting(tab, "depot_orders", "whole_cycles")
    assert last_note(tab) == "Set Depot purchases to Whole cycles"
    assert plain("Set store.demand to 5, shelf_life to 3") == "Set Demand to 5, Shelf life to 3"
    assert plain("site[A.1].min_stock=x: 'shelf_life' is bad.") == "A.1 minimum stock: 'shelf_life' is bad."
    for declared in (each for table in TABLE_TITLES for each in declared_in(table).values()):
        assert not re.search(
            "[_`]", " ".join([declared.caption, plain(declared.help), *map(choice_name, declared.choices)])
        )
