"""`check`, and opening the scenario that a command is given."""

import argparse
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO, TypeVar

from engine.cli.terminal import TerminalWatch
from engine.scenario import InputError, Scenario, apply_overrides
from engine.scenario.values import read_number
from engine.service import STUDIES, find_study, missing_inputs
from engine.service.commands import Findings, HistoryReading, Reading, make_forecast, read_path

_Read = TypeVar("_Read", Reading, HistoryReading)
_READING = "Reading the scenario"


def check(given: argparse.Namespace) -> int:
    findings = _with_choices(given)
    try:
        with TerminalWatch().telling(_READING):
            reading = read_path(given.scenario, findings)
    finally:  # How the files were understood helps most when they are refused.
        print(
            *(f"{line}\n" for report in findings.reports for line in report.lines()),
            sep="",
            end="",
            flush=True,
        )
    scenario = reading.scenario
    _tell(reading, sys.stdout)
    missing = {study: missing_inputs(study, scenario.outline) for study in STUDIES}
    if all(missing.values()):
        raise InputError(missing["delivery"])
    size = f"{len(scenario.sites)} sites, {len(scenario.vehicles)} vehicle types and {scenario.days} days"
    print(f"The scenario has no errors: {size}.")
    for study, problems in missing.items():
        print(f"{study}: {'not ready. ' + ' '.join(map(str, problems)) if problems else 'ready'}")
    return 0


def _with_choices(given: argparse.Namespace) -> Findings:
    """A header may hold '=', and an input's name never does."""
    if bad := next((text for text in given.column if "=" not in text), None):
        raise InputError(f"'{bad}' has no '='. Write it as --column 'HEADER=input'.")
    return Findings(choices={key: name for key, _, name in (text.rpartition("=") for text in given.column)})


def _tell(reading: Reading | HistoryReading, stream: TextIO) -> None:
    for kind, problems in (("note", reading.notes), ("warning", reading.warnings)):
        for problem in problems:
            print(f"{kind}: {problem}", file=stream)


def pairs(texts: list[str], form: str) -> dict[str, str]:
    """`KEY=VALUE` arguments by key."""
    if bad := next((text for text in texts if "=" not in text), None):
        raise InputError(f"'{bad}' has no '='. Write it as {form}.")
    return {key: value for key, _, value in (text.partition("=") for text in texts)}


def method_options(given: argparse.Namespace) -> dict[str, Any]:
    """The `--option` flags, checked with the study, the mode and the method."""
    return find_study(given.study, given.mode).read_options(given.method, pairs(given.option, "NAME=VALUE"))


def share_in(flag: str, text: str) -> float:
    try:
        return read_number(text)
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None


def changed_scenario(given: argparse.Namespace) -> Scenario:
    """The scenario with its `--set` changes."""
    return apply_overrides(open_reading(given, read_path).scenario, pairs(given.set, "KEY=VALUE"))


def open_scenario(given: argparse.Namespace) -> Scenario:
    """The same, with its forecast at hand."""
    scenario = changed_scenario(given)
    forecast_in_view(scenario)
    return scenario


def forecast_in_view(scenario: Scenario) -> None:
    """Make the forecast that a scenario plans on, so that it shows progress and no worker repeats it."""
    if scenario.history and scenario.plans_on_forecast:
        make_forecast(scenario.history.question, scenario.days, watch=TerminalWatch())


def open_reading(given: argparse.Namespace, read: Callable[[str, Findings], _Read]) -> _Read:
    """A bad `--out` is refused here, before any time is spent."""
    with TerminalWatch().telling(_READING):
        reading = read(given.scenario, _with_choices(given))
    _tell(reading, sys.stderr)
    existing = next(path for path in (given.out, *given.out.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"'{existing}' is not a folder that can be written. Give --out another place.")
    if given.out.is_dir() and Path(given.scenario).is_dir() and given.out.samefile(given.scenario):
        raise InputError("--out is the scenario's own folder. Give the outputs a folder of their own.")
    return reading
