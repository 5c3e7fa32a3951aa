"""Living through periods, a night at a time, on every core or on a cluster. Finished nights are kept in a journal."""

import datetime as dt
import hashlib
import json
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from engine.backtest.living import Day, live
from engine.backtest.period import Period
from engine.backtest.result import Backtest
from engine.backtest.sides import Rule
from engine.files.writing import write_files
from engine.forecast.cache import Question
from engine.outputs import json_bytes
from engine.solving import Budget, Progress, Watch, all_cores
from engine.whatif.executors import Pool, local_pool, run_all

NIGHT_SECONDS = 2.0
LEARNING_DAYS = 28
"""The forecast's model is learned again after so many days. It is given the newest sales every night."""
_RULE_WORK = 0.5
"""A night of a rule as a share of one of the search, for the bar of progress."""


@dataclass(eq=False)
class _Side:
    """The days so far of the search, or of a `rule`."""

    period: Period
    rule: Rule | None
    key: str
    """Stands for all that the next day depends on, the days so far among it."""
    days: list[Day] = field(default_factory=list)

    @property
    def file(self) -> str:
        return f"{self.key}.json"

    @property
    def is_done(self) -> bool:
        return len(self.days) == self.period.days

    def add(self, stored: bytes) -> None:
        self.days.append(Day.unpacked(json.loads(stored)["results"][0]))
        self.key = _key(self.key, stored)

    def learning_nights(self) -> list[dt.date]:
        """Those whose model is still needed, the next day's first."""
        day = len(self.days)
        days = (
            ()
            if self.rule or self.is_done
            else range(day - day % LEARNING_DAYS, self.period.days, LEARNING_DAYS)
        )
        return list(map(self.period.date, days))


def _key(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


class _Work:
    """`calls` grows as each night, or the model that it waits for, comes in."""

    def __init__(self, budget: Budget, seed: int, journal: Path | None) -> None:
        self._budget, self._seed, self._journal = budget, seed, journal
        self.sides: list[_Side] = []
        self.calls: dict[tuple[_Side, int | dt.date], Callable[[], Any]] = {}
        self._models: dict[tuple[_Side, dt.date], Any] = {}

    def begin(self, period: Period, rule: Rule | None) -> _Side:
        """The number of days is no part of the key, so a longer test goes on from a shorter one."""
        side = _Side(
            period, rule, _key(period.scenario.fingerprint, period.first, rule, self._budget, self._seed)
        )
        with suppress(OSError, ValueError, LookupError, TypeError):
            while self._journal and not side.is_done:
                side.add((self._journal / side.file).read_bytes())
        self.sides.append(side)
        self._go_on(side)
        return side

    def take(self, side: _Side, what: int | dt.date, value: Any) -> None:
        if isinstance(what, dt.date):
            self._models[side, what] = value
        else:
            stored = json_bytes({"results": [value.packed()]}, indent=None)
            if self._journal:
                with suppress(OSError):  # The journal only saves time.
                    write_files(self._journal, {side.file: stored})
            side.add(stored)
        self._go_on(side)

    def _go_on(self, side: _Side) -> None:
        period, day, nights = side.period, len(side.days), side.learning_nights()
        if not side.is_done and (by := side.rule or self._models.get((side, nights[0]))):
            before = side.days[-1] if day else None
            self.calls.setdefault(
                (side, day), partial(live, period, day, before, by, self._budget, self._seed)
            )
        for night in nights[: 2 if day else 1]:  # The next model is learned while these days are lived.
            self.calls.setdefault((side, night), Question(period.sales, period.calendar, night).model)

    def progress(self, seconds: float) -> Progress:
        weights = [(_RULE_WORK if side.rule else 1.0, side) for side in self.sides]
        share = sum(w * len(side.days) for w, side in weights) / sum(
            w * side.period.days for w, side in weights
        )
        return Progress(seconds, share, label=", ".join(self._labels()))

    def _labels(self) -> Iterator[str]:
        for who, is_rule in (("the plan", False), ("the rule", True)):
            sides = [side for side in self.sides if bool(side.rule) == is_rule]
            done, days = sum(len(side.days) for side in sides), sum(side.period.days for side in sides)
            waiting = [(side, side.learning_nights()[:1]) for side in sides if not side.is_done]
            if waiting and all(night and (side, night[0]) not in self._models for side, night in waiting):
                yield "learning from the sales"
            elif sides and not (done or is_rule):
                yield "starting the search (a minute or two, the first time only)"
            elif sides:
                yield f"{who} has lived {done} of {days} days"


def run_backtests(
    periods: Sequence[Period],
    rules: Sequence[Sequence[Rule]],
    budget: Budget,
    *,
    seed: int = 0,
    watch: Watch,
    pool: Pool | None = None,
    journal: Path | None = None,
) -> list[Backtest | None]:
    """Each period against its `rules`. A night's search has one core and the whole budget, on either side.

    After a stop, a back-test covers the days that all its sides have lived, and is missing if there are none.
    A later call with the same `journal` goes on from there.
    """
    for period in periods:
        period.check()
    began, work = time.perf_counter(), _Work(budget, seed, journal)
    tests = [
        [work.begin(period, rule) for rule in (None, *own)]
        for period, own in zip(periods, rules, strict=True)
    ]
    watch.report(work.progress(0.0))
    pool = pool or partial(local_pool, min(all_cores(), len(work.sides)))
    for (side, what), value, error in run_all(pool, work.calls, watch):
        if error:
            raise error
        work.take(side, what, value)
        watch.report(work.progress(time.perf_counter() - began))
    return list(map(_so_far, tests))


def _so_far(sides: Sequence[_Side]) -> Backtest | None:
    search, *others = sides
    days = min(len(side.days) for side in sides)
    rules = {side.rule: side.days[:days] for side in others if side.rule}
    return Backtest(search.period, search.days[:days], rules) if days else None
