"""The exact model's direct full loads, for the days on which a store's demand is more than a truck."""

from collections import Counter
from collections.abc import Iterator

import pulp

from engine.delivery.methods.exact.inventory import Model
from engine.delivery.model.faults import faults
from engine.delivery.model.fleet import largest_truck, round_down, trucks_at
from engine.delivery.model.plan import Plan, Route, Stop
from engine.delivery.model.trips import drive


class DirectLoads:
    def __init__(self, model: Model) -> None:
        scenario = model.scenario
        self._counts: dict[Route, pulp.LpVariable] = {}
        for store, depot in scenario.depot_of.items():
            oversize = (scenario.demand[store] > largest_truck(scenario, depot)).nonzero()[0].tolist()
            for day, vehicle in (
                (day, vehicle) for day in oversize for vehicle in trucks_at(scenario, depot)
            ):
                stop = Stop(scenario.sites[store].id, round_down(scenario, vehicle.capacity))
                trip = drive(
                    scenario, Route(day + 1, scenario.sites[depot].id, vehicle.name, (stop,)), vehicle
                )
                if stop.quantity and not faults(scenario, trip):
                    loads = self._counts[trip.route] = model.amount(
                        model.most_useful(store) // stop.quantity + 1, whole=True
                    )
                    model.calls.setdefault((store, day), []).append(loads)
                    model.brought.setdefault((store, day), []).append(stop.quantity * loads)
                    model.trucks.setdefault((vehicle.name, day), []).append(loads)
                    model.costs.append(trip.cost * loads)

    def start(self, plan: Plan) -> tuple[dict[pulp.LpVariable, float], Plan]:
        """The values for the plan's direct loads, and its other routes."""
        driven = Counter(plan.routes)
        others = Plan.of(route for route in plan.routes if route not in self._counts)
        return {loads: driven[route] for route, loads in self._counts.items()}, others

    def routes(self) -> Iterator[Route]:
        return (route for route, loads in self._counts.items() for _ in range(int(loads.value())))
