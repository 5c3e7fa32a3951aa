"""Direct full loads, for a store whose demand on a day is more than a truck."""

import math

from engine.delivery.methods.auto.arrays import TINY, Model, State, Work
from engine.delivery.methods.auto.driving import has_truck, try_route
from engine.delivery.methods.auto.insertion import price_trip
from engine.kernels.compiled import kernel
from engine.kernels.rng import uniform
from engine.kernels.strings import NONE


@kernel
def find_bulks(model: Model, state: State, work: Work, day: int, store: int) -> None:
    """List the direct full loads that the store could get, and how many may go with each option."""
    bulks, depot, count = work.bulks[day], model.stores[store].depot, 0
    trip = try_route(model, state, day, NONE, store, NONE)
    for position in range(work.days[day].options):
        work.options[day, position].most_bulk = len(bulks)
    noise = 3.0 if uniform(work.rng) < 0.3 else 0.0  # So that each type gets its turn.
    while count + 1 < len(bulks):
        chosen, cheapest = NONE, math.inf
        for truck in range(len(model.trucks)):
            kind = model.trucks[truck]
            if kind.full_load and has_truck(model, state, day, depot, truck):
                cost, unit_cost, _ = price_trip(model, work, kind, trip)
                cost += unit_cost * kind.full_load + model.stores[store].order
                rate = (cost + TINY) / kind.full_load * (1 + noise * uniform(work.rng))
                if rate < cheapest:
                    chosen, cheapest = truck, rate
                    bulks[count + 1].units = bulks[count].units + kind.full_load
                    bulks[count + 1].cost = bulks[count].cost + cost
        if chosen == NONE:
            break
        count += 1
        bulks[count].truck = chosen
        state.trucks_out[day, chosen] += 1
        for position in range(work.days[day].options):
            option = work.options[day, position]
            needs_truck = option.route == NONE or state.routes[day, option.route].truck != option.truck
            if needs_truck and not has_truck(model, state, day, depot, option.truck):
                option.most_bulk = min(option.most_bulk, count - 1)
    for position in range(1, count + 1):
        state.trucks_out[day, bulks[position].truck] -= 1
    work.days[day].bulks = count
