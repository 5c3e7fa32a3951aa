"""A day's routes for Park's algorithm, and their cost to each store. Offspring share days, so all is remembered."""

from functools import lru_cache
from itertools import permutations

from engine.delivery.methods.groundwork import Groundwork, Tour
from engine.delivery.methods.savings import joined_tours
from engine.scenario import NO_LIMIT

_REMEMBERED = 100_000


class Savings:
    """Routes by Clarke and Wright's savings, under capacity and every time limit."""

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
        self.route = lru_cache(_REMEMBERED)(self._route)
        self.surplus = lru_cache(_REMEMBERED)(self._surplus)
        self.transport_costs = lru_cache(_REMEMBERED)(self._transport_costs)

    def _route(self, day: int, loads: tuple[float, ...]) -> tuple[Tour, ...]:
        ground = self._ground
        wanted = {store: loads[store] for store in ground.stores if loads[store] > 0}
        return tuple(
            joined_tours(
                self._pairs,
                wanted,
                ground.truckload,
                lambda tour: ground.cheapest(day, tour, loads)[0] < NO_LIMIT,
            )
        )

    def _surplus(self, day: int, tours: tuple[Tour, ...], loads: tuple[float, ...]) -> list[Tour]:
        """The routes that the fleet has no truck for. They are the lightest."""
        return [tour for tour, (_, quote) in self._ground.man(day, tours, loads).items() if not quote]

    def _transport_costs(self, day: int, tour: Tour, quantities: tuple[float, ...]) -> dict[int, float]:
        """The paper's ET: each store's share by load of its truck's fixed cost, and the detour made for it."""
        ground, loads = self._ground, dict(zip(tour, quantities, strict=True))
        cost, quote = ground.cheapest(day, tour, loads)
        costs = dict.fromkeys(tour, cost)
        if quote and len(tour) > 1:
            for at, store in enumerate(tour):
                detour = max(cost - ground.cheapest(day, tour[:at] + tour[at + 1 :], loads)[0], 0.0)
                costs[store] = quote.vehicle.fixed_cost * loads[store] / sum(quantities) + detour
        return {store: own + ground.scenario.sites[store].order_cost for store, own in costs.items()}
