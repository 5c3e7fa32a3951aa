"""An output folder holds one run, and the user's own files stay."""

import json
import os
import shutil
from itertools import product
from pathlib import Path

import pytest

import engine
from engine.cli import main
from engine.files.run_folder import MANIFEST, write_run

RUNS = {
    "delivery": "solve delivery bakery --method direct --workbook --european",
    "chain": "solve chain farm_produce --method genetic --iterations 1",
    "regular": "solve chain farm_produce --method genetic --iterations 1 --mode regular --set price=+10%",
    "crossdock": "solve crossdock crossdock_markets --method genetic --iterations 1 --mode buyer",
    "sweep": "sweep delivery bakery --method direct --vary price=1:2:2 --workers 1",
    "stress": "stress chain farm_produce {made}/chain --runs 5",
}


def names(folder):
    return {path.relative_to(folder).as_posix() for path in Path(folder).rglob("*")}


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Each run in a fresh folder."""
    root = tmp_path_factory.mktemp("runs")
    for name, command in RUNS.items():
        assert main([*command.format(made=root).split(), "--out", str(root / name)]) in (0, 1)
    return root


@pytest.mark.parametrize(
    ("first", "second", "listed"),
    [
        *product(RUNS, ["delivery", "stress"], [True, False]),
        ("chain", "regular", True),
        ("delivery", "crossdock", False),
        ("chain", "sweep", True),
    ],
)
def test_a_second_run_leaves_what_it_would_in_a_fresh_folder(run, made, first, second, listed):
    shutil.copytree(made / first, "a", ignore=None if listed else shutil.ignore_patterns(MANIFEST))
    if first == "delivery" and not listed:  # As the first release wrote it: no loads, and no product column.
        Path("a/loads.csv").unlink()
        made_goods = Path("a/production.csv")
        made_goods.write_bytes(made_goods.read_bytes().replace(b";product\r", b"\r").replace(b";\r", b"\r"))
    mine = {"notes.txt": "call Ann", "design.csv": "site,colour\r\nA,red\r\n"}
    for name, text in mine.items():
        Path("a", name).write_text(text)
    run(RUNS[second].format(made=made) + " --out a")
    assert names("a") == names(made / second) | set(mine)


def test_audit_costs_the_latest_plan(run, made):
    shutil.copytree(made / "chain", "a")
    Path("a/franchise/notes.txt").write_text("call Ann")
    run(RUNS["regular"] + " --out a")
    run("audit chain farm_produce a --set price=+10% --out b")
    assert (summary("b")["mode"], summary("b")["profit"]) == (
        "regular",
        pytest.approx(summary("a")["profit"]),
    )


@pytest.mark.parametrize(
    ("name", "study"), [("delivery", "delivery bakery"), ("chain", "chain farm_produce")]
)
def test_a_plan_can_be_audited_and_tested_in_its_own_folder(run, made, name, study):
    shutil.copytree(made / name, "a")
    plan = {each for each in names("a") if not each.endswith(".xlsx")}
    for command in ("audit", "stress", "stress", "audit"):
        assert run(f"{command} {study} a --out a")[0] == 0
        assert plan <= names("a")
    assert names("a") == plan


def test_files_like_the_products_stay_in_a_folder_that_it_has_not_written_to(run, made):
    shutil.copytree(made / "chain/regular", "a/regular")
    shutil.copy(made / "chain/comparison.csv", "a")
    Path("a/summary.json").write_text('{"study": "mine"}')
    Path("a/result.xlsx").write_text("mine")
    before = names("a")
    for _ in range(2):
        engine.write(engine.solve("delivery", "bakery", method="direct"), "a")
    assert before <= names("a")
    assert Path("a/summary.json.bak").read_text() == '{"study": "mine"}'
    assert [name for name in names("a") if name.endswith(".bak")] == ["summary.json.bak"]


def test_a_file_that_the_user_has_changed_is_theirs(tmp_path, caplog):
    write_run(tmp_path, {"report.html": b"1", "loads.csv": b"1", "deep/er/new.csv": b"1", "stock.csv": b"1"})
    for name in ("loads.csv", "stock.csv"):
        (tmp_path / name).write_text("edited")
    write_run(tmp_path, {"stock.csv": b"2"})
    assert names(tmp_path) == {MANIFEST, "loads.csv", "stock.csv", "stock.csv.bak"}
    assert (tmp_path / "stock.csv.bak").read_text() == "edited"
    assert "loads.csv is from an earlier run" in caplog.text


def test_a_subfolder_can_be_written_again_on_its_own(tmp_path):
    write_run(tmp_path, {"one/a.csv": b"1", "two/a.csv": b"1"})
    write_run(tmp_path / "one", {"b.csv": b"2"})
    write_run(tmp_path / "apart", {"c.csv": b"3"})
    assert not (tmp_path / "one/a.csv").exists()
    write_run(tmp_path, {"d.csv": b"4"})
    assert names(tmp_path) == {MANIFEST, "d.csv", "apart", f"apart/{MANIFEST}", "apart/c.csv"}


@pytest.mark.parametrize(
    "content", ["", "[]", '{"files": 3}', '{"files": {}, "folders": ["..", "../other"]}']
)
def test_a_damaged_manifest_removes_nothing(tmp_path, content):
    write_run(tmp_path / "other", {"a.csv": b"1"})
    write_run(tmp_path / "out", {"a.csv": b"1"})
    (tmp_path / "out" / MANIFEST).write_text(content)
    write_run(tmp_path / "out", {"b.csv": b"1"})
    assert {"other/a.csv", "out/a.csv", "out/b.csv"} <= names(tmp_path)


def test_a_sweep_goes_on_from_its_points(run, made, monkeypatch):
    shutil.copytree(made / "sweep", "a")
    monkeypatch.setattr("engine.cli.whatif.local_pool", lambda _: pytest.fail("A point was solved again"))
    assert run(RUNS["sweep"] + " --out a")[0] == 0
    assert names("a") == names(made / "sweep")


def test_a_full_disk_is_named_and_leaves_no_folder(run, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    status, said = run(RUNS["delivery"] + " --out new/a")
    assert (status, "No space left" in said, Path("new").exists()) == (2, True, False)
