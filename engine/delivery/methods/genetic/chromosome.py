"""Park's chromosome (section 4.1): a matrix of quantities by store and day, and each day's routes."""

import math

from engine.delivery.methods.genetic.savings import Savings
from engine.delivery.methods.groundwork import Groundwork, Levels, Tour
from engine.delivery.model.fleet import round_down
from engine.delivery.model.plan import Plan
from engine.delivery.model.production import with_production


class Chromosome:
    """`quantities` has a row for every site. The routes stand until `revise` is called for their day."""

    def __init__(self, ground: Groundwork, savings: Savings, quantities: list[list[float]]) -> None:
        self.ground, self._savings, self.quantities = ground, savings, quantities
        self.days = range(ground.scenario.days)
        self.tours = [savings.route(day, self.loads(day)) for day in self.days]
        self.fitness = -math.inf

    def __deepcopy__(self, memo: object) -> "Chromosome":
        twin = object.__new__(Chromosome)
        twin.__dict__ = self.__dict__ | {
            "quantities": [row.copy() for row in self.quantities],
            "tours": self.tours.copy(),
        }
        return twin

    def digest(self) -> int:
        return hash((*map(tuple, self.quantities), *self.tours))

    def loads(self, day: int) -> tuple[float, ...]:
        return tuple([row[day] for row in self.quantities])

    def revise(self, day: int) -> None:
        self.tours[day] = self._savings.route(day, self.loads(day))

    def levels(self, store: int) -> Levels:
        return self.ground.levels(store, tuple(self.quantities[store]))

    def tour_of(self, store: int, day: int) -> Tour:
        for tour in self.tours[day]:
            if store in tour:
                return tour
        return ()

    def truck_room(self, store: int, day: int) -> float:
        """The paper's RV: what the store's route could still carry; a whole truck if the store is on none."""
        scenario, tour = self.ground.scenario, self.tour_of(store, day)
        if scenario.is_closed(store, day) or scenario.is_closed(scenario.depot_of[store], day):
            return 0.0
        return self.ground.truckload[store] - sum([self.quantities[other][day] for other in tour])

    def storage_room(self, store: int, day: int, until: int) -> float:
        """The paper's RS, for units that come on `day` and are kept for day `until`."""
        scenario = self.ground.scenario
        if until - day >= scenario.settings.shelf_life:
            return 0.0
        fullest = max(self.levels(store).after_delivery[day : max(until, day + 1)])
        return round_down(scenario, scenario.sites[store].storage_capacity - fullest)

    def surplus(self, day: int) -> list[Tour]:
        return self._savings.surplus(day, self.tours[day], self.loads(day))

    def transport_costs(self, tour: Tour, day: int) -> dict[int, float]:
        quantities = tuple([self.quantities[store][day] for store in tour])
        return self._savings.transport_costs(self.ground.first_alike[day], tour, quantities)

    def plan(self) -> Plan:
        routes = [
            route for day in self.days for route in self.ground.routes(day, self.tours[day], self.loads(day))
        ]
        return with_production(self.ground.scenario, [*self.ground.direct, *routes])
