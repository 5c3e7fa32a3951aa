"""Opening a scenario from a path, a sample's name or uploaded files."""

import os
from pathlib import Path

from engine.files.build import TABLES, Reading, build_scenario
from engine.files.instances import is_instance, read_instance
from engine.files.sheet import Findings
from engine.files.source import Files, files_at, read_sheets
from engine.scenario import InputError, Scenario
from engine.scenario.problems import nearest

SAMPLE_FOLDER = Path(__file__).resolve().parents[2] / "sample_data"
FLAGSHIP = "grocer"


def samples() -> list[str]:
    """The names of the scenarios that come with the product, the flagship first."""
    names = sorted(path.parent.name for path in SAMPLE_FOLDER.glob("*/sites.csv"))
    return sorted(names, key=lambda name: name != FLAGSHIP)


def read_files(files: Files) -> Reading:
    """The scenario in some files: CSV tables, a zip, a workbook, or one benchmark instance."""
    if is_instance(files):
        return read_instance(files)
    findings = Findings()
    return build_scenario(read_sheets(files, TABLES, findings), findings)


def read_path(source: str | os.PathLike[str]) -> Reading:
    """The scenario at a path, or the sample of that name."""
    path, name = Path(source), os.fspath(source)
    # An output folder may well be named after the sample that it came from.
    if name in samples() and (not os.path.exists(path) or (path / "summary.json").exists()):
        path = SAMPLE_FOLDER / name
    elif not os.path.exists(path):
        known = f"The samples are {', '.join(samples())}.{nearest(name, samples())}"
        raise InputError(f"There is no file, folder or sample named '{name}'. {known}")
    return read_files(files_at(path))


def load(source: str | os.PathLike[str]) -> Scenario:
    """Open a scenario: a folder, a `.zip`, `.xlsx`, `.dat` or `.vrp` file, or a sample's name."""
    return read_path(source).scenario
