"""A damaged workspace gives what is left of it, and is kept."""

import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from engine import load
from engine.files.editing import with_setting
from engine.files.tables import tables_of
from engine.service import Desk
from engine.workspace import DamagedError, Workspace
from engine.workspace.recovery import back_up, backup_path

SAMPLES = {name: tables_of(load(name)) for name in ("bakery", "grocer", "farm_produce")}


@pytest.fixture
def path(tmp_path):
    store = Workspace(tmp_path / "workspace.sqlite")
    for name, tables in SAMPLES.items():
        store.save(store.create(name, with_setting(tables, "price", 1)), tables, "Edited")
    return store.path


def latest(store):
    return {name: store.read(store.latest_revision(n)).tables for n, name in store.names().items()}


def zero(path, at):
    content = bytearray(path.read_bytes())
    content[at : at + 20] = bytes(20)
    path.write_bytes(content)


def zero_in_table(path, scenario, table):
    query = """SELECT data FROM contents WHERE digest = (
        SELECT json_extract(tables, ?) FROM revisions WHERE scenario = ? ORDER BY id DESC)"""
    with closing(sqlite3.connect(path)) as db:
        [data] = db.execute(query, (f"$.{table}", scenario)).fetchone()
    zero(path, path.read_bytes().index(data[:40]) + 10)


def damaged_copy(path):
    [kept] = path.parent.glob("*.damaged-*")
    return kept


def test_without_a_backup_the_other_scenarios_open(path):
    zero_in_table(path, 2, "sites")
    content, store = path.read_bytes(), Workspace(path)
    assert latest(store) == {name: SAMPLES[name] for name in ("bakery", "farm_produce")}
    assert "'grocer' could not be recovered" in store.repaired
    assert (damaged_copy(path).read_bytes(), Workspace(path).repaired) == (content, "")
    assert str(damaged_copy(path)) in store.repaired


def test_a_scenario_whose_last_state_is_lost_goes_back_to_the_one_before(path):
    zero_in_table(path, 2, "settings")
    store = Workspace(path)
    assert latest(store)["grocer"] == with_setting(SAMPLES["grocer"], "price", 1)
    assert "'grocer' is back at an earlier state" in store.repaired


def test_the_backup_fills_the_gap_and_undoes_no_later_work(path):
    back_up(path)
    store = Workspace(path)
    store.delete(3)
    newer = store.save(store.read(store.latest_revision(1)), with_setting(SAMPLES["bakery"], "price", 7), "")
    zero_in_table(path, 2, "sites")
    assert latest(Workspace(path)) == {"bakery": newer.tables, "grocer": SAMPLES["grocer"]}


def test_damage_never_reaches_the_backup(path):
    back_up(path)
    content = backup_path(path).read_bytes()
    zero_in_table(path, 2, "sites")
    with pytest.raises(DamagedError):
        back_up(path)
    assert backup_path(path).read_bytes() == content


@pytest.mark.parametrize("share", [0, 0.01, 0.3, 0.6, 0.95])
def test_a_file_that_is_cut_short_comes_back_whole_from_its_backup(path, share):
    back_up(path)
    path.write_bytes(content := path.read_bytes()[: int(share * path.stat().st_size)])
    assert latest(Workspace(path)) == SAMPLES
    assert damaged_copy(path).read_bytes() == content


@pytest.mark.parametrize("at", [0, 13, 57, 4100], ids=["magic", "page size", "version", "names"])
def test_a_damaged_header_or_list_of_names_costs_no_scenario(tmp_path, at):
    path = Path(shutil.copyfile(Path(__file__).with_name("version_1.sqlite"), tmp_path / "workspace.sqlite"))
    zero(path, at)
    store = Workspace(path)
    assert (len(latest(store)), bool(store.repaired)) == (4, True)


def test_damage_while_the_workspace_is_open_is_repaired_too(path):
    with closing(Desk(path)) as desk:
        back_up(path)
        zero_in_table(path, 2, "sites")
        with pytest.raises(DamagedError):
            desk.scenarios.latest(2)
        assert desk.repair()
        assert desk.scenarios.latest(2).tables == SAMPLES["grocer"]


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("seed", range(12))
def test_wherever_a_released_workspace_is_damaged_all_that_opens_is_sound(tmp_path, version, seed):
    path, chance = tmp_path / "workspace.sqlite", random.Random(seed)
    shutil.copyfile(Path(__file__).with_name(f"version_{version}.sqlite"), path)
    content = path.read_bytes()
    if seed % 3:
        zero(path, chance.choice([at for at in range(100, len(content) - 20) if content[at]]))
    else:
        path.write_bytes(content[: chance.randrange(len(content))])
    with closing(Desk(path)) as desk:
        for scenario in desk.scenarios.names():
            state = desk.scenarios.latest(scenario)
            for study in ("delivery", "chain", "crossdock", "network"):
                assert (
                    standing := desk.plans.standing(state, study)
                ) is None or standing.answer.scenario.sites
        assert desk.scenarios.open().scenario is not None
    assert not Workspace(path).repaired
