"""What the routes need to know of their loads: for one product, and for `goods`. Each pair makes one kernel."""

import math

from engine.delivery.methods.auto.arrays import TINY, Array, Model, Record, State, Work
from engine.delivery.methods.auto.goods_arrays import FIRST_LIMIT, GIVE, UNITS, VARIANCE
from engine.kernels.compiled import either, inlined, kernel
from engine.kernels.strings import NONE

_STIFFENING = 1.5
"""A level resists a cut more as it falls, so a cut costs more than its first units suggest."""


@inlined
def _ship_units(model: Model, state: State, day: int, depot: int, store: int, room: float, sign: int) -> None:
    """Book `room` as shipped. With a `sign`, it is the store's whole stop that comes or goes."""
    state.depot_days[depot, day].shipped += room


@inlined
def _ship_goods(model: Model, state: State, day: int, depot: int, store: int, room: float, sign: int) -> None:
    products = model.rules[0].products
    for product in range(products if sign and model.rules[0].stocked else 0):
        units = state.goods.loads[store, day, product].quantity
        state.depot_days[depot * products + product, day].shipped += sign * units


_ship = either(_ship_units, _ship_goods)


@inlined
def ship(model: Model, state: State, day: int, depot: int, store: int, room: float, sign: int) -> None:
    """What leaves a depot beyond its daily limit counts as excess load."""
    _ship(model, state, day, depot, store, room, sign)
    if model.rules[0].capped:
        own = state.depot_days[depot * model.rules[0].products, day]
        state.totals[0].excess -= depot_excess(own)
        own.room += room
        state.totals[0].excess += depot_excess(own)


@inlined
def depot_excess(own: Record) -> float:
    return own.room - own.most_room if own.room > own.most_room + TINY else 0.0


@inlined
def depot_room(model: Model, state: State, day: int, depot: int) -> float:
    """How much more may leave a depot on a day. It is negative beyond the limit."""
    own = state.depot_days[depot * model.rules[0].products, day]
    return own.most_room - own.room


@inlined
def _one_unit(model: Model, state: State, day: int, store: int) -> float:
    """The units at a stop."""
    return state.visits[day, store].quantity


@inlined
def _all_units(model: Model, state: State, day: int, store: int) -> float:
    return state.goods.cargo[store, day, UNITS]


units_at = either(_one_unit, _all_units)


@inlined
def _no_density(model: Model, store: int) -> float:
    """The units in a unit of room, as a rule."""
    return 1.0


@inlined
def _density(model: Model, store: int) -> float:
    return model.goods.mixes[store, UNITS]


density = either(_no_density, _density)


@inlined
def _no_mix(model: Model, state: State, work: Work, day: int, store: int) -> None:
    """Let `spare_room` go by the store's loads of this day, or with NONE by its usual ones."""


@inlined
def _set_mix(model: Model, state: State, work: Work, day: int, store: int) -> None:
    room = 0.0 if day == NONE else state.visits[day, store].quantity
    for part in range(FIRST_LIMIT, len(work.goods.mix)):
        own = state.goods.cargo[store, day, part] / room if room > TINY else 0.0
        work.goods.mix[part] = model.goods.mixes[store, part] if day == NONE else own


set_mix = either(_no_mix, _set_mix)


@inlined
def sum_cargo(state: State, day: int, slot: int, skipped: int, cargo: Array) -> None:
    """Put into `cargo` that of a route's stops but one."""
    for part in range(len(cargo)):
        cargo[part] = 0.0
    store = NONE if slot == NONE else state.routes[day, slot].first
    while store != NONE:
        for part in range(len(cargo) if store != skipped else 0):
            cargo[part] += state.goods.cargo[store, day, part]
        store = state.visits[day, store].after


@inlined
def overload(model: Model, truck: int, cargo: Array) -> float:
    excess = 0.0
    for part in range(FIRST_LIMIT, len(cargo)):
        over = cargo[part] - model.goods.limits[truck, part]
        excess += over * model.goods.scales[part] if over > TINY else 0.0
    return excess


@inlined
def busy_day(model: Model, truck: int, room: float, cargo: Array) -> float:
    """The expected cost of cutting the loads to the truck. Their sum is taken as normal, and a cut as spread well."""
    if not (cargo[VARIANCE] > TINY and cargo[GIVE] > 0):
        return 0.0
    spare = model.trucks[truck].capacity - room
    for part in range(FIRST_LIMIT, len(cargo)):
        if cargo[part] > TINY:
            spare = min(spare, (model.goods.limits[truck, part] / cargo[part] - 1) * room)
    score = max(spare, 0.0) / math.sqrt(cargo[VARIANCE])
    if score > 4:
        return 0.0
    tail, height = math.erfc(score / math.sqrt(2)) / 2, math.exp(-score * score / 2) / math.sqrt(2 * math.pi)
    return _STIFFENING * cargo[VARIANCE] * ((1 + score * score) * tail - score * height) / (2 * cargo[GIVE])


@inlined
def _weigh_nothing(
    model: Model, state: State, work: Work, day: int, slot: int, truck: int
) -> tuple[float, float]:
    """A route's `overload` and `risk` on this type."""
    return 0.0, 0.0


@kernel
def _weigh(model: Model, state: State, work: Work, day: int, slot: int, truck: int) -> tuple[float, float]:
    cargo = work.goods.cargo[0]
    sum_cargo(state, day, slot, NONE, cargo)
    return overload(model, truck, cargo), busy_day(model, truck, state.routes[day, slot].load, cargo)


weigh = either(_weigh_nothing, _weigh)


@inlined
def _spare_room(
    model: Model, state: State, work: Work, day: int, slot: int, truck: int
) -> tuple[float, float]:
    """The room that a route, or a new one, has left on this type, and by how much its excess then grows."""
    free, excess = model.trucks[truck].capacity, 0.0
    if slot != NONE:
        free, excess = free - state.routes[day, slot].load, state.routes[day, slot].excess
    return max(free, 0.0), max(-free, 0.0) - excess


@inlined
def _spare_for_mix(
    model: Model, state: State, work: Work, day: int, slot: int, truck: int
) -> tuple[float, float]:
    free, excess = _spare_room(model, state, work, day, slot, truck)
    cargo, mix = work.goods.cargo[0], work.goods.mix
    if len(cargo) > FIRST_LIMIT:
        sum_cargo(state, day, slot, NONE, cargo)
        excess += overload(model, truck, cargo)
        for part in range(FIRST_LIMIT, len(cargo)):
            if mix[part] > 0:
                free = min(free, max(model.goods.limits[truck, part] - cargo[part], 0.0) / mix[part])
    return free, excess


spare_room = either(_spare_room, _spare_for_mix)
