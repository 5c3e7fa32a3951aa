"""A plan's deliveries on new routes, by the savings.

Stores put in one at a time fill each truck with whatever comes next. Regions mend that slowly, as room must pass from
one to another. Savings fill the far trucks first, and leave the odd loads near the depot.
"""

import numpy as np

from engine.delivery.methods.auto.arrays import Array, Model, State
from engine.delivery.methods.auto.plans import STOP
from engine.delivery.methods.savings import joined_tours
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
        tours = joined_tours(pairs, loads, dict.fromkeys(loads, float(model.trucks["capacity"][0])))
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
