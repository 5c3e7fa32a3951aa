"""Solving a study at many points, each a set of overrides. Sweeps and tornado charts are both made of this."""

import hashlib
import json
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from engine.delivery.study import DeliveryAccounts
from engine.files.writing import write_files
from engine.outputs import json_bytes
from engine.packing import pack_result, unpack_result
from engine.scenario import InputError, Overrides, Scenario, apply_overrides
from engine.solving import Accounts, Budget, Progress, Watch, all_cores
from engine.studies import find_study, run_study, warm_up
from engine.whatif.executors import Pool, local_pool, run_all

POINT_SECONDS = 3.0
EXPECTED = ("profit", "cost", "profit_low", "profit_high", "fill_rate", "units_wasted")
_ALL_PAIRS = 64
"""With more points than this, plans pass only between points that differ in one input, until none gains."""


@dataclass(frozen=True)
class Search:
    """How each point is solved. Each gets one core, and the whole budget."""

    study: str
    mode: str | None = None
    method: str = "auto"
    budget: Budget = field(default_factory=lambda: Budget(POINT_SECONDS))
    seed: int = 0
    starts: Mapping[str | None, Any] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def modes(self) -> tuple[str | None, ...]:
        return (self.mode,) if self.mode else find_study(self.study).modes or (None,)


@dataclass(frozen=True)
class Point:
    """One mode at one point. `reason` says why it is not feasible; without a plan it has no figures."""

    number: int
    overrides: Overrides
    mode: str | None
    plan: Any = field(default=None, repr=False)
    profit: float | None = None
    cost: float | None = None
    costs: Mapping[str, float] = field(default_factory=dict, repr=False)
    feasible: bool = False
    reason: str = ""
    expected: Mapping[str, float] = field(default_factory=dict, repr=False)
    """Under uncertain demand: the `EXPECTED` figures. `profit` and `cost` stay those at mean demand."""

    @property
    def on_average(self) -> "Point":
        """The point with the profit and cost that a page leads with."""
        return replace(self, **{name: self.expected[name] for name in ("profit", "cost") if self.expected})  # type: ignore[arg-type]

    def costed(self, plan: Any, accounts: Accounts) -> "Point":
        more = f" ({len(accounts.violations) - 1} more)" if len(accounts.violations) > 1 else ""
        reason = accounts.violations[0].message + more if accounts.violations else ""
        figures: dict[str, Any] = {"profit": accounts.profit, "cost": accounts.cost, "costs": accounts.costs}
        if isinstance(accounts, DeliveryAccounts) and (expected := accounts.expected):
            known = expected.figures() | {"cost": expected.revenue - expected.profit}
            figures["expected"] = {name: known[name] for name in EXPECTED}
        return replace(self, plan=plan, feasible=accounts.feasible, reason=reason, **figures)


def solve_points(
    scenario: Scenario,
    changes: Sequence[Overrides],
    search: Search,
    *,
    watch: Watch,
    pool: Pool | None = None,
    journal: Path | None = None,
) -> list[Point]:
    """A point for each set of changes and mode. Each is delivered to the watch as it finishes.

    Finished points are kept in the `journal` folder, and a later call takes them from there. After a stop, the
    unfinished points are missing.
    """
    cases = _Cases(scenario, changes, search, journal)
    points: list[Point] = []
    calls: dict[int, Callable[[], Any]] = {}
    began = time.perf_counter()

    def finish(new: list[Point]) -> None:
        points.extend(new)
        done = len(points) // len(search.modes)
        watch.report(
            Progress(
                time.perf_counter() - began, done / len(changes), label=f"{done} of {len(changes)} points"
            )
        )
        for point in new:
            watch.deliver(point)

    for number in range(len(changes)):
        if known := cases.known(number):
            finish(known)
        else:
            calls[number] = partial(_solve, cases.scenarios[number], search)
    if calls and pool is None:
        pool = partial(local_pool, min(all_cores(), len(calls)))
    for number, packed, error in run_all(pool, calls, watch) if pool else ():
        finish(cases.failed(number, error) if error else cases.solved(number, packed))
    points.sort(key=lambda point: point.number)
    return [
        best for mode in search.modes for best in _keep_best(cases, [p for p in points if p.mode == mode])
    ]


def _solve(scenario: Scenario, search: Search) -> list[dict[str, Any]]:
    if search.method == "auto":
        warm_up(search.study, find_study(search.study).variant_of(scenario))
    how: dict[str, Any] = {
        name: getattr(search, name) for name in ("mode", "method", "budget", "seed", "starts", "options")
    }
    return [pack_result(result) for result in run_study(search.study, scenario, workers=1, **how).values()]


class _Cases:
    """The scenario at each point, and the journal."""

    def __init__(
        self, scenario: Scenario, changes: Sequence[Overrides], search: Search, journal: Path | None
    ) -> None:
        self.changes, self.search, self._journal = changes, search, journal
        self.scenarios: dict[int, Scenario] = {}
        self._refused: dict[int, InputError] = {}
        for number, overrides in enumerate(changes):
            try:
                self.scenarios[number] = apply_overrides(scenario, overrides)
            except InputError as error:
                self._refused[number] = error
        # A truck of 112.5 must not switch whole units off at one point alone: its plan would fit no other.
        if len({each.whole_units for each in self.scenarios.values()}) > 1:
            self.scenarios = {
                n: apply_overrides(each, {"whole_units": "no"}) for n, each in self.scenarios.items()
            }

    def _file(self, number: int) -> str:
        search = self.search
        inputs: tuple[Any, ...] = (
            self.scenarios[number].fingerprint,
            search.study,
            search.mode,
            search.method,
            search.budget,
            search.seed,
        )
        inputs += tuple(sorted(search.options.items()))
        if search.starts:  # A better plan to start from gives other points.
            inputs += (*map(find_study(search.study).pack_plan, search.starts.values()),)
        return hashlib.sha256(repr(inputs).encode()).hexdigest()[:24] + ".json"

    def known(self, number: int) -> list[Point]:
        """The point if it needs no search: its inputs are not valid, or the journal has it."""
        if number in self._refused:
            return self.failed(number, self._refused[number])
        with suppress(OSError, ValueError, KeyError, TypeError):
            if self._journal:
                return self._unpacked(
                    number, json.loads((self._journal / self._file(number)).read_bytes())["results"]
                )
        return []

    def failed(self, number: int, error: BaseException) -> list[Point]:
        reason = str(error.problems[0]) if isinstance(error, InputError) else f"The search failed: {error}"
        return [Point(number, self.changes[number], mode, reason=reason) for mode in self.search.modes]

    def solved(self, number: int, packed: list[dict[str, Any]]) -> list[Point]:
        if self._journal:
            with suppress(OSError):  # The journal only saves time; without it the sweep is still whole.
                write_files(self._journal, {self._file(number): json_bytes({"results": packed}, indent=None)})
        return self._unpacked(number, packed)

    def _unpacked(self, number: int, packed: list[dict[str, Any]]) -> list[Point]:
        results = [unpack_result(self.search.study, self.scenarios[number], each) for each in packed]
        return [Point(number, self.changes[number], r.mode).costed(r.plan, r.accounts) for r in results]


def _keep_best(cases: _Cases, points: list[Point]) -> list[Point]:
    """Cost each point's plan at the other points and keep the best, so that search noise cannot bend a curve."""
    rules = find_study(cases.search.study)
    solved = {point.number: point for point in points if point.plan is not None}
    accounts = {n: rules.ledger(cases.scenarios[n], point.plan, point.mode) for n, point in solved.items()}
    offers = [(point, point.plan) for point in solved.values()]
    tried: set[tuple[int, int]] = {(point.number, id(point.plan)) for point in solved.values()}
    for source, plan in offers:  # The list grows as plans are taken over, and so offered on.
        for number, point in solved.items():
            apart = sum(value != source.overrides.get(key) for key, value in point.overrides.items())
            if (number, id(plan)) in tried or (len(points) > _ALL_PAIRS and apart > 1):
                continue
            tried.add((number, id(plan)))
            other = rules.ledger(cases.scenarios[number], plan, point.mode)
            if other.feasible and (not point.feasible or rules.prefers(other, accounts[number], point.mode)):
                solved[number], accounts[number] = point.costed(plan, other), other
                offers.append((point, plan))
    return [solved.get(point.number, point) for point in points]
