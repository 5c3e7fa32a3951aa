"""What the commands share: opening the scenario, showing progress, and stopping on Ctrl-C."""

import argparse
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from engine.files.reading import read_path
from engine.scenario import InputError, Scenario, apply_overrides
from engine.solving import Progress, Watch


def pairs(texts: list[str], form: str) -> dict[str, str]:
    """`KEY=VALUE` arguments by key."""
    if bad := next((text for text in texts if "=" not in text), None):
        raise InputError(f"'{bad}' has no '='. Write it as {form}.")
    return {key: value for key, _, value in (text.partition("=") for text in texts)}


def open_scenario(given: argparse.Namespace) -> Scenario:
    """The scenario with its `--set` changes. A bad `--out` is refused here, before any time is spent."""
    reading = read_path(given.scenario)
    for warning in reading.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    existing = next(path for path in (given.out, *given.out.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"'{existing}' is not a folder that can be written. Give --out another place.")
    if given.out.is_dir() and Path(given.scenario).is_dir() and given.out.samefile(given.scenario):
        raise InputError("--out is the scenario's own folder. Give the outputs a folder of their own.")
    return apply_overrides(reading.scenario, pairs(given.set, "KEY=VALUE"))


class TerminalWatch(Watch):
    """Writes progress to standard error, about once a second."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self._written = 0.0

    def report(self, progress: Progress) -> None:
        if time.monotonic() - self._written < 1:
            return
        words = [f"{progress.seconds:6.1f} s", progress.label]
        if progress.cost is not None:
            words.append(
                f"best cost {progress.cost:,.2f}" + ("" if progress.feasible else " (not yet feasible)")
            )
        self._written = time.monotonic()
        print("  ".join(filter(None, words)), file=sys.stderr, flush=True)

    def stopped(self) -> bool:
        return self.stop.is_set()


@contextmanager
def stoppable(watch: TerminalWatch | None = None) -> Iterator[TerminalWatch]:
    """A watch that the first Ctrl-C stops, so that the best plan is still written. The second ends the command."""
    watch = watch or TerminalWatch()
    if threading.current_thread() is not threading.main_thread():
        yield watch
        return

    stopping = watch.stop

    def stop(*_: object) -> None:
        stopping.set()
        signal.signal(signal.SIGINT, before)
        print("Stopping with the best so far. Press Ctrl-C again to quit.", file=sys.stderr)

    before = signal.signal(signal.SIGINT, stop)
    try:
        yield watch
    finally:
        signal.signal(signal.SIGINT, before)
