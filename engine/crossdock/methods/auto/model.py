"""The exact model: Dolgui's program (P) and appendix A, with any mix of trucks on a lane."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable

import numpy as np
import pulp

from engine.crossdock.methods.auto import cuts
from engine.crossdock.methods.auto.store_model import Frame, StoreModel
from engine.crossdock.model.accounts import CrossdockAccounts
from engine.crossdock.model.network import Network
from engine.crossdock.model.plan import Flows, Plan
from engine.solving import Run

Lane = tuple[int, int, int]
"""A day, an origin and a destination."""

_LARGEST_WHOLE = 1e7


class OutOfTime(Exception):
    """The time ran out, or the planner stopped the search, while the model was being written."""


def frame_for(network: Network) -> Frame:
    """An empty model in a unit that suits the network's quantities."""
    demand = network.scenario.demand[network.stores]
    typical = float(demand[demand > 0].mean()) if demand.any() else 100.0
    whole = network.scenario.whole_units and typical < _LARGEST_WHOLE
    unit = 1.0 if whole or 1 <= typical < 1000 else 10.0 ** (math.floor(math.log10(typical)) - 2)
    return Frame(network, pulp.LpProblem("crossdock", pulp.LpMinimize), unit, whole)


def plan_of(frame: Frame, flows: dict[Lane, pulp.LpVariable], kept: Flows | None = None) -> Plan:
    """The solved flows, beside those that were `kept` out of the model."""
    solved = {lane: frame.units(flow.value() or 0.0) for lane, flow in flows.items()}
    return Plan.of(frame.network.scenario, {**(kept or {}), **solved})


class Model:
    """All stores, or only those that are `free`; the others then keep their shipments in `around`.

    `costs` holds each side's cost of the whole plan. `strict` stores get the rule of selling oldest first, and
    no lane carries less than `floor`.
    """

    def __init__(
        self,
        network: Network,
        run: Run,
        *,
        strict: Collection[int] = (),
        floor: Flows | None = None,
        free: Collection[int] | None = None,
        around: CrossdockAccounts | None = None,
    ) -> None:
        self.network, self.frame, self._floor = network, frame_for(network), floor or {}
        self.problem = self.frame.problem
        self.flows: dict[Lane, pulp.LpVariable] = {}
        self.trucks: dict[Lane, cuts.Hired] = {}
        self.setups: dict[tuple[int, int], pulp.LpVariable] = {}
        self.stores: dict[int, StoreModel] = {}
        self.costs = {"vendor": pulp.LpAffineExpression(), "buyer": pulp.LpAffineExpression()}
        self._kept: dict[Lane, float] = {}
        self._sent: dict[tuple[int, int], pulp.LpAffineExpression] = defaultdict(pulp.LpAffineExpression)
        self._most_sent: dict[tuple[int, int], float] = defaultdict(float)
        if free is not None and around is not None:
            self._keep(around, set(network.stores) - set(free))
        for store in network.stores if free is None else free:
            if run.done():
                raise OutOfTime
            self._add_store(store, store in strict)
        for day in range(network.days):
            if run.done():
                raise OutOfTime
            for dock in network.docks:
                self._add_dock(dock, day)
            for plant in network.plants:
                self._add_plant(plant, day)
        self._tighten_supply(whole_network=free is None)

    def _keep(self, around: CrossdockAccounts, stores: set[int]) -> None:
        for load in (load for load in around.loads if load.destination in stores):
            self._kept[load.day, load.origin, load.destination] = load.quantity
            self._sent[load.origin, load.day] += load.quantity / self.frame.unit
            self._most_sent[load.origin, load.day] += load.quantity / self.frame.unit
            self.costs["vendor"] += (
                load.mix.cost + self.network.sites[load.origin].handling_cost * load.quantity
            )
        self.costs["buyer"] += float(around.store_costs[np.isin(self.network.stores, list(stores))].sum())

    def _add_store(self, site: int, strict: bool) -> None:
        docks, days = self.network.sources[site], range(self.network.days)
        least = [sum(self._floor.get((day, dock, site), 0.0) for dock in docks) for day in days]
        store = self.stores[site] = StoreModel(self.frame, site, least)
        if strict:
            store.sell_oldest_first()
        self.costs["buyer"] += store.cost()
        for day in days:
            lanes = [self._add_lane((day, dock, site), store.most[day]) for dock in docks]
            self.frame.require(pulp.lpSum(lanes) == store.received[day])
        hired = [[truck for dock in docks for truck in self.trucks[day, dock, site]] for day in days]
        cuts.add_truck_sizes(store, cuts.add_spells(store), hired)
        if max(self.network.demand[site]) > min(vehicle.capacity for vehicle in self.network.scenario.fleet):
            cuts.add_covers(self.frame, [store], hired)

    def _add_dock(self, dock: int, day: int) -> None:
        """Constraints 12 and 13."""
        most = min(self._most_sent[dock, day], self._capacity(dock))
        inflow = pulp.lpSum(self._add_lane((day, plant, dock), most) for plant in self.network.sources[dock])
        if inflow:
            self.frame.require(inflow == self._sent[dock, day])
            self.frame.require(inflow <= most)

    def _add_plant(self, plant: int, day: int) -> None:
        """Constraint 11."""
        setup = self.setups[plant, day] = self.frame.variable(f"setup_{plant}_{day}", 1, True)
        setup.lowBound = int(not self.network.sites[plant].setup_cost)  # What is free need not be decided.
        self.costs["vendor"] += self.network.sites[plant].setup_cost * setup
        self.frame.require(self._sent[plant, day] <= self._most_made(plant, day) * setup)
        for dock in self.network.docks:
            if (flow := self.flows.get((day, plant, dock))) is not None:
                self.frame.require(flow <= flow.upBound * setup)

    def _capacity(self, site: int) -> float:
        return self.network.capacity[site] / self.frame.unit

    def _most_made(self, plant: int, day: int) -> float:
        return min(self._most_sent[plant, day], self._capacity(plant))

    def _add_lane(self, lane: Lane, most: float) -> pulp.LpVariable:
        """A flow of at most `most` and the trucks under it, in place of constraints 19 to 22."""
        network, frame, (day, origin, destination) = self.network, self.frame, lane
        name, most = f"{day}_{origin}_{destination}", min(most, self._capacity(origin))
        flow = self.flows[lane] = frame.variable(f"flow_{name}", most)
        flow.lowBound = self._floor.get(lane, 0.0) / frame.unit
        self._sent[origin, day] += flow
        self._most_sent[origin, day] += most
        self.trucks[lane] = []
        room_by_rate: dict[float, pulp.LpAffineExpression] = defaultdict(pulp.LpAffineExpression)
        fleet = network.fleet_on(origin, destination)
        for kind, vehicle in enumerate(fleet):
            room = min(vehicle.capacity / frame.unit, most)
            useful = cuts.most_worth_hiring(fleet, vehicle, most * frame.unit)
            count = frame.variable(f"trucks_{name}_{kind}", useful, True)
            self.trucks[lane].append((count, room))
            self.costs["vendor"] += vehicle.fixed_cost * count
            room_by_rate[vehicle.cost_per_load_distance] += room * count
        loads = [flow]
        if len(room_by_rate) > 1:
            loads = [frame.variable(f"load_{name}_{group}") for group in range(len(room_by_rate))]
            frame.require(pulp.lpSum(loads) == flow)
        for load, (rate, rooms) in zip(loads, room_by_rate.items(), strict=True):
            frame.require(load <= rooms)
            per_unit = rate * network.distance(origin, destination) + network.sites[origin].handling_cost
            self.costs["vendor"] += per_unit * frame.unit * load
        return flow

    def _trunk(self, day: int, dock: int) -> cuts.Hired:
        return [truck for plant in self.network.sources[dock] for truck in self.trucks[day, plant, dock]]

    def _tighten_supply(self, whole_network: bool) -> None:
        """An order needs a working plant, and all orders together need whole set-ups and whole trunk trucks."""
        network, days = self.network, range(self.network.days)
        for store in self.stores.values():
            docks = network.sources[store.store]
            plants = sorted({plant for dock in docks for plant in network.sources[dock]})
            for day in days:
                self.frame.require(store.ordered[day] <= pulp.lpSum(self.setups[p, day] for p in plants))
        if whole_network:
            trucks = [[truck for dock in network.docks for truck in self._trunk(day, dock)] for day in days]
            setups = [
                [(self.setups[p, day], self._most_made(p, day)) for p in network.plants] for day in days
            ]
            for hired in (trucks, setups):
                cuts.add_covers(self.frame, list(self.stores.values()), hired)

    @property
    def receipts(self) -> list[pulp.LpVariable]:
        return [units for store in self.stores.values() for units in store.received]

    @property
    def trunk_trucks(self) -> list[pulp.LpVariable]:
        """The counts of trucks between plants and cross-docks."""
        return [
            count for lane, hired in self.trucks.items() if lane[2] not in self.stores for count, _ in hired
        ]

    def choices(self, accounts: CrossdockAccounts) -> dict[pulp.LpVariable, float]:
        """A costed plan's orders, trucks and set-ups, from which the solver finds the quantities again."""
        chosen = {count: 0.0 for hired in self.trucks.values() for count, _ in hired}
        for load in accounts.loads:
            hired = self.trucks.get((load.day, load.origin, load.destination), [])
            chosen |= {count: n for (count, _), n in zip(hired, load.mix.counts, strict=False)}
        chosen |= {setup: float(accounts.sent[key] > 0) for key, setup in self.setups.items()}
        for site, received in zip(self.network.stores, accounts.shelves.received, strict=True):
            if store := self.stores.get(site):
                chosen |= dict(zip(store.ordered, (received > 0).astype(float).tolist(), strict=True))
        return {choice: min(max(value, choice.lowBound), choice.upBound) for choice, value in chosen.items()}

    def cost(self, side: str) -> pulp.LpAffineExpression:
        """The cost to the `vendor`, to the `buyer`, or else to both."""
        return self.costs[side] if side in self.costs else self.costs["vendor"] + self.costs["buyer"]

    def aimed(
        self, objective: pulp.LpAffineExpression, limits: Iterable[pulp.LpConstraint]
    ) -> pulp.LpProblem:
        """The problem with an objective and some more constraints; the model itself stays as it is."""
        problem = self.problem.copy()
        problem.setObjective(objective)
        for limit in limits:
            problem.addConstraint(limit)
        return problem

    def plan(self) -> Plan:
        return plan_of(self.frame, self.flows, self._kept)
