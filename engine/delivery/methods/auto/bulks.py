"""Direct full loads, for a store whose demand on a day is more than a truck."""

import math

from engine.delivery.methods.auto.arrays import TIME, TINY, Model, State, Work
from engine.delivery.methods.auto.insertion import COST, UNIT_COST, added_violation, list_place, quote_stop
from engine.delivery.methods.auto.trucks import has_truck, serves
from engine.kernels.compiled import inlined, kernel
from engine.kernels.rng import uniform
from engine.kernels.strings import NONE


@kernel
def find_bulks(model: Model, state: State, work: Work, day: int, store: int) -> None:
    """List the direct full loads that the store could get, and how many may go with each option."""
    bulks, depot, count = work.bulks[day], model.stores[store].depot, 0
    knobs, place, guess = work.knobs[0], work.places[0], work.knobs[0].guess
    for position in range(work.days[day].options):
        work.options[day, position].most_bulk = len(bulks)
    noise = 3.0 if uniform(work.rng) < 0.3 else 0.0  # So that each type gets its turn.
    while count + 1 < len(bulks):
        chosen, cheapest = NONE, math.inf
        for truck in range(len(model.trucks)):
            kind = model.trucks[truck]
            if 0 < kind.full_load < math.inf and _has_trip(model, state, work, day, depot, truck, count):
                list_place(work, 0, NONE, NONE, NONE, NONE, truck)
                knobs.guess = kind.full_load
                quote = quote_stop(model, state, work, day, place, store)
                cost = quote[COST] + quote[UNIT_COST] * kind.full_load + model.stores[store].order
                cost += work.penalties[TIME].weight * added_violation(state, day, place, store, quote)
                rate = (cost + TINY) / kind.full_load * (1 + noise * uniform(work.rng))
                if rate < cheapest:
                    chosen, cheapest = truck, rate
                    bulks[count + 1].units = bulks[count].units + kind.full_load
                    bulks[count + 1].cost = bulks[count].cost + cost
        if chosen == NONE:
            break
        count += 1
        bulks[count].truck = chosen
        state.trucks_out[day, chosen] += model.trucks[chosen].trips == 1
        for position in range(work.days[day].options):
            option = work.options[day, position]
            needs_truck = option.route == NONE or state.routes[day, option.route].truck != option.truck
            needs_truck = needs_truck and max(option.previous, option.next) == NONE
            if needs_truck and not has_truck(model, state, day, depot, option.truck):
                option.most_bulk = min(option.most_bulk, count - 1)
    for position in range(1, count + 1):
        state.trucks_out[day, bulks[position].truck] -= model.trucks[bulks[position].truck].trips == 1
    work.days[day].bulks, knobs.guess = count, guess


@inlined
def _has_trip(model: Model, state: State, work: Work, day: int, depot: int, truck: int, listed: int) -> bool:
    """Whether the type has a trip left. A load first takes a truck of its own, and is dispatched after the move."""
    kind = model.trucks[truck]
    if kind.trips == 1 or not serves(kind, depot):
        return has_truck(model, state, day, depot, truck)
    spare = model.counts[day, truck] * kind.trips
    for slot in range(state.slots[day]):
        spare -= state.routes[day, slot].size > 0 and state.routes[day, slot].truck == truck
    for position in range(1, listed + 1):
        spare -= work.bulks[day, position].truck == truck
    return spare > 0
