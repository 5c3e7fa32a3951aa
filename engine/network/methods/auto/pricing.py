"""The price of one layout: the compiled search shares the stores among its depots, and PyVRP routes each depot."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.kernels.penalties import new_penalties
from engine.kernels.rng import new_rng
from engine.kernels.strings import NONE
from engine.network.methods.auto.annealing import Trajectory, anneal, start
from engine.network.methods.auto.layouts import SHUT, Layout, Layouts, open_depots
from engine.network.methods.auto.model import build_model
from engine.network.methods.auto.state import KINDS, THROUGHPUT, State, empty_state
from engine.network.methods.auto.work import Work
from engine.network.methods.candidates import NO_PLANT, Candidates
from engine.network.model.plan import Design, Route
from engine.solving import Budget, Run
from engine.solving.routing import Tour, route_calls
from engine.solving.standing import call_at, trucks_from

_COLDEST = 0.01
_STEPS_A_ROUTING_ITERATION = 400
_ANNEALING_SHARE = 0.9
_FEWEST_STEPS = 300
"""With fewer, a layout's price would say more about the first construction than about the layout."""


class Circuit(NamedTuple):
    """A route in the search's own numbers."""

    depot: int
    stops: tuple[int, ...]
    vehicle: int = 0
    interval: int = 1


@dataclass(frozen=True)
class Priced:
    """A layout with its best routes. `cost` is the search's own, a day; `violation` is 0 if all limits are kept."""

    layout: Layout
    circuits: tuple[Circuit, ...]
    violation: float
    cost: float

    @property
    def merit(self) -> tuple[float, float]:
        return float(f"{self.violation:.9g}"), self.cost


class Pricer:
    """Prices layouts of one scenario. It keeps nothing between calls, so threads can share it."""

    def __init__(self, candidates: Candidates) -> None:
        self.candidates, self.model = candidates, build_model(candidates)
        self.layouts = Layouts(candidates, self.model)
        model = self.model
        near = model.neighbours[:, 1:6] if len(model.demand) > 1 else model.neighbours + 1
        leg = np.take_along_axis(model.distance[: len(near)], near, axis=1).mean()
        minutes = np.take_along_axis(model.minutes[: len(near)], near, axis=1).mean() * model.timed
        direct = candidates.direct_costs.min(axis=1).mean()
        driving = np.mean(leg * model.per_distance + minutes * model.per_minute) if len(model.fixed) else 0.0
        self.stop_cost = float(driving + direct / 4) or 1.0
        """Roughly what one stop adds to a route: the scale of temperatures and of penalties."""
        per_unit = (self.stop_cost + np.ptp(model.inbound) * model.demand.mean()) / model.demand.mean()
        per_minute = self.stop_cost / (min(float(minutes), 60.0) or 1.0)
        self._scales = np.array(
            [per_unit, per_unit, per_minute, 10 * self.stop_cost + model.fixed.max(initial=0)]
        )

    def compile(self) -> None:
        """Compile before a clock starts."""
        work, trajectory = self._fresh(self.layouts.forced(), 0)
        work = work._replace(serving=work.serving[:0])
        self._start(work, trajectory, ())
        anneal(self.model, work, trajectory, 0, 1.0)

    def price(self, layout: Layout, circuits: Sequence[Circuit], heat: float, run: Run) -> Priced:
        """Search from those of the routes whose depots are open, cooling from `heat` times the cost of a stop."""
        work, trajectory = self._fresh(layout, run.seed)
        self._start(work, trajectory, [each for each in circuits if each.depot in work.serving])
        steps = self._cool(
            work, trajectory, heat, run.part(1.0 if run.budget.iterations else _ANNEALING_SHARE)
        )
        found = _circuits(trajectory.best)
        if found and not run.done():
            self._start(
                work, trajectory, self._routed(found, run, max(steps // _STEPS_A_ROUTING_ITERATION, 5))
            )
        return Priced(layout, _circuits(trajectory.best), *trajectory.record.tolist())

    def _cool(self, work: Work, trajectory: Trajectory, heat: float, run: Run) -> int:
        """Anneal through the budget, in pieces short enough to heed a stop. Returns the steps taken."""
        steps, piece = 0, min(max((run.budget.iterations or 0) // 40, 10), 1000)
        while len(work.serving) and not run.watch.stopped():
            share = min(run.share(steps), steps / _FEWEST_STEPS)
            if share >= 1:
                break
            anneal(self.model, work, trajectory, piece, self.stop_cost * heat * (_COLDEST / heat) ** share)
            steps += piece
            if run.budget.seconds and run.elapsed / steps * piece < min(run.budget.seconds / 40, 0.01):
                piece *= 2
        return steps

    def costed(self, layout: Layout, circuits: Sequence[Circuit]) -> Priced:
        """The routes as they are, with no search."""
        work, trajectory = self._fresh(layout, 0)
        self._start(work, trajectory, circuits)
        return Priced(layout, _circuits(trajectory.best), *trajectory.record.tolist())

    def _fresh(self, layout: Layout, seed: int) -> tuple[Work, Trajectory]:
        stores, scales = len(self.model.demand), self._scales
        work = Work(
            plants=np.array(layout, np.int64),
            opened=np.array(self.layouts.opened(layout), np.int64),
            serving=np.array(
                [depot for depot in open_depots(layout) if self.layouts.can_serve[depot]], np.int64
            ),
            penalties=new_penalties(
                3 * scales,
                least=scales / 100,
                most=1e4 * scales,
                target=0.4,
                period=100,
                rise=1.2,
                steep_rise=1.5,
            ),
            rng=new_rng(seed),
            removed=np.zeros(stores, np.int64),
            keys=np.zeros(stores),
            ruined=np.zeros(stores, np.int64),
            joining=np.zeros(len(layout)),
            violations=np.zeros(KINDS),
        )
        current, trial, best = (empty_state(self.model) for _ in range(3))
        return work, Trajectory(current, trial, best, np.full(2, np.inf), scales, np.zeros(KINDS))

    def _start(self, work: Work, trajectory: Trajectory, circuits: Sequence[Circuit]) -> None:
        """Violations are all but barred here, so that routes that can keep the limits do."""
        stops = np.array([stop for each in circuits for stop in each.stops], np.int64)
        homes = np.array([each.depot for each in circuits], np.int64)
        ends = np.cumsum([len(each.stops) for each in circuits], dtype=np.int64)
        strict = work.penalties.copy()
        strict["weight"] = strict["most"]
        if not circuits and self.model.least.any():
            # A minimum would draw the first stores from far and wide.
            strict[THROUGHPUT] = work.penalties[THROUGHPUT]
        start(self.model, work._replace(penalties=strict), trajectory, stops, homes, ends)

    def _routed(self, circuits: Sequence[Circuit], run: Run, iterations: int) -> list[Circuit]:
        """The same stores from the same depots, so that capacities hold, on PyVRP's routes."""
        groups: dict[tuple[int, int], list[Circuit]] = defaultdict(list)
        for each in circuits:
            groups[each.depot, each.interval].append(each)
        routed: list[Circuit] = []
        for done, group in enumerate(groups.values()):
            part = run.part(1 / (len(groups) - done))
            if run.budget.iterations:
                part = replace(part, budget=Budget(iterations=iterations))
            routed += group if run.done() else self._route_group(group, part)
        return routed

    def _route_group(self, group: list[Circuit], run: Run) -> list[Circuit]:
        model, candidates, (depot, _, _, interval) = self.model, self.candidates, group[0]
        stops = [stop for each in group for stop in each.stops]
        if len(stops) < 3:
            return group
        scenario, home, loads = (
            candidates.scenario,
            candidates.depots[depot],
            candidates.loads[stops, interval - 1],
        )
        busiest = loads[:, loads.sum(axis=0).argmax()].tolist()
        calls = [
            call_at(scenario, home, candidates.stores[stop], load, model.service[stop])
            for stop, load in zip(stops, busiest, strict=True)
        ]
        at_hand = candidates.vehicles_at(depot)
        types = [at for at, vehicle in enumerate(candidates.fleet) if vehicle in at_hand]
        # Other depots may need the rest of a limited type, so this group keeps to the trucks that it has.
        counts = [
            sum(each.vehicle == at for each in group) + 2 * (model.available[at] == np.inf) for at in types
        ]
        fleet = [
            trucks_from(scenario, home, candidates.fleet[at], n) for at, n in zip(types, counts, strict=True)
        ]
        first = [Tour(types.index(each.vehicle), tuple(map(stops.index, each.stops))) for each in group]
        minutes = candidates.minutes if model.timed else None
        tours = route_calls(
            calls,
            fleet,
            scenario.lengths,
            run,
            minutes=minutes,
            start=first,
            patience=20 * len(stops),
        )
        return [Circuit(depot, tuple(stops[call] for call in tour.calls)) for tour in tours]

    def used(self, priced: Priced) -> Layout:
        """The layout without the optional depots that were left with no store."""
        homes, forced = {each.depot for each in priced.circuits}, self.candidates.forced
        return tuple(
            plant if depot in homes or forced[depot] else SHUT for depot, plant in enumerate(priced.layout)
        )

    def design(self, priced: Priced) -> Design:
        """In the planner's ids, depot by depot. The ledger gives each site its best stock rule."""
        candidates, ids = self.candidates, [site.id for site in self.candidates.scenario.sites]
        routes = tuple(
            Route(
                ids[candidates.depots[each.depot]],
                candidates.fleet[each.vehicle].name,
                tuple(ids[candidates.stores[stop]] for stop in each.stops),
                each.interval,
            )
            for each in sorted(priced.circuits)
        )
        plants = {depot: candidates.plants[priced.layout[depot]] for depot, *_ in priced.circuits}
        plant_of = {
            ids[candidates.depots[depot]]: ids[at] for depot, at in sorted(plants.items()) if at != NO_PLANT
        }
        return Design(routes, plant_of)

    def from_design(self, design: Design) -> tuple[Layout, list[Circuit]]:
        """The reverse of `design`, for one that uses only this scenario's candidates."""
        candidates, index = self.candidates, self.candidates.scenario.index
        layout, store_at, circuits = (
            list(self.layouts.forced()),
            {at: n for n, at in enumerate(candidates.stores)},
            [],
        )
        for route in design.routes:
            depot, plant = (
                candidates.depots.index(index[route.depot]),
                index.get(design.plant_of.get(route.depot, "")),
            )
            options = candidates.plants_for(depot)
            layout[depot] = next((each for each in options if candidates.plants[each] == plant), options[0])
            circuits.append(Circuit(depot, tuple(store_at[index[store]] for store in route.stores)))
        return tuple(layout), circuits


def _circuits(state: State) -> tuple[Circuit, ...]:
    after, circuits = state.after.tolist(), []
    for slot in np.flatnonzero(state.size).tolist():
        stops = [int(state.first[slot])]
        while after[stops[-1]] != NONE:
            stops.append(after[stops[-1]])
        circuits.append(
            Circuit(
                int(state.depot[slot]), tuple(stops), int(state.vehicle[slot]), int(state.cycle[slot]) + 1
            )
        )
    return tuple(circuits)
