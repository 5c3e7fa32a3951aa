"""The back-test, as an analysis of a page and as files."""

from functools import partial
from typing import Any

from engine.backtest.period import Period, span
from engine.backtest.result import Backtest
from engine.backtest.running import NIGHT_SECONDS, run_backtests
from engine.backtest.sides import Rule
from engine.files.writing import csv_files, frame_rows
from engine.outputs import json_bytes, result_files
from engine.service.analyses import Analysis, digest
from engine.service.desk import Desk
from engine.service.files import tables_of
from engine.solving import Budget

__all__ = [
    "NAME",
    "NIGHT_SECONDS",
    "Backtest",
    "Period",
    "Rule",
    "backtest",
    "backtest_files",
    "run_backtests",
    "span",
]

NAME = "backtest"


def backtest(desk: Desk, period: Period, rule: Rule, budget: Budget) -> Analysis[Backtest | None]:
    """Nights that were lived before are not lived again, so other margins cost only the rule's."""
    return Analysis(
        name=NAME,
        title="Back-test",
        inputs=digest(period.scenario, period.first, period.days, rule, budget),
        call=partial(run_backtests, [period], [[rule]], budget, journal=desk.folder / "points"),
        pack=_pack,
        unpack=lambda packed: packed and Backtest.unpacked(period, packed),
        compiled="delivery",
    )


def _pack(tests: list[Backtest | None]) -> dict[str, Any] | None:
    return tests[0].packed() if tests[0] else None


def backtest_files(test: Backtest, *, european: bool = False) -> dict[str, bytes]:
    """A folder for each side, and the `scenario` on which an audit of one gives the same figures."""
    folders = {name: result_files(result, european=european) for name, result in test.sides.items()}
    folders["scenario"] = csv_files(tables_of(test.scenario), european=european)
    return (
        {f"{folder}/{name}": data for folder, files in folders.items() for name, data in files.items()}
        | csv_files({"days": frame_rows(test.by_day())}, european=european)
        | {"summary.json": json_bytes(test.summary())}
    )
