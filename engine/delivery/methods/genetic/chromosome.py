"""Park's chromosome (section 4.1): a matrix of quantities by store and day, and each day's routes."""

from functools import lru_cache
from itertools import permutations

from engine.delivery.methods.groundwork import Groundwork, Levels, Tour
from engine.delivery.model.fleet import round_down
from engine.delivery.model.plan import Plan
from engine.delivery.model.production import with_production
from engine.scenario import NO_LIMIT
from engine.solving.evolution import HigherIsBetter


class Savings:
    """Routes by Clarke and Wright's savings, under capacity and every time limit. No day is routed twice."""

    def __init__(self, ground: Groundwork) -> None:
        self._ground = ground
        scenario = ground.scenario
        distance, depot = scenario.distance.tolist(), scenario.depot_of
        pairs = [
            (a, b)
            for a, b in permutations(ground.stores, 2)
            if depot[a] == depot[b] and distance[a][b] != NO_LIMIT
        ]
        self._pairs = sorted(
            pairs,
            key=lambda p: distance[p[0]][p[1]] - distance[p[0]][depot[p[0]]] - distance[depot[p[0]]][p[1]],
        )
        self.route = lru_cache(100_000)(self._route)

    def _route(self, day: int, loads: tuple[float, ...]) -> tuple[Tour, ...]:
        ground = self._ground
        tour_of = {store: (store,) for store in ground.stores if loads[store] > 0}
        load_of = {store: loads[store] for store in tour_of}
        for last, first in self._pairs:
            if last not in tour_of or first not in tour_of or tour_of[last] is tour_of[first]:
                continue
            head, tail, load = tour_of[last], tour_of[first], load_of[last] + load_of[first]
            if (
                last in (head[0], head[-1])
                and first in (tail[0], tail[-1])
                and load <= ground.truckload[last] + 1e-9
            ):
                joined = (head if head[-1] == last else head[::-1]) + (
                    tail if tail[0] == first else tail[::-1]
                )
                if ground.cost(day, joined, loads) < NO_LIMIT:
                    tour_of.update(dict.fromkeys(joined, joined))  # type: ignore[arg-type]
                    load_of.update(dict.fromkeys(joined, load))
        return tuple(dict.fromkeys(tour_of.values()))


class Chromosome:
    """`quantities` has a row for every site. The routes stand until `revise` is called for their day."""

    def __init__(self, ground: Groundwork, savings: Savings, quantities: list[list[float]]) -> None:
        self.ground, self._savings, self.quantities = ground, savings, quantities
        self.days = range(ground.scenario.days)
        self.tours = [savings.route(day, self.loads(day)) for day in self.days]
        self.fitness = HigherIsBetter()

    def __deepcopy__(self, memo: object) -> "Chromosome":
        twin = object.__new__(Chromosome)
        twin.__dict__ = self.__dict__ | {
            "quantities": [row.copy() for row in self.quantities],
            "tours": self.tours.copy(),
        }
        twin.fitness = HigherIsBetter(self.fitness.values)
        return twin

    def loads(self, day: int) -> tuple[float, ...]:
        return tuple([row[day] for row in self.quantities])

    def revise(self, day: int) -> None:
        self.tours[day] = self._savings.route(day, self.loads(day))

    def levels(self, store: int) -> Levels:
        return self.ground.levels(store, tuple(self.quantities[store]))

    def tour_of(self, store: int, day: int) -> Tour:
        return next((tour for tour in self.tours[day] if store in tour), ())

    def truck_room(self, store: int, day: int) -> float:
        """The paper's RV: what the store's route could still carry; a whole truck if the store is on none."""
        scenario = self.ground.scenario
        if scenario.is_closed(store, day) or scenario.is_closed(scenario.depot_of[store], day):
            return 0.0
        return self.ground.truckload[store] - sum(
            self.quantities[other][day] for other in self.tour_of(store, day)
        )

    def storage_room(self, store: int, day: int, until: int) -> float:
        """The paper's RS, for units that come on `day` and are kept for day `until`."""
        scenario = self.ground.scenario
        if until - day >= scenario.settings.shelf_life:
            return 0.0
        fullest = max(self.levels(store).after_delivery[day : max(until, day + 1)])
        return round_down(scenario, scenario.sites[store].storage_capacity - fullest)

    def surplus(self, day: int) -> list[Tour]:
        """The routes that the fleet has no truck for. They are the lightest."""
        return [
            tour
            for tour, (_, quote) in self.ground.man(day, self.tours[day], self.loads(day)).items()
            if not quote
        ]

    def transport_cost(self, store: int, day: int) -> float:
        """The paper's ET: the store's share by load of its truck's fixed cost, and the detour made for it."""
        tour, loads, ground = self.tour_of(store, day), self.loads(day), self.ground
        cost, quote = ground.cheapest(day, tour, loads)
        if quote is None or len(tour) == 1:
            return cost + ground.scenario.sites[store].order_cost
        detour = max(cost - ground.cost(day, tuple(other for other in tour if other != store), loads), 0.0)
        share = quote.vehicle.fixed_cost * loads[store] / sum(loads[other] for other in tour)
        return share + detour + ground.scenario.sites[store].order_cost

    def plan(self) -> Plan:
        routes = [
            route for day in self.days for route in self.ground.routes(day, self.tours[day], self.loads(day))
        ]
        return with_production(self.ground.scenario, [*self.ground.direct, *routes])
