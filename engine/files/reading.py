"""Opening a scenario from a path, a sample's name or uploaded files."""

import os
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path

from engine.files.build import TABLES, Reading, build_scenario
from engine.files.instances import is_instance, read_instance
from engine.files.sales.choosing import settle
from engine.files.sheet import Findings, Sheet
from engine.files.source import GLANCED_ROWS, Files, files_at, read_sheets
from engine.files.table_names import by_content, guess_tables
from engine.scenario import InputError, Scenario
from engine.scenario.problems import nearest

SAMPLE_FOLDER = Path(__file__).resolve().parents[2] / "sample_data"
FLAGSHIP = "grocer"


def samples() -> list[str]:
    """The names of the scenarios that come with the product, the flagship first."""
    names = sorted(path.parent.name for path in SAMPLE_FOLDER.glob("*/sites.csv"))
    return sorted(names, key=lambda name: name != FLAGSHIP)


def scenario_sheets(
    files: Files, findings: Findings, passed_over: Iterable[str] = (), *, history: bool = False
) -> dict[str, Sheet]:
    """A scenario's tables among `files`, whatever they are called. `history` says that sales are asked for."""
    sheets = read_sheets(files, TABLES, findings, partial(guess_tables, history=history), passed_over)
    doubtful = {"demand"} if "demand" in sheets and sheets["demand"].report.guessed else set()
    if "sales" in sheets and ("sites" not in sheets or sheets["sites"].report.guessed):
        head = Sheet("sales", sheets["sales"].rows[:GLANCED_ROWS])
        doubtful |= {"sales"} if by_content(head) == "demand" else set()
    settle(sheets, doubtful, findings, history=history)
    return sheets


def read_files(
    files: Files,
    findings: Findings | None = None,
    passed_over: Iterable[str] = (),
    *,
    keep_unplaced: bool = False,
) -> Reading:
    """The scenario in some files: CSV tables, a zip, a workbook, or one benchmark instance.

    `findings` brings the planner's choices, and keeps the reports when the files are refused.
    """
    findings = findings or Findings()
    if is_instance(files):
        if findings.choices:
            raise InputError("A benchmark instance has no headers, so --column does not apply. Leave it out.")
        return read_instance(files)
    return build_scenario(
        scenario_sheets(files, findings, passed_over), findings, keep_unplaced=keep_unplaced
    )


def path_of(source: str | os.PathLike[str]) -> Path:
    """The path itself, or the folder of the sample of that name."""
    path, name = Path(source), os.fspath(source)
    # An output folder may well be named after the sample that it came from.
    if name in samples() and (not os.path.exists(path) or (path / "summary.json").exists()):
        return SAMPLE_FOLDER / name
    if not os.path.exists(path):
        known = f"The samples are {', '.join(samples())}.{nearest(name, samples())}"
        raise InputError(f"There is no file, folder or sample named '{name}'. {known}")
    return path


def read_path(
    source: str | os.PathLike[str], findings: Findings | None = None, *, keep_unplaced: bool = False
) -> Reading:
    """The scenario at a path, or the sample of that name."""
    passed_over: list[str] = []
    return read_files(
        files_at(path_of(source), passed_over), findings, passed_over, keep_unplaced=keep_unplaced
    )


def load(source: str | os.PathLike[str], *, columns: Mapping[str, str] | None = None) -> Scenario:
    """Open a scenario: a folder, a zip, a workbook, a benchmark instance, or a sample's name.

    `columns` says what the reader cannot tell: it maps a header, as the file has it, to an input.
    """
    return read_path(source, Findings(choices=dict(columns or {}))).scenario
