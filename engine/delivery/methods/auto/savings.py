"""A plan's deliveries on new routes, by the savings of Clarke and Wright (1964).

Stores put in one at a time fill each truck with whatever comes next. Regions mend that slowly, as room must pass from
one to another. Savings fill the far trucks first, and leave the odd loads near the depot.
"""

from collections.abc import Iterator

import numpy as np

from engine.delivery.methods.auto.arrays import TINY, Array, Model, State
from engine.delivery.methods.auto.plans import STOP
from engine.kernels.strings import NONE

_NEIGHBOURS = 30


def rerouted(model: Model, state: State) -> Array | None:
    """The stops for `Searcher.reroute`. Savings see only lengths and loads, so with any other rule there are none."""
    if model.rules["timed"][0] or len(model.trucks) > 1:
        return None
    pairs, rows = _pairs(model), []
    for day, visits in enumerate(state.visits):
        loads = {
            store: float(visits["quantity"][store])
            for store in np.flatnonzero(visits["route"] != NONE).tolist()
        }
        tours = list(_tours(pairs, loads, float(model.trucks["capacity"][0])))
        if len(tours) > model.counts[day, 0]:
            return None
        rows += [
            (day, store, 0, NONE, store == tour[0], False, False, loads[store], np.nan, 0.0)
            for tour in tours
            for store in tour
        ]
    return np.array(rows, STOP)


def _pairs(model: Model) -> list[list[int]]:
    """Of neighbours, first those that save most by following each other."""
    near = model.near[:, :_NEIGHBOURS]
    ones, places = np.nonzero(near != NONE)
    others, homes = near[ones, places], len(model.stores) + model.stores["depot"][ones]
    saved = model.distance[ones, homes] + model.distance[homes, others] - model.distance[ones, others]
    pairs: list[list[int]] = np.column_stack([ones, others])[np.argsort(-saved, kind="stable")].tolist()
    return pairs


def _tours(pairs: list[list[int]], loads: dict[int, float], capacity: float) -> Iterator[list[int]]:
    ends = {store: ([store], load) for store, load in loads.items()}
    for one, other in pairs:
        if one in ends and other in ends and ends[one] is not ends[other]:
            (first, load), (second, more) = ends[one], ends[other]
            if load + more <= capacity + TINY:
                tour = (first if first[-1] == one else first[::-1]) + (
                    second if second[0] == other else second[::-1]
                )
                del ends[one], ends[other]
                ends[tour[0]] = ends[tour[-1]] = tour, load + more
    return (tour for store, (tour, _) in ends.items() if store == tour[0])
