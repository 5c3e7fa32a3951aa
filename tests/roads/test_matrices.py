"""A large matrix among the tables: it reads as its rows would, and no edit parses or stores it again."""

import hashlib
import json
import sqlite3
import zlib
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from dashboard.session.changes import effects
from engine.files.editing import origin_cells, with_ids, with_origin, with_setting
from engine.files.reading import read_files
from engine.files.roads import tables as reader
from engine.files.roads.binary import Matrix
from engine.files.tables import read_tables, tables_of
from engine.files.workbook import workbook_bytes
from engine.files.writing import csv_files
from engine.service import Budget
from engine.workspace import Workspace
from tests.roads.town import scattered


@pytest.fixture(scope="module")
def large():
    values = np.random.default_rng(0).uniform(3, 4, (45, 45)).round(3)
    np.fill_diagonal(values, 0)
    values[3, 5], values[4, 6], values[7] = np.inf, np.nan, np.nan
    return replace(scattered(45), distance_table=values, time_table=2 * values)


def as_rows(tables):
    return {name: list(rows) for name, rows in tables.items()}


def test_it_reads_exports_and_stores_as_its_rows(large, tmp_path):
    tables = tables_of(large)
    assert isinstance(tables["distances"], Matrix)
    assert tables == as_rows(tables)
    assert read_tables(tables).scenario == read_tables(as_rows(tables)).scenario == large
    assert read_files(csv_files(tables)).scenario == large
    assert read_files({"book.xlsx": workbook_bytes(tables)}).scenario == large
    workspace = Workspace(tmp_path / "workspace.sqlite")
    assert workspace.read(workspace.create("Large", tables).revision).tables == tables


@pytest.mark.parametrize(
    "edit",
    [
        lambda tables: with_ids(tables, {"A": "Z", "S3": None}),
        lambda tables: with_origin(tables, "distances", "S3", dict.fromkeys(tables["distances"][0][1:], 9.0)),
        lambda tables: with_origin(tables, "distances", "A", dict.fromkeys(tables["distances"][0][:0:-1])),
    ],
)
def test_an_edit_does_to_it_what_it_does_to_rows(large, edit):
    tables = tables_of(large)
    edited, plain = edit(tables), edit(as_rows(tables))
    assert edited == plain != tables
    for site in ("A", "Z", "C", "S3"):
        cells = [origin_cells(each, "distances", site) for each in (edited, as_rows(plain))]
        assert len({str({to: cell for to, cell in each.items() if cell is not None}) for each in cells}) == 1
    ours, theirs = effects(tables, edited), effects(as_rows(tables), as_rows(plain))
    assert [each.destroys for each in ours] == [each.destroys for each in theirs]


def test_sites_may_be_added_and_put_in_another_order(large):
    tables = tables_of(large)
    header, *body = tables["sites"]
    tables["sites"] = [header, ["New", *body[1][1:]], *reversed(body)]
    assert read_tables(tables).scenario == read_tables(as_rows(tables)).scenario


def test_an_edit_neither_parses_nor_stores_it_again(large, office, monkeypatch):
    tab = office.tab(office.desk.scenarios.create("Large", tables_of(large), "Created").id)
    office.restart()
    monkeypatch.setattr(reader, "fill_from_matrix", None)
    monkeypatch.setattr(Matrix, "to_bytes", None)
    tab = office.tab(tab.state.id)
    tab.save(with_setting(tab.tables, "price", 3), "Price")
    assert tab.scenario == replace(large, settings=replace(large.settings, price=3))


def test_one_that_an_earlier_release_stored_opens_with_its_plans(large, office):
    tab = office.tab(office.desk.scenarios.create("Large", as_rows(tables_of(large)), "Created").id)
    first, text = (
        tab.state.revision,
        json.dumps(list(tab.tables["distances"]), separators=(",", ":")).encode(),
    )
    with closing(sqlite3.connect(office.path)) as db:
        query = "SELECT data FROM contents WHERE digest = ?"
        assert zlib.decompress(db.execute(query, (hashlib.sha256(text).hexdigest(),)).fetchone()[0]) == text
    tab.search("delivery", Budget(iterations=1), "direct")
    office.finish_all()
    office.restart()
    tab = office.tab(tab.state.id)
    assert (tab.scenario, type(tab.tables["distances"])) == (large, Matrix)
    tab.save(with_setting(tab.tables, "price", 3), "Price")
    tab.search("delivery", Budget(iterations=1), "direct")
    office.finish_all()
    tab.restore(first)
    tab.confirm()
    assert tab.standing("delivery").answer.scenario == large
