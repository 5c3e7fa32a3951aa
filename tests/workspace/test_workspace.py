import os
import random
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pytest

from engine import load
from engine.files.editing import with_ids, with_setting
from engine.files.tables import read_tables, tables_of
from engine.workspace import ConflictError, Workspace, WorkspaceError, database

BAKERY = tables_of(load("bakery"))


@pytest.fixture
def store(tmp_path):
    return Workspace(tmp_path / "workspace.sqlite")


def test_every_state_comes_back_after_a_restart(store):
    first = store.create("Mine", BAKERY)
    second = store.save(first, with_setting(BAKERY, "price", "not yet a number"), "Typed")
    again = Workspace(store.path)
    assert again.latest_revision(first.scenario) == second.revision
    assert [again.read(revision.id) for revision in again.history(first.scenario)] == [second, first]


def test_names_stay_apart_and_deleting_one_spares_its_copy(store):
    one, copy = store.create("It's '); --", BAKERY), store.create("It's '); --", BAKERY)
    assert sorted(store.names().values()) == ["It's '); --", "It's '); -- 2"]
    store.delete(one.scenario)
    store.rename(copy.scenario, "Kept")
    assert (store.names(), store.read(copy.revision).tables) == ({copy.scenario: "Kept"}, BAKERY)
    with pytest.raises(ConflictError, match="deleted"):
        store.save(one, BAKERY, "")


def test_two_tabs_cannot_overwrite_each_other(store):
    base = store.create("Mine", BAKERY)
    theirs = store.save(base, with_setting(BAKERY, "price", 1), "")
    with pytest.raises(ConflictError, match="changed in another tab"):
        store.save(base, with_setting(BAKERY, "price", 2), "")
    assert store.latest_revision(base.scenario) == theirs.revision


def test_renaming_and_deleting_sites_carries_into_the_other_tables():
    tables = tables_of(load("farm_produce"))
    tables["sites"] = [
        ["first" if row[0] == "1" else row[0], *row[1:]] for row in tables["sites"] if row[0] != "2"
    ]
    scenario = read_tables(with_ids(tables, {"1": "first", "2": None})).scenario
    assert scenario.distance[scenario.index["first"], scenario.index["3"]] == 8


def test_a_migration_runs_once_and_keeps_the_work(store, monkeypatch):
    saved = store.create("Mine", BAKERY)
    monkeypatch.setattr(database, "MIGRATIONS", (*database.MIGRATIONS, ("CREATE TABLE later (x)",)))
    assert [Workspace(store.path).read(saved.revision) for _ in range(2)] == [saved, saved]


@pytest.mark.parametrize(
    ("change", "words"),
    [("user_version = 99", "newer release"), ("application_id = 7", "not a FreshRoute workspace")],
)
def test_a_newer_or_foreign_file_is_refused_and_left_untouched(store, change, words):
    with closing(sqlite3.connect(store.path)) as connection:
        connection.execute(f"PRAGMA {change}")
    content = store.path.read_bytes()
    with pytest.raises(WorkspaceError, match=words):
        Workspace(store.path)
    assert store.path.read_bytes() == content


SAVING = """
import os, random, sys
from pathlib import Path
from engine.workspace import Workspace

store = Workspace(Path(sys.argv[1]))
for _ in sys.stdin:
    if os.fork() == 0:
        os.write(1, b"pid %d\\n" % os.getpid())
        saved = store.read(store.latest_revision(1))
        while True:
            rows = [[saved.revision, random.random()] for _ in range(300)]
            saved = store.save(saved, {"sites": rows}, "")
            os.write(1, b"saved %d\\n" % saved.revision)
    os.wait()
    os.write(1, b"ended 0\\n")
"""


@pytest.mark.skipif(os.name == "nt", reason="it forks")
def test_killing_the_process_100_times_loses_no_confirmed_save(store):
    store.create("Mine", BAKERY)
    chance, confirmed = random.Random(0), []
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", SAVING, store.path], **pipes) as parent:
        for _ in range(100):
            print(file=parent.stdin, flush=True)
            child = int(parent.stdout.readline().split()[1])
            confirmed.append(int(parent.stdout.readline().split()[1]))
            time.sleep(chance.uniform(0, 0.02))
            os.kill(child, signal.SIGKILL)
            confirmed += [int(line.split()[1]) for line in iter(parent.stdout.readline, "ended 0\n")]
            assert store.latest_revision(1) >= confirmed[-1]
    assert not Workspace(store.path).repaired
    assert len(set(confirmed)) == len(confirmed)
    for revision in confirmed:
        assert [row[0] for row in store.read(revision).tables["sites"]] == [revision - 1] * 300


def test_a_full_disk_is_a_clear_message_and_loses_nothing(store, monkeypatch):
    saved, connect = store.create("Mine", BAKERY), sqlite3.connect

    def with_no_room(*args, **kwargs):
        connection = connect(*args, **kwargs)
        connection.execute("PRAGMA max_page_count = 1")
        return connection

    monkeypatch.setattr(sqlite3, "connect", with_no_room)
    with pytest.raises(WorkspaceError, match="is full"):
        store.save(saved, tables_of(load("grocer")) | {"more": [[n**0.5] for n in range(9999)]}, "")
    assert store.read(store.latest_revision(saved.scenario)) == saved
