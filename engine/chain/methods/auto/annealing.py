"""One annealing search over a period, from a plan or from nothing to a calendar with its tours."""

import math
import time
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.chain.methods.auto.arrays import STEPS_A_STAGE, Menu, State, empty_state, new_scratch
from engine.chain.methods.auto.layout import Layout
from engine.chain.methods.auto.periods import Choices, Period
from engine.chain.methods.auto.search_kernels import anneal
from engine.chain.methods.auto.transport import fleet_of, roads_of
from engine.chain.methods.dispatch import Dispatch, Tour
from engine.chain.methods.orders import Calendar, Rhythm
from engine.chain.methods.route_book import outline
from engine.chain.model.plan import REGULAR, Plan
from engine.kernels.strings import NONE
from engine.scenario import Floats, Scenario, Site

HOT, COOL, COLD = 2.5, 0.3, 0.035
"""Temperatures, as shares of what a stop costs in transport."""

_STOPS_BETWEEN_LOOKS = 4000
"""Stages times stops between two looks at the clock. A call into compiled code is dear, and holds up threads."""
_STEPS_A_STORE_AND_DEGREE = 120
"""What it takes to cool down again. A shorter attempt starts cooler, or it would end worse than it began."""


class Attempt(NamedTuple):
    """A search over `period`, from a plan or from nothing, that ends after `steps` or `seconds`."""

    period: Period
    start: Plan | None
    heat: float = HOT
    tours_only: bool = False
    banned: tuple[Rhythm, int] | None = None
    """A rhythm and its delay that are not on offer this time. The store must have another choice."""
    steps: int = 0
    seconds: float = math.inf
    seed: tuple[int, ...] = (0,)


class Annealed(NamedTuple):
    """The best calendar of an attempt, with tours by day counted from 0. Equal days are listed once."""

    calendar: Calendar
    tours: dict[int, list[Tour]]
    steps: int


class Annealer:
    """Runs attempts on one scenario and mode, in any number of threads."""

    def __init__(self, dispatch: Dispatch) -> None:
        self.dispatch = dispatch
        self.fleet = fleet_of(dispatch)
        self.roads = roads_of(dispatch, self.fleet)
        self._layout = lru_cache(4)(Layout)

    def run(self, choices: Choices, attempt: Attempt, stopped: Callable[[], bool]) -> Annealed:
        began, layout = time.perf_counter(), self._layout(choices, attempt.period)
        fleet = self.fleet._replace(overload=self.fleet.overload.copy())
        problem = self.roads, fleet, layout.menu_without(attempt.banned)
        scratch = new_scratch(layout.menu, attempt.seed, 1.0 if attempt.tours_only or choices.fixed else 0.4)
        shape = len(layout.days), len(self.roads.depot_of), len(fleet.capacity)
        state, trial, best = (empty_state(*shape) for _ in range(3))
        if attempt.start is not None:
            self._take_over(layout, problem[2], attempt.start, state)
        anneal(*problem, (state, trial, best), scratch, np.zeros(0))

        stops = int((state.tour != NONE).sum())
        stop_cost = self._transport(state) / stops
        fleet.overload["weight"] = 3 * stop_cost * stops / (state.load.sum() or 1.0)
        degree, steps = stop_cost * float(layout.menu.weight.mean()), 0
        for heats in self._cooling(attempt, began + attempt.seconds, max(_STOPS_BETWEEN_LOOKS // stops, 1)):
            if stopped():
                break
            anneal(*problem, (state, trial, best), scratch, degree * heats)
            steps += STEPS_A_STAGE * len(heats)
        calendar = dict(layout.chosen(site, int(best.pattern[site])) for site in self.dispatch.stores)
        return Annealed(
            calendar, {day: list(self._tours(best, s)) for s, day in enumerate(layout.days)}, steps
        )

    def _cooling(self, attempt: Attempt, deadline: float, stages: int) -> Iterator[Floats]:
        """The temperatures of a few stages at a time. They fall with the steps or the clock, whichever leads."""
        began, steps, timed = time.perf_counter(), 0, deadline < math.inf
        while steps < attempt.steps and (now := time.perf_counter()) < deadline:
            clock = (now - began) / (deadline - began)
            expected = min(steps / max(clock, 1e-9), attempt.steps) if timed else attempt.steps
            heat = min(attempt.heat, max(expected / len(self.roads.stores) / _STEPS_A_STORE_AND_DEGREE, COLD))
            # Under a time limit, one stage first shows the pace.
            ahead = range(steps, attempt.steps, STEPS_A_STAGE)[: stages if steps or not timed else 1]
            yield heat * (COLD / heat) ** np.maximum(np.array(ahead) / attempt.steps, clock)
            steps += STEPS_A_STAGE * len(ahead)

    def _transport(self, state: State) -> float:
        """The cost of all tours without penalties. One that lacks a road counts as a typical one."""
        dispatch, in_use = self.dispatch, state.truck != NONE
        types = self.fleet.vehicle[state.truck[in_use]]
        costs = self.fleet.fixed_cost[types] + self.fleet.rate[types] * state.length[in_use]
        costs += self.fleet.hours["wage"][types] * state.busy[in_use]
        sound = costs[costs < dispatch.penalty]
        typical = float(sound.mean()) if sound.any() else dispatch.penalty / 1e4
        return typical * len(costs)

    def _tours(self, state: State, slot: int) -> Iterator[Tour]:
        after = state.after[slot].tolist()
        for tour in np.flatnonzero(state.head[slot] != NONE):
            sites = [int(state.head[slot, tour])]
            while after[sites[-1]] != NONE:
                sites.append(after[sites[-1]])
            yield Tour(int(self.fleet.vehicle[state.truck[slot, tour]]), tuple(sites))

    def _take_over(self, layout: Layout, menu: Menu, plan: Plan, state: State) -> None:
        """Keep the stores whose patterns are on offer in this period and still fit their tours."""
        rhythms, tours = outline(self.dispatch, plan)
        found = ((site, layout.find(site, *rhythm)) for site, rhythm in rhythms.items())
        kept = {site: at for site, at in found if at is not None and menu.cost[site, at] < np.inf}
        by_slot = [tours[day % plan.days] for day in layout.days]
        for slot, each in enumerate(by_slot):
            served = {site for tour in each for site in tour.sites}
            kept = {s: at for s, at in kept.items() if (s in served) == (menu.column[at, slot] != NONE)}
            for tour in each:
                loads = {s: menu.routed[s, menu.column[kept[s], slot]] for s in tour.sites if s in kept}
                sites = sorted(loads, key=loads.__getitem__, reverse=True)
                while sum(loads[site] for site in sites) > self.fleet.most_load[tour.vehicle]:
                    del kept[sites.pop()]
        for site, pattern in kept.items():
            state.pattern[site] = pattern
        for slot, each in enumerate(by_slot):
            for tour in each:
                if sites := [site for site in tour.sites if site in kept]:
                    _link(state, slot, tour.vehicle, sites)
                    for site in sites:
                        state.used[slot, self.roads.bulk[site]] += menu.direct[
                            site, menu.column[kept[site], slot]
                        ]


def _link(state: State, slot: int, truck: int, sites: list[int]) -> None:
    tour = state.tours[slot]
    state.tours[slot] += 1
    state.used[slot, truck] += 1
    state.head[slot, tour], state.truck[slot, tour], state.tour[slot, sites] = sites[0], truck, tour
    state.before[slot, sites], state.after[slot, sites] = [NONE, *sites[:-1]], [*sites[1:], NONE]


def warm_up() -> None:
    """Compile the search, or load it from the cache."""
    sites = Site(id="depot", role="depot", x=0, y=0), Site(id="store", x=1, y=0, demand=1)
    choices = Choices(Dispatch(Scenario(sites), REGULAR))
    attempt = Attempt(choices.periods[0], None, steps=1)
    Annealer(choices.dispatch).run(choices, attempt, lambda: False)
