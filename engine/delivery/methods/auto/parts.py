"""A part of a plan as a small plan of its own, and back.

A part has its own stores, whose deliveries it decides, and its own trucks, whose routes it changes. The two do not
quite match. Another part's store on one of its routes is a guest, whose load is pinned. A visit to one of its stores by
another part's truck is pinned too, and hangs on a last, sealed slot that is never driven. So parts can be searched
side by side, and what they gain adds up.
"""

from dataclasses import dataclass

import numpy as np

from engine.delivery.methods.auto.arrays import Array, Model, State, empty_state, free_routes
from engine.delivery.methods.auto.goods_arrays import with_loads
from engine.kernels.strings import NONE


@dataclass(frozen=True)
class Share:
    """What a part is given of the whole."""

    stores: Array
    routes: Array
    """Flags by day and slot."""
    trucks: Array
    """By day and type: how many more it may send out."""
    goods: Array
    """By depot: its share of the goods, and of the daily shipments, that are to spare."""


class Part:
    def __init__(self, model: Model, whole: State, share: Share) -> None:
        self._share, self._days = share, np.arange(len(whole.slots))[:, None]
        aboard = _lookup(share.routes, whole.visits["route"], False)
        is_guest = aboard.any(axis=0)
        direct = whole.routes["direct"][share.routes]
        is_guest[direct[direct != NONE]] = True
        is_guest[share.stores] = False
        self._stores = np.concatenate([share.stores, np.flatnonzero(is_guest)])
        self._aboard = aboard[:, self._stores]
        self._position = np.full(len(whole.shelves) + 1, NONE, np.int32)
        """By store of the whole. Like every such table, it has a last entry for NONE."""
        self._position[self._stores] = np.arange(len(self._stores))
        self.model = self._model_of(model, whole)
        self.state = self._state_of(whole)

    def _model_of(self, model: Model, whole: State) -> Model:
        stores, own = self._stores, len(self._share.stores)
        nodes = np.concatenate([stores, len(model.stores) + np.arange(len(model.depots))])
        among, rules, needs = np.ix_(nodes, nodes), model.rules.copy(), model.needs[stores]
        rules["stores"], rules["own"], rules["part"] = len(stores), own, True
        visits = whole.visits[:, stores].T
        pinned = visits["route"] != NONE
        pinned[:own] &= ~self._aboard.T[:own]
        needs["pinned"][pinned] = visits["quantity"][pinned]
        needs["open"][own:], needs["oversize"][own:] = self._aboard.T[own:], False
        near = self._position[model.near[stores]]
        near = np.take_along_axis(near, np.argsort(near == NONE, axis=1, kind="stable"), axis=1)
        distance, goods = model.distance[among], model.goods
        if goods is not None:
            by_store = {
                name: getattr(goods, name)[stores] for name in ("lines", "sales", "priority", "mixes")
            }
            goods, loads = goods._replace(**by_store), whole.goods.loads[stores][pinned]
            goods.sales["pinned"][pinned], goods.sales["pinned_level"][pinned] = (
                loads["quantity"],
                loads["level"],
            )
        return model._replace(
            rules=rules,
            stores=model.stores[stores],
            needs=needs,
            windows=model.windows[stores],
            counts=np.minimum(model.counts, whole.trucks_out + self._share.trucks),
            distance=distance,
            inbound=distance if model.inbound is model.distance else model.inbound[among],
            minutes=model.minutes[among] if rules["timetable"][0] else model.minutes,
            near=near,
            goods=goods,
        )

    def _state_of(self, whole: State) -> State:
        own, mine = len(self._share.stores), self._share.routes
        # Every store could get a route, and as many direct loads as the whole has room for.
        slots = whole.routes.shape[1]
        if not self.model.needs["oversize"].any():
            slots = min(slots, len(self._stores) + mine.sum(axis=1).max() + 2)
        state = with_loads(self.model, empty_state(self.model, slots + 1))
        slot_of = np.where(mine, mine.cumsum(axis=1) - 1, slots)
        days, old = np.nonzero(mine)
        routes = _renumbered(whole.routes[days, old], days, slot_of, self._position)
        is_held = (routes["direct"] >= own) & ~routes["sealed"]
        routes["sealed"] |= is_held
        self._held = days[is_held], slot_of[days, old][is_held]
        state.routes[days, slot_of[days, old]], state.slots[:] = routes, mine.sum(axis=1)
        away = state.routes[:, slots]
        away["first"] = away["last"] = away["direct"] = away["previous"] = away["next"] = NONE
        away["sealed"] = True
        state.visits[:] = whole.visits[:, self._stores]
        state.visits["route"] = _lookup(slot_of, state.visits["route"], NONE)
        for link in ("before", "after"):
            state.visits[link] = np.where(
                self._aboard, self._position[state.visits[link] * self._aboard], NONE
            )
        state.shelves[:], state.trucks_out[:] = whole.shelves[self._stores], whole.trucks_out
        for mine, all_stores in zip(state.goods or (), whole.goods or (), strict=True):
            mine[:] = all_stores[self._stores]
        if self.model.rules["uncertain"][0]:
            _follow_loads(self.model, state, self._aboard)
        self._take_depots(whole, state)
        self._trucks_out = whole.trucks_out.copy()
        return state

    def _take_depots(self, whole: State, state: State) -> None:
        """The part sees all that is shipped, but only its share of what is to spare."""
        model, days = self.model, whole.depot_days
        products, sources = model.rules["products"][0], model.sources
        share = np.repeat(self._share.goods, products)[:, None]
        state.depot_days[:] = days
        shipped, room = np.zeros((len(model.depots), products, len(state.slots))), np.zeros(days.shape)
        on_day, slot = np.nonzero(state.routes["size"])
        routes = state.routes[on_day, slot]
        np.add.at(room, (routes["depot"] * products, on_day), routes["load"])
        if model.goods is not None:
            units = state.goods.loads["quantity"] * (state.visits["route"] != NONE).T[..., None]
            np.add.at(shipped, model.stores["depot"], (units + model.goods.sales["bulk"]).transpose(0, 2, 1))
        own = room if model.goods is None else shipped.reshape(days.shape)
        coming = (
            sources["supply"][:, None] + sources["capacity"][:, None] * days["produces"]
            if sources["stocked"].any()
            else 0.0
        )
        spare = np.minimum(sources["initial"][:, None] + np.cumsum(coming - days["shipped"], axis=1), 1e15)
        state.depot_days["elsewhere"] = days["shipped"] - own
        state.depot_days["reserved"] = (1 - share) * np.maximum(spare, 0.0)
        left = np.minimum(days["most_room"], 1e15) - days["room"]
        state.depot_days["most_room"] = room + share * left

    def put_back(self, state: State, whole: State) -> None:
        """Write a plan of this part over what it was cut from. The whole's totals must then be summed afresh."""
        own, stores = len(self._share.stores), np.append(self._stores, NONE)
        state.routes["sealed"][self._held] = False
        whole.routes[self._share.routes] = free_routes(1)
        days, old = np.nonzero(state.routes["size"])
        slot_of = np.full(state.routes.shape, NONE)
        for day in np.unique(days).tolist():
            slots = old[days == day]
            slot_of[day, slots] = np.flatnonzero(whole.routes["size"][day] == 0)[: len(slots)]
            whole.slots[day] = max(whole.slots[day], slot_of[day, slots[-1]] + 1)
        whole.routes[days, slot_of[days, old]] = _renumbered(state.routes[days, old], days, slot_of, stores)
        visits = state.visits.copy()
        changes = visits["route"] != state.routes.shape[1] - 1
        changes[:, own:] = self._aboard[:, own:]
        visits["route"] = _lookup(slot_of, visits["route"], NONE)
        for link in ("before", "after"):
            visits[link] = stores[np.where(visits["route"] == NONE, NONE, visits[link])]
        visits["bulk"][:, own:] = whole.visits["bulk"][:, self._stores[own:]]
        days, changed = np.nonzero(changes)
        whole.visits[days, stores[changed]] = visits[days, changed]
        whole.visits["bulk"][:, stores[:own]], whole.shelves[stores[:own]] = (
            visits["bulk"][:, :own],
            state.shelves[:own],
        )
        for mine, all_stores in zip(state.goods or (), whole.goods or (), strict=True):
            all_stores[stores[:own]] = mine[:own]
        whole.trucks_out[:] += state.trucks_out - self._trucks_out
        whole.totals["cost"] += state.totals["cost"]


def _follow_loads(model: Model, state: State, aboard: Array) -> None:
    """A pinned level brings more or less when the store's other visits change. Its route learns of that only here."""
    days, stores = np.nonzero(aboard)
    room, slots = (
        state.goods.loads["quantity"][stores, days] @ model.goods.products["size"],
        state.visits["route"][aboard],
    )
    np.add.at(state.routes["load"], (days, slots), room - state.visits["quantity"][aboard])
    state.visits["quantity"][aboard], state.routes["unsettled"][days, slots] = room, True


def _lookup(by_slot: Array, slots: Array, none: int) -> Array:
    """For slots by day and store."""
    return np.where(slots == NONE, none, np.take_along_axis(by_slot, np.maximum(slots, 0), axis=1))


def _renumbered(routes: Array, days: Array, slot_of: Array, store_of: Array) -> Array:
    for link in ("previous", "next"):
        routes[link] = np.where(routes[link] == NONE, NONE, slot_of[days, routes[link]])
    for link in ("first", "last", "direct"):
        routes[link] = store_of[routes[link]]
    return routes
