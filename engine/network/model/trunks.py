"""Routes from a plant to its depots (section 5.4). They follow from the stock rules, so the ledger finds them."""

import math
from collections.abc import Mapping
from functools import cache
from itertools import combinations, pairwise
from typing import NamedTuple

from engine.scenario import Scenario, Site


class Need(NamedTuple):
    """A depot's units a day, and the orders a day that its rule places."""

    flow: float
    orders: float


class TrunkRoute(NamedTuple):
    """Sites are positions in the scenario. `trips` and `cost` are a day's, and `load` is a trip's."""

    plant: int
    depots: tuple[int, ...]
    distance: float
    trips: float
    load: float
    cost: float


def has_trucks(plant: Site) -> bool:
    return bool(plant.trunk_trip_cost or plant.trunk_distance_cost)


def trunk_routes(scenario: Scenario, plant: int, needs: Mapping[int, Need]) -> list[TrunkRoute]:
    """From a route for each depot, join the two that save most while any do (Clarke and Wright).

    A route runs as often as its most frequent depot orders, and more often if the truck would not hold the load.
    """
    site = scenario.sites[plant]

    def route(depots: tuple[int, ...]) -> TrunkRoute:
        legs = [scenario.lengths.item(*leg) for leg in pairwise((plant, *depots, plant))]
        # A depot's own missing road is a violation, and has no length. No route is joined over one.
        distance = math.fsum(legs if len(depots) > 1 else filter(math.isfinite, legs))
        flow = math.fsum(needs[depot].flow for depot in depots)
        trips = max(flow / site.trunk_capacity, *(needs[depot].orders for depot in depots))
        trip = site.trunk_trip_cost + site.trunk_distance_cost * distance if distance < math.inf else math.inf
        return TrunkRoute(plant, depots, distance, trips, flow / trips, trips * trip)

    @cache
    def joined(one: TrunkRoute, other: TrunkRoute) -> tuple[float, TrunkRoute]:
        ways = ((a, b) for a in (one.depots, one.depots[::-1]) for b in (other.depots, other.depots[::-1]))
        best = min((route(each) for a, b in ways for each in (a + b, b + a)), key=lambda each: each.cost)
        return one.cost + other.cost - best.cost, best

    routes = [route((depot,)) for depot in needs]
    while len(routes) > 1:
        pair = max(combinations(routes, 2), key=lambda pair: joined(*pair)[0])
        saving, both = joined(*pair)
        if saving <= 1e-9 * both.cost:
            break
        routes = [*(each for each in routes if each not in pair), both]
    return sorted(routes)
