"""A tab's writes name the scenario and the state that it showed."""

from functools import partial

import pytest

from engine.files.tables import read_tables
from engine.scenario import InputError, apply_overrides
from engine.service import ConflictError, DeletedError
from engine.service.files import records, tables_of, with_setting, with_sites
from tests.service.office import QUICK, SMALL


def test_a_write_to_a_deleted_scenario_says_so_and_reaches_no_other(office):
    other, first = office.opened(), office.opened()
    second = office.tab(first.state.id)
    first.delete(first.state.id)
    second.change(partial(apply_overrides, overrides={"store.demand": 5}), "Set")
    second.catch_up()
    assert isinstance(second.trouble, DeletedError)
    assert office.desk.scenarios.latest(other.state.id).scenario == SMALL
    second.copy("Saved after all")
    assert (second.ok, second.scenario.site("A").demand) == (True, 5)


def test_an_edit_on_an_old_state_stays_in_its_tab(office):
    first = office.opened()
    second = office.tab()
    first.save(with_setting(first.tables, "price", 31), "")
    second.save(with_setting(second.tables, "price", 32), "")
    second.catch_up()
    assert (type(second.trouble), second.scenario.settings.price) == (ConflictError, 32)
    assert office.desk.scenarios.latest(first.state.id).scenario.settings.price == 31


def test_restore_gives_the_chosen_state_whatever_another_tab_has_done(office):
    first = office.opened()
    chosen = first.state.revision
    first.save(with_setting(first.tables, "price", 31), "")
    second = office.tab()
    first.save(with_setting(first.tables, "price", 32), "")
    second.restore(chosen)
    assert second.proposal.effects[0].sentence == "Costs and settings: 1 cell is overwritten (Price)."
    second.confirm()
    first.catch_up()
    assert first.scenario == second.scenario == SMALL
    assert len(office.desk.scenarios.history(first.state.id)) == 4


@pytest.mark.parametrize(("name", "words"), [("Small", "Another scenario is named"), ("  ", "needs a name")])
def test_a_name_that_is_taken_or_blank_is_a_message(office, name, words):
    _, tab = office.opened(), office.opened()
    tab.rename(name)
    assert words in tab.notice
    assert sorted(office.desk.scenarios.names().values()) == ["Small", "Small 2"]


def test_deleting_a_scenario_ends_its_jobs(office):
    kept, doomed = office.opened(), office.opened()
    watcher = office.tab(doomed.state.id)
    for tab in (kept, doomed):
        tab.search("delivery", QUICK, "direct")
    doomed.delete(doomed.state.id)
    watcher.search("delivery", QUICK, "direct")
    assert "deleted" in watcher.notice
    assert [job.owner for job in office.queue.unfinished()] == [kept.state.id]


def test_choices_and_uploads_outlive_a_restart_and_belong_to_their_scenario(office):
    other, tab = office.opened(), office.opened()
    tab.choose("offers", [{"fleet": "Mine", "capacity": 7.5}])
    tab.keep_files("routes", {"monday.csv": b"\xff\x00day"})
    office.restart()
    assert office.tab(tab.state.id).choices == {"offers": [{"fleet": "Mine", "capacity": 7.5}]}
    assert office.desk.drafts.files(tab.state.id, "routes") == {"monday.csv": b"\xff\x00day"}
    assert (office.tab(other.state.id).choices, office.desk.drafts.files(other.state.id, "routes")) == (
        {},
        {},
    )


def with_ids(tables, **ids):
    """One edit, which gives some sites other ids."""
    rows = records(tables, "sites")
    return with_sites(tables, [(row, row | {"id": ids.get(row["id"], row["id"])}) for row in rows])


def first_days(tables):
    scenario = read_tables(tables).scenario
    return {
        site.id: units for site, units in zip(scenario.sites, scenario.demand[:, 0], strict=True) if units
    }


@pytest.mark.parametrize("new", ["A", None])
def test_an_id_that_is_taken_or_blank_is_refused(new):
    with pytest.raises(InputError, match="'B'"):
        with_ids(tables_of(SMALL), B=new)


def test_demand_follows_its_store_through_a_swap_and_stays_with_a_resorted_list():
    swapped = with_ids(with_ids(with_ids(tables_of(SMALL), A="X"), B="A"), X="B")
    assert first_days(swapped) == {"B": 4, "A": 6, "C": 3}
    assert first_days(with_ids(tables_of(SMALL), A="B", B="A")) == {"A": 4, "B": 6, "C": 3}
    assert first_days(with_ids(tables_of(SMALL), A="B", B="C", C="N")) == {"B": 6, "C": 3}
