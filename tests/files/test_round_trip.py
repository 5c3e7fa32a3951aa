"""What is written reads back the same, and text stays text."""

import csv
import datetime as dt
import io
import json
import os
import unicodedata
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine.files.reading import read_files
from engine.files.reference import reference
from engine.files.tables import read_tables, tables_of, template
from engine.files.workbook import workbook_bytes
from engine.files.writing import csv_files, safe_file_name, write_files, zip_bytes
from engine.scenario import apply_overrides
from tests.delivery.cases import random_scenario, solved

AWKWARD = [
    "=1+1",
    "+44",
    "-1",
    "@home",
    "'=x",
    "007",
    "NA",
    "1E5",
    "a,b;c",
    'say "hi"',
    "two\nlines",
    "<b>${x}</b>",
    "Łódź 東京",
]
texts = st.sampled_from(AWKWARD) | st.text(
    st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=8
)


def with_names(scenario, names):
    stores = iter(names)
    sites = [
        replace(site, id=(name := next(stores)), name=name) if site.role == "store" else site
        for site in scenario.sites
    ]
    return replace(scenario, sites=sites)


@settings(max_examples=60)
@given(
    st.integers(0, 10**6),
    st.sampled_from([1, 0.37, 1.234, 1e6]),
    st.lists(
        texts.filter(lambda t: t not in ("D0", "D1") and unicodedata.is_normalized("NFC", t)),
        min_size=4,
        max_size=4,
        unique=True,
    ),
)
def test_random_scenarios_round_trip(seed, unit, names):
    scenario = with_names(random_scenario(seed, unit=unit), names)
    scenario = replace(
        scenario, settings=replace(scenario.settings, title=names[0], start_date=dt.date(2027, 2, 1))
    )
    tables = tables_of(scenario)
    assert read_tables(json.loads(json.dumps(tables))).scenario == scenario
    assert read_files(csv_files(tables)).scenario == scenario
    assert read_files({"a.zip": zip_bytes(csv_files(tables, european=True))}).scenario == scenario
    assert read_files({"a.xlsx": workbook_bytes(tables)}).scenario == scenario


@pytest.mark.parametrize("name", ["folder", "a.zip", "a.xlsx"])
def test_saving_over_another_scenario_leaves_nothing_of_it(name, tmp_path):
    engine.save(engine.load("farm_produce"), tmp_path / name)
    engine.save(engine.load("bakery"), tmp_path / name)
    assert engine.load(tmp_path / name) == engine.load("bakery")


def test_the_template_opens_once_it_has_a_site():
    tables = template()
    tables["sites"].append(["A"])
    reading = read_files({"template.xlsx": workbook_bytes(tables)})
    assert [warning.table for warning in reading.warnings] == ["vehicles"]


def test_the_manuals_reference_is_up_to_date():
    assert (Path(__file__).parents[2] / "docs" / "inputs.md").read_text(
        encoding="utf-8"
    ).strip() == reference()


def test_names_stay_text_in_every_export(tmp_path):
    scenario = with_names(engine.load("bakery"), AWKWARD)
    result = solved(scenario, "direct")
    engine.write(result, tmp_path, workbook=True)
    for path in tmp_path.glob("*.csv"):
        cells = [
            cell for row in csv.reader(io.StringIO(path.read_text(encoding="utf-8-sig"))) for cell in row
        ]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    book = openpyxl.load_workbook(tmp_path / "result.xlsx")
    assert all(cell.data_type != "f" for page in book for row in page.iter_rows() for cell in row)
    assert "&lt;b&gt;" in (tmp_path / "driver_sheets.html").read_text(encoding="utf-8")
    assert engine.audit("delivery", scenario, tmp_path).plan == result.plan


def test_geojson_and_driver_sheets_hold_each_route(tmp_path):
    result = solved(apply_overrides(engine.load("grocer"), {"days": 2}), iterations=10)
    engine.write(result, tmp_path)
    features = json.loads((tmp_path / "routes.geojson").read_text())["features"]
    lines = [
        feature["geometry"]["coordinates"]
        for feature in features
        if feature["geometry"]["type"] == "LineString"
    ]
    assert [len(line) - 2 for line in lines] == [len(route.stops) for route in result.plan.routes]
    assert lines[0][0] == lines[0][-1] == [-1.232, 53.796]
    assert (tmp_path / "driver_sheets.html").read_text().count("<section>") == len(result.accounts.shifts)


@pytest.mark.parametrize(
    ("text", "name"),
    [("../../etc/x", "etc-x"), ("CON", "scenario"), ("<>", "scenario"), ("Łódź: 2", "Łódź-2")],
)
def test_file_names(text, name):
    assert safe_file_name(text) == name


def test_a_failed_write_leaves_the_old_files(tmp_path, monkeypatch):
    write_files(tmp_path, {"a.csv": b"old", "b.csv": b"old"})
    outcomes = iter([None, OSError(28, "No space left on device")])

    def fsync(_):
        if error := next(outcomes):
            raise error

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(OSError, match="No space"):
        write_files(tmp_path, {"a.csv": b"new", "b.csv": b"new"})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a.csv": b"old", "b.csv": b"old"}
