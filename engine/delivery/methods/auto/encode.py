"""From a scenario with one product and known demand to the search's arrays, and its stops there and back."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from engine.delivery.methods.auto import tables
from engine.delivery.methods.auto.arrays import Array, Model, State
from engine.delivery.methods.auto.rules import rules_of
from engine.delivery.model.cargo import room_of, stop_of
from engine.delivery.model.fleet import exceeds, round_down
from engine.delivery.model.plan import Locks, Plan, Route, Stop
from engine.kernels.strings import NONE
from engine.scenario import NO_LIMIT, Floats, InputError, Scenario

MOST_DIRECT_LOADS = 200
_SECOND = 1 / 60


class Encoding:
    """A scenario as a `Model`. `offset` plus the search's cost is the ledger's loss, that is, minus its profit.

    With `repaired`, each change to that plan's first `repaired_days` is charged, and is part of the search's cost.
    """

    keeps_direct_loads = False
    """Whether the direct full loads are given, and no decision."""

    def __init__(
        self, scenario: Scenario, locks: Locks, repaired: Plan | None = None, repaired_days: int = 0
    ) -> None:
        self.scenario, self.locks = scenario, locks
        self.stores, self.depots = scenario.active("store"), scenario.active("depot")
        self.store_of = {scenario.sites[site].id: store for store, site in enumerate(self.stores)}
        nodes = np.ix_(self.stores + self.depots, self.stores + self.depots)
        distance, given = np.ascontiguousarray(scenario.lengths[nodes]), scenario.given_minutes
        stores = tables.store_records(scenario)
        self.model = Model(
            rules=None,
            stores=stores,
            needs=tables.need_records(scenario),
            windows=tables.window_table(scenario),
            trucks=tables.truck_records(scenario, distance),
            counts=tables.truck_counts(scenario),
            depots=tables.depot_records(scenario),
            sources=tables.source_records(scenario),
            distance=distance,
            inbound=None,
            minutes=np.zeros((1, 1))
            if given is None
            else np.nan_to_num(given[nodes], nan=np.nan, posinf=np.nan),
            pace=np.array([60 / scenario.speed(day) for day in range(scenario.days)]),
            near=tables.nearest(distance, stores["depot"]),
        )
        self._lock()
        self.most_bulk, direct_loads = self._direct_loads()
        change_cost = scenario.settings.change_cost if repaired and repaired_days else 0.0
        old_routes = self._note_old_routes(repaired, repaired_days) if repaired and change_cost else 0
        timed = bool(direct_loads or locks) or self._weighs_cargo()
        rules = rules_of(scenario, self.model, timed=timed, change_cost=change_cost, old_routes=old_routes)
        distance[np.isinf(distance)] = rules["no_road"][0]
        inbound = distance if np.array_equal(distance, distance.T) else np.ascontiguousarray(distance.T)
        self.model = self.model._replace(rules=rules, inbound=inbound)
        self._allow_for_rounding()
        routes = len(self.stores) + direct_loads
        if not (rules["several_trips"][0] or self.keeps_direct_loads):
            routes = min(routes, self.model.counts.sum(axis=1).max())
        self.slots = int(routes) + len(locks.routes) + old_routes + 2
        sites, goods = [scenario.sites[site] for site in self.stores], scenario.goods
        space = sum(s.space_cost * s.storage_capacity for s in sites if s.storage_capacity != NO_LIMIT)
        margins = (goods.price - goods.unit_cost[:, None]) * goods.demand.sum(axis=-1)
        self.offset = scenario.days * space - float(margins.sum())

    @property
    def days_stand_alone(self) -> bool:
        """Whether no delivery could come on an earlier day."""
        rules = self.model.rules[0]
        return bool(min(rules["days"], rules["shelf_life"]) <= 1)

    @property
    def may_hold_stock(self) -> bool:
        """Whether a delivery could come on an earlier day, and would cost something to keep."""
        return bool(self.model.stores["holding"].any()) and not self.days_stand_alone

    def _lock(self) -> None:
        needs, days = self.model.needs, self.scenario.days
        needs["open"][:, [day - 1 for day in self.locks.days if day <= days]] = False
        for day, stop in self.locks.visits:
            if stop.site in self.store_of and day <= days:
                needs["pinned"][self.store_of[stop.site], day - 1] = room_of(self.scenario, stop)
                needs["open"][self.store_of[stop.site], day - 1] |= day not in self.locks.days

    def _note_old_routes(self, plan: Plan, days: int) -> int:
        """Give each of the old plan's routes a slot, and say how many a day has at most."""
        was, most = self.model.needs["was"], 0
        was[:, :days] = NONE
        for number, route in plan.numbered():
            if route.day <= min(days, self.scenario.days):
                was[
                    [self.store_of[s.site] for s in route.stops if s.site in self.store_of], route.day - 1
                ] = number - 1
                most = max(most, number)
        return most

    def _weighs_cargo(self) -> bool:
        return False

    def _direct_loads(self) -> tuple[int, int]:
        """The most that one store may want on a day, for that day and as much again, and that all stores may."""
        needs, trucks, counts = self.model.needs, self.model.trucks, self.model.counts
        needs["oversize"] = needs["demand"] > needs["largest"]
        if not needs["oversize"].any():
            return 0, 0
        usable = trucks[counts.any(axis=0) & (trucks["full_load"] > 0) & (trucks["full_load"] < np.inf)]
        trips = (counts @ (trucks["trips"] * (trucks["full_load"] > 0))).max()
        demand = needs["demand"][needs["oversize"]].max()
        if len(usable) and min(demand / usable["full_load"].max(), trips) > MOST_DIRECT_LOADS:
            raise InputError(
                f"A demand of {demand:,.0f} needs more than {MOST_DIRECT_LOADS} truckloads in a day, the limit. "
                "Check that demand and truck capacity are in the same unit."
            )
        wanted = 2 * demand / usable["full_load"].min() + 2 if len(usable) else 0
        most = int(min(wanted, trips, MOST_DIRECT_LOADS))
        return most, most * int(needs["oversize"].sum(axis=0).max())

    def _allow_for_rounding(self) -> None:
        """A free departure is a whole second. Where other times are not, each departure may lose a second."""
        model = self.model
        if not model.rules["flexible"][0]:
            return
        model.stores["ready"] = np.ceil(model.stores["ready"] / _SECOND - 1e-6) * _SECOND
        sample = (
            np.where(np.isnan(model.minutes), 0.0, model.minutes)[:50],
            model.distance[:50] * model.pace.min(),
        )
        times = [
            *sample,
            model.distance[0] * model.pace.max(),
            model.stores["service"],
            model.stores["per_unit"],
        ]
        is_whole = all(
            np.allclose(each / _SECOND, np.round(each / _SECOND), rtol=0, atol=1e-6) for each in times
        )
        if not is_whole or (
            model.stores["per_unit"].any() and (self.scenario.products or not self.scenario.whole_units)
        ):
            model.trucks["reload"] += _SECOND
            model.trucks["shift"] -= _SECOND
            model.trucks["break_after"] -= _SECOND

    def direct_loads_among(self, routes: Sequence[Route]) -> list[Route]:
        """The direct full loads that a plan of these routes is to start with."""
        capacities = {
            vehicle.name: round_down(self.scenario, vehicle.capacity) for vehicle in self.scenario.fleet
        }
        found, loads = [], Counter[tuple[int, str]]()
        for route in (route for route in routes if len(route.stops) == 1 and route.day <= self.scenario.days):
            [stop], full = route.stops, capacities.get(route.vehicle, 0.0)
            if (
                stop.site in self.store_of
                and self.model.needs["oversize"][self.store_of[stop.site], route.day - 1]
            ):
                is_full = 0 < full < NO_LIMIT and not exceeds(abs(stop.quantity - full), 0)
                if is_full and loads[route.day, stop.site] < self.most_bulk:
                    loads[route.day, stop.site] += 1
                    found.append(route)
        return found

    def put_stop(self, state: State, day: int, store: int, stop: Stop, *, sealed: bool) -> float:
        """Take a given stop's loads into an empty state. Gives the quantity to put on its route."""
        return stop.quantity if sealed else round_down(self.scenario, stop.quantity)

    def stop_at(self, state: State, day: int, store: int) -> Stop:
        return stop_of(
            self.scenario, self.stores[store], np.array([tidy(state.visits[day, store]["quantity"])])
        )

    def direct_stop(self, day: int, route: Array) -> Stop:
        return stop_of(self.scenario, self.stores[route["direct"]], np.array([route["load"]]))

    def delivered(self, state: State) -> Floats:
        """By product, store and day."""
        visits = state.visits
        return (visits["quantity"] * (visits["route"] != NONE) + visits["bulk"]).T[None]

    def charged_for_changes(self, state: State) -> float:
        """The part of the search's cost that is not the ledger's: see `routes.stop_cost`."""
        if not (cost := float(self.model.rules["change_cost"][0])):
            return 0.0
        was, now = self.model.needs["was"], state.visits["route"].T
        added, dropped = ((was == NONE) & (now != NONE)).sum(axis=1), ((was >= 0) & (now == NONE)).sum(axis=1)
        return cost * float(
            added.sum() - ((was >= 0) & (now == was)).sum() - np.minimum(added, dropped).sum()
        )


def tidy(quantity: float) -> float:
    """A quantity without the last digits that sums of floats leave."""
    rounded = round(float(quantity), 9 if abs(quantity) < 1e5 else 7)
    return (
        max(rounded, 0.0)
        if math.isclose(rounded, quantity, rel_tol=1e-13, abs_tol=1e-11)
        else float(quantity)
    )
