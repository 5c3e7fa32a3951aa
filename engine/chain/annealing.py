"""One annealing search over a period: from the scenario to arrays, and from arrays back to a calendar."""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from engine.chain.arrays import NONE, Fleet, Menu, Roads, State, empty_state, new_scratch
from engine.chain.dispatch import LEAST_SHARE, Dispatch, Order, Tour
from engine.chain.periods import Choices, Period
from engine.chain.plan import REGULAR, Plan
from engine.chain.route_book import Calendar, outline
from engine.chain.search_kernels import STEPS_A_STAGE, anneal
from engine.chain.store import SLACK
from engine.scenario import Scenario, Site

HOT, COOL, COLD = 2.5, 0.3, 0.035
"""Temperatures, as shares of what a stop costs in transport."""

_NEIGHBOURS = 80
_STOPS_BETWEEN_LOOKS = 4000
"""Stages times stops between two looks at the clock. A call into compiled code is dear, and holds up threads."""
_HEAVIEST_TRIED = 1.2


class Attempt(NamedTuple):
    """A search over `period`, from a plan or from nothing, that ends after `steps` or `seconds`."""

    period: Period
    start: Plan | None
    heat: float = HOT
    tours_only: bool = False
    banned: tuple[Order, int] | None = None
    """An order and first day that are not on offer this time. The store must have another choice."""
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
        self.fleet = _fleet(dispatch)
        self.roads = _roads(dispatch, self.fleet)

    def run(self, choices: Choices, attempt: Attempt, stopped: Callable[[], bool]) -> Annealed:
        began, layout = time.perf_counter(), _Layout(choices, attempt.period)
        if attempt.banned:
            layout.ban(*attempt.banned)
        fleet = self.fleet._replace(overload_price=self.fleet.overload_price.copy())
        problem = self.roads, fleet, layout.menu
        scratch = new_scratch(layout.menu, attempt.seed, 1.0 if attempt.tours_only or choices.fixed else 0.4)
        shape = len(layout.days), len(self.roads.depot_of), len(fleet.capacity)
        state, trial, best = (empty_state(*shape) for _ in range(3))
        if attempt.start is not None:
            self._take_over(layout, attempt.start, state)
        anneal(*problem, (state, trial, best), scratch, np.zeros(0))

        stops = int((state.tour != NONE).sum())
        stop_cost = self._transport(state) / stops
        fleet.overload_price[0] = 3 * stop_cost * stops / state.load.sum()
        hottest = stop_cost * float(layout.menu.weight.mean()) * attempt.heat
        steps, stages = 0, max(_STOPS_BETWEEN_LOOKS // stops, 1)
        while steps < attempt.steps and not stopped():
            if (clock := (time.perf_counter() - began) / attempt.seconds) >= 1:
                break
            ahead = np.array(range(steps, attempt.steps, STEPS_A_STAGE)[:stages])
            spent = np.maximum(ahead / attempt.steps, clock)
            anneal(*problem, (state, trial, best), scratch, hottest * (COLD / attempt.heat) ** spent)
            steps += STEPS_A_STAGE * len(ahead)
        calendar = {
            layout.orders[site, best.column[site]]: int(best.first_day[site]) for site in self.dispatch.stores
        }
        return Annealed(
            calendar, {day: list(self._tours(best, s)) for s, day in enumerate(layout.days)}, steps
        )

    def _transport(self, state: State) -> float:
        """The cost of all tours without penalties. One that lacks a road counts as a typical one."""
        dispatch, in_use = self.dispatch, state.truck != NONE
        types = self.fleet.vehicle[state.truck[in_use]]
        costs = self.fleet.fixed_cost[types] + self.fleet.rate[types] * state.length[in_use]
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

    def _take_over(self, layout: "_Layout", plan: Plan, state: State) -> None:
        """Keep the stores whose orders are on offer in this period and still fit their tours."""
        rhythms, tours = outline(self.dispatch, plan)
        kept = {site: found for site, rhythm in rhythms.items() if (found := layout.find(site, *rhythm))}
        by_slot = [tours[day % plan.days] for day in layout.days]
        for day, each in zip(layout.days, by_slot, strict=True):
            served = {site for tour in each for site in tour.sites}
            kept = {
                s: found for s, found in kept.items() if s in served or day % rhythms[s][0] != rhythms[s][1]
            }
            for tour in each:
                sites = sorted(
                    (site for site in tour.sites if site in kept), key=lambda s: -kept[s][1].routed
                )
                while sum(kept[site][1].routed for site in sites) > self.fleet.most_load[tour.vehicle]:
                    del kept[sites.pop()]
        for site, (column, _) in kept.items():
            state.column[site], state.first_day[site] = column, rhythms[site][1]
        for slot, each in enumerate(by_slot):
            for tour in each:
                if sites := [site for site in tour.sites if site in kept]:
                    _link(state, slot, tour.vehicle, sites)
                    for site in sites:
                        state.used[slot, self.roads.bulk[site]] += kept[site][1].direct


def _link(state: State, slot: int, truck: int, sites: list[int]) -> None:
    tour = state.tours[slot]
    state.tours[slot] += 1
    state.used[slot, truck] += 1
    state.head[slot, tour], state.truck[slot, tour], state.tour[slot, sites] = sites[0], truck, tour
    state.before[slot, sites], state.after[slot, sites] = [NONE, *sites[:-1]], [*sites[1:], NONE]


class _Layout:
    """A period's menu, with a day that stands for each slot, and the order behind each site and column."""

    def __init__(self, choices: Choices, period: Period) -> None:
        dispatch, self._stagger = choices.dispatch, choices.settings.stagger
        self._columns: dict[tuple[int, bool], int] = {}
        self.orders: dict[tuple[int, int], Order] = {}
        for site in dispatch.stores:
            offered = choices.within(site, period.days)
            for at, order in enumerate(offered):
                key = order.cycle, at > 0 and offered[at - 1].cycle == order.cycle
                self.orders[site, self._columns.setdefault(key, len(self._columns))] = order
        cycles = np.array([cycle for cycle, _ in self._columns], dtype=np.int64)
        phases = np.arange(period.days) % cycles[:, None]
        if not self._stagger:
            phases[phases > 0] = NONE
        _, days, weights = np.unique(phases, axis=1, return_index=True, return_counts=True)
        self.days: list[int] = days.tolist()

        shape = len(dispatch.scenario.sites), len(cycles)
        self.menu = menu = Menu(
            weight=weights.astype(float),
            cycle=cycles,
            phase=np.ascontiguousarray(phases[:, days]),
            cost=np.full((*shape, int(phases.max()) + 1), np.inf),
            routed=np.zeros(shape),
            direct=np.zeros(shape, dtype=np.int64),
            unit_worth=np.zeros(shape),
        )
        holding = {
            (depot, cycle): dispatch.scenario.sites[depot].holding_cost
            * np.reshape(waits, (-1, cycle)).sum(0)
            for depot, waits in zip(dispatch.trucks, period.waits, strict=True)
            for cycle in set(cycles.tolist())
        }
        for at, order in self.orders.items():
            waiting = holding[dispatch.depot_of[order.site], order.cycle][
                : order.cycle if self._stagger else 1
            ]
            earned = choices.orders[order.site][order] * (period.days // order.cycle)
            menu.cost[at][: len(waiting)] = waiting * order.quantity - earned
            menu.routed[at], menu.direct[at] = order.routed, order.direct
            if dispatch.trim_limit and order.routed:
                menu.unit_worth[at] = max(dispatch.loss(order, order.routed / 20) / (order.routed / 20), 0.0)

    def find(self, site: int, cycle: int, first_day: int) -> tuple[int, Order] | None:
        """The column and the order of a store with this rhythm, if it is on offer."""
        column = self._columns.get((cycle, False), NONE)
        order = self.orders.get((site, column))
        if order and (self._stagger or first_day == 0) and self.menu.cost[site, column, first_day] < np.inf:
            return column, order
        return None

    def ban(self, order: Order, first_day: int) -> None:
        if found := self.find(order.site, order.cycle, first_day):
            self.menu.cost[order.site, found[0], first_day] = np.inf


def _fleet(dispatch: Dispatch) -> Fleet:
    trucks = dispatch.fleet
    vehicle = np.array([*range(len(trucks)), *(at for at, t in enumerate(trucks) if t.count < math.inf)])
    twin = np.arange(len(vehicle)) >= len(trucks)
    capacity, fixed_cost, count = np.array([(t.capacity, t.fixed_cost, t.count) for t in trucks], float)[
        vehicle
    ].T
    serves = np.zeros((len(dispatch.scenario.sites), len(vehicle)), dtype=np.bool_)
    for depot, types in dispatch.trucks.items():
        serves[depot] = np.isin(vehicle, types)
    demand = sum(store.quantity(1) for store in dispatch.stores.values())
    return Fleet(
        vehicle=vehicle,
        capacity=capacity.copy(),
        most_load=np.minimum(capacity + dispatch.trim_limit, capacity / LEAST_SHARE) * (1 + SLACK / 10),
        fixed_cost=fixed_cost + twin * dispatch.penalty,
        rate=np.array(dispatch.rates, float)[vehicle],
        # A twin's cost grows with its load, which leads the search to empty it.
        load_cost=twin
        * dispatch.penalty
        / np.minimum(capacity, demand * dispatch.scenario.settings.max_cycle),
        available=np.where(twin, np.inf, count),
        serves=serves,
        penalty=float(dispatch.penalty),
        overload_price=np.array([1e100]),  # A first calendar overloads nothing.
    )


def _roads(dispatch: Dispatch, fleet: Fleet) -> Roads:
    sites, stores = len(dispatch.scenario.sites), np.array(list(dispatch.stores), dtype=np.int64)
    depot_of, bulk = np.zeros((2, sites), dtype=np.int64)
    neighbours, most_load = np.zeros((sites, min(_NEIGHBOURS, len(stores))), dtype=np.int64), np.zeros(sites)
    for site in dispatch.stores:
        depot_of[site] = depot = dispatch.depot_of[site]
        bulk[site], most_load[site] = (
            dispatch.bulk[site],
            _HEAVIEST_TRIED * fleet.most_load[fleet.serves[depot]].max(),
        )
        away = np.where(stores == site, -1.0, dispatch.distance[site, stores])
        neighbours[site] = stores[away.argsort(kind="stable")[:_NEIGHBOURS]]
    farthest_first = stores[(-dispatch.distance[depot_of[stores], stores]).argsort(kind="stable")]
    return Roads(
        farthest_first, np.ascontiguousarray(dispatch.distance), depot_of, neighbours, bulk, most_load
    )


def warm_up() -> None:
    """Compile the search, or load it from the cache."""
    sites = Site(id="depot", role="depot", x=0, y=0), Site(id="store", x=1, y=0, demand=1)
    choices = Choices(Dispatch(Scenario(sites), REGULAR))
    attempt = Attempt(choices.periods[0], None, steps=1)
    Annealer(choices.dispatch).run(choices, attempt, lambda: False)
