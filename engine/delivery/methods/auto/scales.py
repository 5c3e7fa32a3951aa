"""What things cost on the road in a plan. That sets the search's temperatures and penalties."""

import numpy as np

from engine.delivery.methods.auto.arrays import TINY, Array, Model, State
from engine.kernels.strings import NONE


class Scales:
    def __init__(self, model: Model, state: State) -> None:
        self._model, self._state, self._routes = model, state, state.routes[state.routes["size"] > 0]
        self._road, self._carrying = (float(part.sum()) for part in route_costs(self._routes))

    @property
    def visit(self) -> float:
        model = self._model
        if not len(self._routes):
            return float(model.rules["dearest_unit"][0] * model.rules["typical_quantity"][0] / 1e4)
        on_the_road = (self._road + self._carrying / 4) / self._routes["size"].sum()
        return float(on_the_road + model.stores["order"].mean() / 4) + TINY**2

    @property
    def leg(self) -> float:
        """From store to store. Where routes are short and far away, that is much less than a visit."""
        visits, routes = self._state.visits, self._routes
        legs = visits["leg"][(visits["route"] != NONE) & (visits["before"] != NONE)]
        if not legs.any():
            return self.visit
        driving = max(self._road - self._model.trucks["fixed"][routes["truck"]].sum(), 0.0)
        return min(float(np.median(legs) * driving / routes["distance"].sum()) + self.visit / 20, self.visit)

    @property
    def stops(self) -> float:
        """On a route, on average."""
        return float(self._routes["size"].mean()) if len(self._routes) else 1.0

    @property
    def unit(self) -> float:
        """Infinity if the plan gives no such figure."""
        cost, load = self._road + self._carrying, float(self._routes["load"].sum())
        return cost / load if cost > 0 and load > 0 else np.inf

    @property
    def all_routes(self) -> float:
        return self._road + self._carrying + float(self._state.totals["lease"][0])


def route_costs(routes: Array) -> tuple[Array, Array]:
    """What each costs for its length and time, and what else."""
    is_first = routes["booked"] != NONE
    return routes["cost"] + routes["pay"] * is_first, routes["carrying"] + routes["extra"] * is_first
