"""The search over layouts: price many briefly, then give ever more time to ever fewer."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from engine.network.methods.auto.layouts import SHUT, Layout
from engine.network.methods.auto.pricing import Circuit, Priced, Pricer
from engine.solving import Budget, Run

Entry = tuple[Layout, Sequence[Circuit]]

_HOT, _WARM, _MILD = 1.0, 0.4, 0.1
"""Starting temperatures, as shares of the cost of a stop."""
_SCOUTED = 48
_SECONDS_A_SCOUT_AND_STORE = 4e-4
_HEATS = ((8, 0.3), (4, 0.35), (2, 0.55), (1, 1.0))
"""How many layouts each heat takes, and its share of what is left of the budget."""
_STEPS_A_SQUARED_STORE = 600
"""More steps than this in one search gain nothing, so a small case ends early."""


class Race:
    """Holds the best routes of each layout met so far. `on_best` hears of each better design."""

    def __init__(self, pricer: Pricer, on_best: Callable[[Priced], None] = lambda priced: None) -> None:
        self.pricer, self.layouts, self._on_best = pricer, pricer.layouts, on_best
        self.priced: dict[Layout, Priced] = {}
        self._tried: set[Layout] = set()
        self._searches = itertools.count()

    def leaders(self, count: int) -> list[Priced]:
        return sorted(self.priced.values(), key=lambda each: each.merit)[:count]

    def best_by_count(self) -> list[Priced]:
        """The best layout for each number of depots, best first."""
        best: dict[int, Priced] = {}
        for each in self.leaders(len(self.priced)):
            best.setdefault(each.layout.count(SHUT), each)
        return list(best.values())

    def scout(self, starts: Sequence[Entry], run: Run) -> None:
        """Price the starts, a seed for each number of depots, and then the likeliest neighbours of the leaders."""
        seeds = self.layouts.seeds(run.part(0.3))
        places = _SCOUTED
        if run.budget.seconds:
            affordable = (
                run.remaining * run.workers / (_SECONDS_A_SCOUT_AND_STORE * len(self.pricer.model.demand))
            )
            places = min(max(int(affordable), 2 * run.workers), 2 * _SCOUTED)
        seeds = [seed for seed in seeds if self._shortfall(seed) <= self._shortfall(seeds[0])]
        entries = [*starts, *((seed, ()) for seed in seeds[: max(places // 3, 1)])]
        while entries and places > 0 and not (self.priced and run.done()):
            share = len(entries) / max(places if run.budget.seconds else _SCOUTED, len(entries))
            self._price_all(entries, _HOT, run.part(share))
            places -= len(entries)
            entries = self._neighbours(min(places, max(4, run.workers)), run)

    def _shortfall(self, layout: Layout) -> float:
        return self.layouts.estimate(layout)[0]

    def _neighbours(self, count: int, run: Run) -> list[Entry]:
        """Untried neighbours, by their parent's real cost and the estimated change."""
        estimate, leaders = self.layouts.estimate, self.leaders(6)
        least = min(map(self._shortfall, self._tried))
        offers: dict[Layout, tuple[float, Priced]] = {}
        for parent in leaders:
            error = parent.cost - estimate(parent.layout)[1] if math.isfinite(parent.cost) else 0.0
            for layout in self.layouts.neighbours(parent.layout):
                if layout not in self._tried and layout not in offers and not run.done():
                    offers[layout] = estimate(layout)[1] + error, parent
        possible = [layout for layout in offers if self._shortfall(layout) <= least]
        # While no design keeps the limits, the estimate misses something, such as a time window: try more depots.
        cornered = leaders[0].violation > 0 and least == 0
        possible.sort(
            key=lambda layout: (offers[layout][1].violation, layout.count(SHUT) * cornered, offers[layout][0])
        )
        return [(layout, offers[layout][1].circuits) for layout in possible[:count]]

    def contest(self, run: Run) -> None:
        """Successive halving. With fewer layouts than workers, the leaders run more than once."""
        spent = 0.0
        for heat, (count, share) in enumerate(_HEATS):
            leaders = self.leaders(count)
            places = math.ceil(len(leaders) / run.workers) * run.workers
            entries = [
                (each.layout, each.circuits) for each in itertools.islice(itertools.cycle(leaders), places)
            ]
            part = run.part(share if run.budget.seconds else share * (1 - spent))
            spent += share * (1 - spent)
            if not run.done():
                self._price_all(entries, _HOT if heat < len(_HEATS) - 1 else _WARM, part)

    def firm_up(self, run: Run) -> None:
        """Search the best layout of each number of depots again, so that they can be compared."""
        if not run.done():
            self._price_all([(each.layout, each.circuits) for each in self.best_by_count()], _WARM, run)

    def polish(self, entries: Iterable[Entry], run: Run) -> None:
        """Improve routes that are good already."""
        self._price_all(list(entries), _MILD, run)

    def _price_all(self, entries: Sequence[Entry], heat: float, run: Run) -> None:
        """Each entry gets an even part of the budget on one worker, and a seed that timing cannot change."""
        turns, enough = (
            math.ceil(len(entries) / run.workers),
            _STEPS_A_SQUARED_STORE * len(self.pricer.model.demand) ** 2,
        )
        seeds = [run.seed * 100_003 + next(self._searches) for _ in entries]

        def price(at: int) -> Priced:
            if run.budget.iterations:
                budget = Budget(iterations=min(max(run.budget.iterations // turns, 100), enough))
            else:
                budget = Budget(
                    seconds=min(max(run.remaining / (turns - at // run.workers), 1e-3), 0.01 + enough * 2e-6)
                )
            return self.pricer.price(
                *entries[at], heat, replace(run.part(1.0), budget=budget, seed=seeds[at])
            )

        with ThreadPoolExecutor(run.workers) as pool:
            for priced in pool.map(price, range(len(entries))):
                self._record(priced)

    def _record(self, priced: Priced) -> None:
        self._tried.add(priced.layout)
        if (used := self.pricer.used(priced)) != priced.layout:
            self._tried.add(used)
            priced = self.pricer.costed(used, priced.circuits)
        if priced.layout not in self.priced or priced.merit < self.priced[priced.layout].merit:
            self.priced[priced.layout] = priced
            if self.leaders(1)[0] is priced:
                self._on_best(priced)
