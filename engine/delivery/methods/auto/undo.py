"""Taking back a rejected move by restoring only what it touched."""

from engine.delivery.methods.auto.arrays import Array, Record, State, Undo
from engine.kernels.compiled import either, inlined


@inlined
def copy_grid(source: Array, target: Array) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@inlined
def _copy_nothing(source: State | Undo, target: State | Undo, store: int) -> None:
    """Copy a store's loads, where the search has any."""


@inlined
def _copy_loads(source: State | Undo, target: State | Undo, store: int) -> None:
    copy_grid(source.goods.loads[store], target.goods.loads[store])
    copy_grid(source.goods.cargo[store], target.goods.cargo[store])
    for product in range(source.goods.lost.shape[1]):
        target.goods.lost[store, product] = source.goods.lost[store, product]


copy_loads = either(_copy_nothing, _copy_loads)


@inlined
def edit_visit(state: State, undo: Undo, day: int, store: int) -> Record:
    """The visit, logged so that it may be changed."""
    log = undo.knobs[0]
    if undo.visit_stamps[day, store] != log.stamp:
        undo.visit_stamps[day, store] = log.stamp
        undo.places[0, log.visits, 0], undo.places[0, log.visits, 1] = day, store
        undo.visits[log.visits] = state.visits[day, store]
        log.visits += 1
    return state.visits[day, store]


@inlined
def edit_route(state: State, undo: Undo, day: int, slot: int) -> Record:
    log = undo.knobs[0]
    if undo.route_stamps[day, slot] != log.stamp:
        undo.route_stamps[day, slot] = log.stamp
        undo.places[1, log.routes, 0], undo.places[1, log.routes, 1] = day, slot
        undo.routes[log.routes] = state.routes[day, slot]
        log.routes += 1
    return state.routes[day, slot]


@inlined
def edit_shelf(state: State, undo: Undo, store: int) -> Record:
    log = undo.knobs[0]
    if undo.shelf_stamps[store] != log.stamp:
        undo.shelf_stamps[store] = log.stamp
        undo.places[2, log.shelves, 0] = store
        undo.shelves[log.shelves] = state.shelves[store]
        copy_loads(state, undo, store)
        log.shelves += 1
    return state.shelves[store]


@inlined
def begin_move(state: State, undo: Undo) -> None:
    log = undo.knobs[0]
    log.stamp += 1
    log.visits = log.routes = log.shelves = 0
    copy_grid(state.trucks_out, undo.trucks_out)
    copy_grid(state.depot_days, undo.depot_days)
    undo.totals[0] = state.totals[0]


@inlined
def take_back(state: State, undo: Undo) -> None:
    log = undo.knobs[0]
    for entry in range(log.visits):
        state.visits[undo.places[0, entry, 0], undo.places[0, entry, 1]] = undo.visits[entry]
    for entry in range(log.routes):
        state.routes[undo.places[1, entry, 0], undo.places[1, entry, 1]] = undo.routes[entry]
    for entry in range(log.shelves):
        state.shelves[undo.places[2, entry, 0]] = undo.shelves[entry]
        copy_loads(undo, state, undo.places[2, entry, 0])
    copy_grid(undo.trucks_out, state.trucks_out)
    copy_grid(undo.depot_days, state.depot_days)
    state.totals[0] = undo.totals[0]
