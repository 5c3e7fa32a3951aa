"""One search: its limit, seed and cores, and the line back to whoever waits for it."""

import math
import os
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from engine.scenario import InputError

DEFAULT_SECONDS = 10.0


def all_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Budget:
    """A time limit or an iteration limit. Only an iteration limit gives the same plan every time."""

    seconds: float | None = None
    iterations: int | None = None

    def __post_init__(self) -> None:
        if self.seconds is not None and self.iterations is not None:
            raise InputError("Give a time limit or a number of iterations, not both.")
        if self.seconds is not None and not 0 < self.seconds < math.inf:
            raise InputError(f"The time limit is {self.seconds:g}. Give more than 0 seconds.")
        if self.iterations is not None and self.iterations < 1:
            raise InputError(f"The number of iterations is {self.iterations}. Give 1 or more.")
        if self.seconds is None and self.iterations is None:
            object.__setattr__(self, "seconds", DEFAULT_SECONDS)


@dataclass(frozen=True)
class Progress:
    """Where a search stands. `share` runs from 0 to 1; the figures are the best plan's so far."""

    seconds: float
    share: float
    profit: float | None = None
    cost: float | None = None
    feasible: bool = True
    label: str = ""


class Watch:
    """Hears a search's progress, and may ask it to stop and return its best plan. This one does neither."""

    def report(self, progress: Progress) -> None:
        """Called often, and from any thread."""

    def phase(self, label: str) -> None:
        """Called as the work round a search moves on, such as to costing the plan."""

    def deliver(self, part: Any) -> None:
        """Called with each finished part of a longer piece of work, such as a sweep's point."""

    def stopped(self) -> bool:
        return False


@dataclass
class Run:
    """What a method is given beside the scenario.

    `start` is a plan to search from. It may come from a slightly different scenario, and so be infeasible.
    `earlier` holds the plans of the modes that this call has already solved. `options` are a method's own
    parameters, such as `population`.
    """

    budget: Budget = field(default_factory=Budget)
    seed: int = 0
    workers: int = 1
    mode: str | None = None
    start: Any = None
    earlier: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    watch: Watch = field(default_factory=Watch)
    history: list[tuple[float, float]] = field(default_factory=list)
    """Seconds and profit, each time that the best feasible plan improved."""
    began: float = field(default_factory=time.perf_counter)
    whole: "Run | None" = field(default=None, repr=False)
    """The run of which this is a phase."""

    def excuse(self, seconds: float) -> None:
        """Take time that was spent waiting for another search off the clock, and off that of the whole."""
        self.began += seconds
        if self.whole:
            self.whole.excuse(seconds)

    def begin(self) -> None:
        """Start the clock again. A method calls this after compiling, which the time limit does not cover."""
        self.began = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    @property
    def remaining(self) -> float:
        """Seconds left; infinity under an iteration limit."""
        return math.inf if self.budget.seconds is None else max(self.budget.seconds - self.elapsed, 0.0)

    def share(self, iterations: int = 0) -> float:
        """The share of the budget that is spent after this many iterations."""
        if self.budget.seconds is not None:
            return min(self.elapsed / self.budget.seconds, 1.0)
        return min(iterations / (self.budget.iterations or 1), 1.0)

    def done(self, iterations: int = 0) -> bool:
        """Whether the budget is spent, or the planner has asked to stop."""
        return self.share(iterations) >= 1 or self.watch.stopped()

    def report(self, profit: float, cost: float, iterations: int = 0, *, feasible: bool = True) -> None:
        """Tell the watcher about the best plan so far, and extend the convergence curve."""
        if feasible and (not self.history or profit > self.history[-1][1] + 1e-9):
            self.history.append((self.elapsed, float(profit)))
        self.watch.report(
            Progress(self.elapsed, self.share(iterations), profit, cost, feasible, self.mode or "")
        )

    def say(self, label: str) -> None:
        """Tell the watcher what is going on before there is a plan."""
        self.watch.report(Progress(self.elapsed, 0.0, label=label))

    def part(self, share: float, **changes: Any) -> "Run":
        """A run for one phase, with its own clock and this share of the remaining time or of the iterations."""
        if self.budget.iterations is None:
            budget = Budget(seconds=max(self.remaining * share, 1e-3))
        else:
            budget = Budget(iterations=max(round(self.budget.iterations * share), 1))
        return replace(
            self, **{"budget": budget, "history": [], "began": time.perf_counter(), "whole": self, **changes}
        )
