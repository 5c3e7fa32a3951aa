"""The cheapest routes seen for each set of a day's deliveries.

Where goods keep one day, or stock is dear, every plan brings the same loads. Each day can then take its routes from
another plan, or from another day that is like it.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.delivery.methods.auto.arrays import TINY, Array, Model, State, copy_state, free_routes, violation
from engine.delivery.methods.auto.scales import route_costs
from engine.delivery.methods.auto.searcher import Searcher
from engine.kernels.strings import NONE

_MOST_KEPT = 1_000


@dataclass(frozen=True)
class _Day:
    cost: float
    visits: Array
    routes: Array
    trucks_out: Array


class BestDays:
    def __init__(self, model: Model) -> None:
        self._model, self._kept = model, dict[bytes, _Day]()

    def note(self, state: State) -> None:
        for day, key, cost in self._days(state):
            known = self._kept.get(key)
            if cost < known.cost if known else len(self._kept) < _MOST_KEPT:
                routes = state.routes[day, : state.slots[day]]
                self._kept[key] = _Day(
                    cost, state.visits[day].copy(), routes.copy(), state.trucks_out[day].copy()
                )

    def improve(self, searcher: Searcher, state: State) -> None:
        """Let the searcher go on from this plan, with the best routes seen for each of its days."""
        self.note(state)
        state = copy_state(state)
        for day, key, cost in list(self._days(state)):
            if (best := self._kept.get(key)) and best.cost < cost - TINY:
                state.routes[day] = free_routes(state.routes.shape[1])
                state.routes[day, : len(best.routes)], state.slots[day] = best.routes, len(best.routes)
                state.visits[day], state.trucks_out[day] = best.visits, best.trucks_out
                state.totals["cost"] += best.cost - cost
        searcher.state = state
        searcher.take_stock()

    def _days(self, state: State) -> Iterator[tuple[int, bytes, float]]:
        """Each day whose routes could be swapped, with a digest of all that they depend on, and their cost."""
        model = self._model
        if violation(state) > TINY or model.rules["dock_rate"][0] or model.rules["change_cost"][0]:
            return
        for day, visits in enumerate(state.visits):
            routes, visited = state.routes[day][state.routes[day]["size"] > 0], visits["route"] != NONE
            if not (routes["sealed"].any() or (routes["direct"] != NONE).any()):
                given = [visited, visits["quantity"][visited], model.pace[day], model.counts[day]]
                given += [state.goods.cargo[visited, day]] if state.goods else []
                digest = hashlib.blake2b(b"".join(each.tobytes() for each in given)).digest()
                yield day, digest, float(np.sum(route_costs(routes)) + routes["risk"].sum())
