"""`tabu`: the two-phase algorithm of Jia et al. (2014), section 4.2.

A tabu search decides on which days each store is visited. A visit brings the whole days of demand up to the next.
Each choice is costed by two sub-problems: production (`lots`) and each day's routes (`routing`).

`docs/delivery-methods.md` lists where it departs from the paper.
"""

import math
import random
from collections import deque
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.delivery.methods.groundwork import Groundwork, Tour
from engine.delivery.methods.incumbent import Incumbent
from engine.delivery.methods.options import TabuOptions
from engine.delivery.methods.tabu.lots import savings_lots
from engine.delivery.methods.tabu.routing import DayRouter
from engine.delivery.model.fleet import TOLERANCE, exceeds, round_down
from engine.delivery.model.lot_sizing import net_requirements
from engine.delivery.model.plan import Plan
from engine.delivery.model.production import with_production
from engine.delivery.model.stock import depot_closing, produces
from engine.scenario import Scenario
from engine.solving import Found, Run

Arrivals = dict[int, tuple[bool, ...]]
"""By store and day."""

_FINE = 1e9
"""For each unit that a depot ships and does not have."""


@dataclass(frozen=True)
class _Solution:
    arrivals: Arrivals
    loads: list[tuple[float, ...]]
    tours: list[list[Tour]]
    cost: float


def solve(scenario: Scenario, run: Run) -> Found[Plan]:
    """An iteration is a step of the tabu search. The run's options are those of `TabuOptions`."""
    search = _Search(scenario, run, TabuOptions(**run.options))
    search.descend()
    while not run.done(search.steps):
        search.descend()
    return Found(search.best.plan, details={"steps": search.steps})


class _Search:
    def __init__(self, scenario: Scenario, run: Run, parameters: TabuOptions) -> None:
        self._scenario, self._run, self._parameters = scenario, run, parameters
        self._ground, self._rng = Groundwork(scenario), random.Random(run.seed)
        self._days = range(scenario.days)
        self._routed: dict[tuple[int, tuple[float, ...]], tuple[float, list[Tour]]] = {}
        self._store = lru_cache(100_000)(self._cost_store)
        self._depot = lru_cache(100_000)(self._cost_depot)
        self.best = Incumbent(scenario, run)
        self.steps = 0

    def descend(self) -> None:
        """Steps 1 to 3: from daily visits until no better plan has been found for a long while."""
        ground, parameters = self._ground, self._parameters
        self._routed.clear()
        daily = {store: tuple((ground.daily[store] > 0).tolist()) for store in ground.stores}
        current = record = self._evaluate(daily, [[] for _ in self._days])
        self._offer(record)
        tabu: deque[tuple[int, int]] = deque(
            maxlen=int(parameters.tabu_share * len(ground.stores) * len(self._days))
        )
        no_better = 0
        while no_better < parameters.patience and not self._run.done(self.steps):
            day, groups = self._draw_moves(tabu, wide=no_better < parameters.wide_steps)
            tried = [
                (self._flip(current, day, group), group) for group in groups if not self._run.done(self.steps)
            ]
            if feasible := [(solution, group) for solution, group in tried if solution]:
                current, group = min(feasible, key=lambda pair: pair[0].cost)
                tabu.extend((store, day) for store in group)
            self.steps += 1
            no_better += 1
            if current.cost < record.cost - 1e-9:
                record, no_better = current, 0
                self._offer(record)

    def _draw_moves(self, tabu: deque[tuple[int, int]], *, wide: bool) -> tuple[int, list[tuple[int, ...]]]:
        """Sub-steps 2 and 3: a day, and groups of its stores that are not tabu."""
        day = self._rng.choice(self._days)
        free = [store for store in self._ground.stores if (store, day) not in tabu]
        chosen = self._rng.sample(free, min(self._parameters.candidates, len(free)))
        size = self._rng.randint(1, max(len(chosen) // 2, 1)) if wide else 1
        return day, [tuple((chosen * 2)[start : start + size]) for start in range(len(chosen))]

    def _flip(self, current: _Solution, day: int, group: tuple[int, ...]) -> _Solution | None:
        """Sub-step 4: the solution with these stores' arrivals on one day reversed, if it meets the constraints."""
        arrivals = dict(current.arrivals)
        for store in group:
            row = arrivals[store]
            arrivals[store] = (*row[:day], not row[day], *row[day + 1 :])
            if self._store(store, arrivals[store])[1] == math.inf:
                return None
        return self._evaluate(arrivals, current.tours)

    def _evaluate(self, arrivals: Arrivals, start: list[list[Tour]]) -> _Solution:
        scenario = self._scenario
        quantities, cost = np.zeros(scenario.demand.shape), 0.0
        for store, row in arrivals.items():
            quantities[store], store_cost = self._store(store, row)
            cost += store_cost
        for depot in scenario.active("depot"):
            own = [store for store in arrivals if scenario.depot_of[store] == depot]
            cost += self._depot(depot, tuple(quantities[own].sum(axis=0).tolist()))
        loads = [tuple(column.tolist()) for column in quantities.T]
        for day in self._days:
            if (day, loads[day]) not in self._routed:
                router = DayRouter(self._ground, day, loads[day], self._rng)
                patience = self._parameters.routing_patience
                self._routed[day, loads[day]] = router.search(
                    start[day], patience, lambda: self._run.done(self.steps)
                )
        routed = [self._routed[day, loads[day]] for day in self._days]
        return _Solution(
            arrivals, loads, [tours for _, tours in routed], cost + sum(cost for cost, _ in routed)
        )

    def _cost_store(self, store: int, arrivals: tuple[bool, ...]) -> tuple[tuple[float, ...], float]:
        """A store's quantities and its own cost; infinity if it would fare worse than under daily visits."""
        ground, site, settings = self._ground, self._scenario.sites[store], self._scenario.settings
        daily, row, last = tuple(ground.daily[store].tolist()), [0.0] * len(arrivals), None
        for day, units in enumerate(daily):
            last = day if arrivals[day] else last
            if units and last is None:
                return daily, math.inf
            row[last or 0] += units
        levels, usual = ground.levels(store, tuple(row)), ground.levels(store, daily)
        for day, units in enumerate(row):
            overfull = units and exceeds(levels.after_delivery[day], site.storage_capacity)
            short = exceeds(levels.lost[day], usual.lost[day]) or exceeds(
                min(usual.closing[day], site.min_stock), levels.closing[day]
            )
            unserved = units and not daily[day] and not ground.quotes(day, (store,))
            if (
                overfull
                or short
                or unserved
                or exceeds(units, ground.truckload[store])
                or arrivals[day] != (units > 0)
            ):
                return daily, math.inf
        held = sum(levels.closing)
        held = (held + sum(levels.after_delivery)) / 2 if settings.holding_basis == "average" else held
        waste = (settings.unit_cost + settings.waste_cost) * sum(levels.wasted)
        return tuple(row), site.holding_cost * held + site.order_cost * sum(arrivals) + waste

    def _cost_depot(self, depot: int, ordinary: tuple[float, ...]) -> float:
        site, shipped = self._scenario.sites[depot], np.array(ordinary)
        for route in self._ground.direct:
            shipped[route.day - 1] += route.load * (route.depot == site.id)
        made = np.zeros(len(shipped))
        if produces(site):
            capacity = round_down(self._scenario, site.daily_capacity)
            made = savings_lots(site, capacity, net_requirements(self._scenario, site, shipped))
        stock = depot_closing(site, made, shipped)
        fine = -_FINE * stock[stock < -TOLERANCE].sum()
        return float(
            site.setup_cost * np.count_nonzero(made) + site.holding_cost * stock[stock > 0].sum() + fine
        )

    def _offer(self, solution: _Solution) -> None:
        routes = [
            r
            for day in self._days
            for r in self._ground.routes(day, solution.tours[day], solution.loads[day])
        ]
        self.best.consider(
            with_production(self._scenario, [*self._ground.direct, *routes], savings_lots), self.steps
        )
