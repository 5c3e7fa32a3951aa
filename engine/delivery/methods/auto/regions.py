"""Dividing a plan's stores and trucks among regions. Only distances are used, as sites need have no position."""

import numpy as np

from engine.delivery.methods.auto.arrays import Array, Model, State
from engine.delivery.methods.auto.parts import Share
from engine.kernels.strings import NONE

STORES, ROUTES = 100, 8
"""A region has at least about so many stores, and so many routes on a day."""
_AXES = 4


def region_count(model: Model, state: State, workers: int) -> int:
    """A multiple of the workers where the plan is large enough for that. 1 says that it is not to be divided."""
    rules = model.rules[0]
    if rules["dock_rate"] or rules["change_cost"]:  # Both tie all of a day's routes together.
        return 1
    trucks = state.trucks_out.sum(axis=1)
    most = int(min(len(model.stores) / STORES, trucks[trucks > 0].mean() / ROUTES)) if trucks.any() else 0
    return most - most % workers or max(most, 1)


def divide(model: Model, state: State, count: int, random: np.random.Generator) -> list[Share]:
    """A truck goes to the region of most of its stops, and a store then to that of most of its trucks."""
    region = np.zeros(len(model.stores), int)
    for number, stores in enumerate(_halved(model, np.arange(len(region)), count, random)):
        region[stores] = number
    days, stores = np.nonzero(state.visits["route"] != NONE)
    routes = state.routes[:, : max(state.slots.max(), 1)]
    direct_days, direct = np.nonzero((routes["size"] > 0) & (routes["direct"] != NONE))
    slots = np.concatenate([state.visits["route"][days, stores], direct])
    days, stores = np.append(days, direct_days), np.append(stores, routes["direct"][direct_days, direct])
    truck_of, votes = _first_routes(routes), np.zeros((*routes.shape, count), np.int16)
    np.add.at(votes, (days, truck_of[days, slots], region[stores]), 1)
    of_route = np.full(state.routes.shape, NONE)
    of_route[days, slots] = votes.argmax(axis=-1)[days, truck_of[days, slots]]
    votes = 0.5 * (region[:, None] == np.arange(count))
    np.add.at(votes, (stores, of_route[days, slots]), 1)
    region = votes.argmax(axis=1)
    goods = np.full((len(model.depots), count), 1e-9)
    np.add.at(goods, (model.stores["depot"], region), model.stores["mean"] + 1e-6)
    trucks = _spare_trucks(model, state, goods, random)
    goods /= goods.sum(axis=1, keepdims=True)
    return [
        Share(np.flatnonzero(region == each), of_route == each, trucks[..., each], goods[:, each])
        for each in np.unique(region)
    ]


def _halved(model: Model, stores: Array, count: int, random: np.random.Generator) -> list[Array]:
    """Cut across the longest of a few random axes. Stores of different depots share no route, so those part first."""
    if count == 1:
        return [stores]
    starts, ends = random.choice(stores, (2, _AXES))
    axis = model.distance[starts, ends].argmax()
    along = model.distance[starts[axis], stores] - model.distance[ends[axis], stores]
    order = stores[np.lexsort((along, random.permutation(len(model.depots))[model.stores["depot"][stores]]))]
    first, cut = count // 2, len(stores) * (count // 2) // count
    return _halved(model, order[:cut], first, random) + _halved(model, order[cut:], count - first, random)


def _first_routes(routes: Array) -> Array:
    """By day and slot: the first route of the same truck."""
    first = np.broadcast_to(np.arange(routes.shape[1]), routes.shape)
    previous = np.where(routes["size"] > 0, routes["previous"], NONE)
    while ((earlier := np.take_along_axis(previous, first, axis=1)) != NONE).any():
        first = np.where(earlier == NONE, first, earlier)
    return first


def _spare_trucks(model: Model, state: State, demand: Array, random: np.random.Generator) -> Array:
    """By day, type and region, in proportion to the `demand` by depot and region. Odd ones go by lot."""
    home = model.trucks["depot"]
    served = np.where(home[:, None] == NONE, demand.sum(axis=0), demand[home]).cumsum(axis=1)
    # A leased truck beyond the busiest day's costs its whole lease, so only one region may add any.
    most = np.where(
        model.trucks["lease"] > 0, np.minimum(state.trucks_out.max(axis=0), model.counts), model.counts
    )
    spare = np.maximum(most - state.trucks_out, 0)[..., None]
    taken = np.floor(spare * (served / served[:, -1:]) + 0.999 * random.random(spare.shape))
    trucks = np.diff(taken, prepend=0).astype(int)
    trucks[..., random.integers(trucks.shape[-1])] += model.counts - most
    return trucks
