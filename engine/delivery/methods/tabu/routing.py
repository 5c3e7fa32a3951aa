"""Jia's second sub-problem: one day's routes by neighbourhood search (section 4.2, SUB2)."""

import math
import random
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import combinations, pairwise

from engine.delivery.methods.groundwork import Groundwork, Loads, Tour
from engine.delivery.model.trips import dock_queue_cost

_UNSERVED = 1e9
"""The cost of each stop on a route that no truck can drive."""
_PLACES = 2


class DayRouter:
    """Exchanges stores between two routes, choosing near routes more often, and tidies each by 2-opt."""

    def __init__(self, ground: Groundwork, day: int, loads: Loads, rng: random.Random) -> None:
        self._ground, self._day, self._loads, self._rng = ground, day, loads, rng
        self._leg = ground.scenario.distance.item
        self._apart = cache(self._mean_distance)
        self._known: dict[Tour, float] = {}

    def _cost(self, tour: Tour) -> float:
        if tour not in self._known:
            self._known[tour] = min(
                self._ground.cost(self._day, tour, self._loads), _UNSERVED * len(tour) ** 2
            )
        return self._known[tour]

    def total(self, tours: Iterable[Tour]) -> float:
        """The day's cost on the real fleet, with its dock queue."""
        scenario, cost = self._ground.scenario, 0.0
        returns: dict[int, list[float]] = {}
        for tour, (trip, quote) in self._ground.man(self._day, tours, self._loads).items():
            cost += trip if quote else _UNSERVED * len(tour)
            returns.setdefault(scenario.depot_of[tour[0]], []).extend([quote.minutes] if quote else [])
        return cost + sum(dock_queue_cost(scenario, minutes) for minutes in returns.values())

    def search(
        self, start: Iterable[Tour], patience: int, hurry: Callable[[], bool]
    ) -> tuple[float, list[Tour]]:
        """From the routes that can still be driven, and a truck of its own for every other store."""
        kept = [tuple(store for store in tour if self._loads[store] > 0) for tour in start]
        tours = [tour for tour in kept if tour and self._cost(tour) < _UNSERVED]
        routed = {store for tour in tours for store in tour}
        tours += [(store,) for store in self._ground.stores if self._loads[store] > 0 and store not in routed]
        cost, failures = self.total(tours), 0
        pairs, closeness = ([], []) if hurry() else self._close_matrix(tours)
        while pairs and failures < patience * len(tours) and not hurry():
            one, other = self._rng.choices(pairs, closeness)[0]
            rest = [tour for tour in tours if tour not in (one, other)]
            changed = min(self._exchanges(one, other), key=lambda pair: sum(map(self._cost, pair)))
            failures += 1
            if (
                cost >= _UNSERVED
                or sum(map(self._cost, changed)) < self._cost(one) + self._cost(other) + self._dock_slack()
            ):
                candidate = rest + [self._two_opt(tour) for tour in changed if tour]
                if (new_cost := self.total(candidate)) < cost - 1e-9:
                    tours, cost, failures = candidate, new_cost, 0
                    pairs, closeness = self._close_matrix(tours)
        return cost, tours

    def _dock_slack(self) -> float:
        """The most that an exchange can save in the dock queue."""
        settings = self._ground.scenario.settings
        return settings.dock_gap_cost * settings.dock_gap_minutes / 30

    def _close_matrix(self, tours: list[Tour]) -> tuple[list[tuple[Tour, Tour]], list[float]]:
        """Each pair of one depot's routes, with the inverse of the mean distance between their stores.

        A route is also paired with an empty one, so that it can be split.
        """
        scenario = self._ground.scenario
        pairs = [
            (a, b) for a, b in combinations(tours, 2) if scenario.depot_of[a[0]] == scenario.depot_of[b[0]]
        ]
        apart = [self._apart(*pair) for pair in pairs]
        closeness = [1 / min(max(mean, 1e-3), 1e12) for mean in apart]
        alone: list[tuple[Tour, Tour]] = [(tour, ()) for tour in tours if len(tour) > 1]
        return pairs + alone, closeness + [math.fsum(closeness) / len(pairs) if pairs else 1.0] * len(alone)

    def _mean_distance(self, one: Tour, other: Tour) -> float:
        return sum(self._leg(a, b) for a in one for b in other) / (len(one) * len(other))

    def _exchanges(self, one: Tour, other: Tour) -> Iterator[tuple[Tour, Tour]]:
        """Move a random string of either route into the other, or swap the two strings."""
        (left, given), (right, taken) = self._cut(one), self._cut(other)
        yield left, self._inserted(other, given)
        yield self._inserted(one, taken), right
        yield self._inserted(left, taken), self._inserted(right, given)

    def _cut(self, tour: Tour) -> tuple[Tour, Tour]:
        start = self._rng.randrange(len(tour)) if tour else 0
        end = start + self._rng.choice((1, 1, 2, len(tour)))
        return tour[:start] + tour[end:], tour[start:end]

    def _inserted(self, tour: Tour, stores: Tour) -> Tour:
        """Each store goes where it costs least, of the few places with the shortest detour."""
        for store in stores:
            path = self._path(tour, store)
            detours = [self._leg(a, store) + self._leg(store, b) - self._leg(a, b) for a, b in pairwise(path)]
            places = sorted(range(len(detours)), key=detours.__getitem__)[:_PLACES]
            tour = min(((*tour[:at], store, *tour[at:]) for at in places), key=self._cost)
        return tour

    def _two_opt(self, tour: Tour) -> Tour:
        """Reverse any stretch that shortens the route and lowers its cost, or the whole route."""
        for start, end in combinations(range(len(tour) + 1), 2):
            path = self._path(tour, tour[0])
            a, b, c, d = path[start], path[start + 1], path[end], path[end + 1]
            if end - start == len(tour) or self._leg(a, c) + self._leg(b, d) < self._leg(a, b) + self._leg(
                c, d
            ):
                tour = min(tour, tour[:start] + tour[start:end][::-1] + tour[end:], key=self._cost)
        return tour

    def _path(self, tour: Tour, store: int) -> Tour:
        depot = self._ground.scenario.depot_of[store]
        return depot, *tour, depot
