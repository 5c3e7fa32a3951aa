"""The ledger's rules, each with the sentence that a planner reads when it is broken."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from engine.delivery.model.cargo import is_full_load, is_oversize, of_product, product_name
from engine.delivery.model.depots import Depots
from engine.delivery.model.expected import Expected
from engine.delivery.model.faults import stop_faults, truck_faults
from engine.delivery.model.fleet import TOLERANCE
from engine.delivery.model.plan import Route
from engine.delivery.model.reasons import ShortageReasons
from engine.delivery.model.shelf import Shelves
from engine.delivery.model.shifts import trucks_out
from engine.delivery.model.trips import Shift, Trip
from engine.delivery.model.visits import visit_spans, visited
from engine.scenario import Scenario
from engine.scenario.values import amount_text
from engine.solving import Violation

Trips = Sequence[tuple[int, Trip]]

_MOST_EXPLAINED = 3


def of_trips(scenario: Scenario, trips: Trips, shifts: Sequence[Shift]) -> Iterator[Violation]:
    """What is wrong with each route, and with the routes of a day together."""
    for number, trip in trips:
        for rule, fault, site, amount in (*truck_faults(scenario, trip), *stop_faults(scenario, trip)):
            yield Violation(
                rule, f"Day {trip.route.day}, route {number} {fault}.", trip.route.day, site, amount
            )
    vehicles = {vehicle.name: vehicle for vehicle in scenario.fleet}
    for (day, name), used in trucks_out(shifts).items():
        if used > (count := vehicles[name].count_on(day - 1)):
            message = f"Day {day} needs {used} of the type {name}, and the fleet has {count:g}."
            yield Violation("fleet", message, day, amount=used - count)
    for shift in shifts:
        if len(shift) > 1:
            yield from _of_shift(shift)
    yield from _repeat_visits(scenario, trips)


def _of_shift(shift: Shift) -> Iterator[Violation]:
    route, most = shift[0].route, shift[0].vehicle.max_trips
    truck = f"Day {route.day}: the truck {route.truck}"
    if len(shift) > most:
        message = f"{truck} drives {len(shift)} routes, and its type drives at most {most:g} a day."
        yield Violation("trips", message, route.day, amount=len(shift) - most)
    if len(depots := dict.fromkeys(trip.route.depot for trip in shift)) > 1:
        message = f"{truck} leaves from {' and '.join(depots)}, and a truck keeps to one depot for the day."
        yield Violation("depot", message, route.day, amount=len(depots) - 1)


def _repeat_visits(scenario: Scenario, trips: Trips) -> Iterator[Violation]:
    visits = defaultdict(list)
    for _, trip in trips:
        for stop in trip.route.stops:
            visits[trip.route.day, scenario.index[stop.site]].append(trip)
    for (day, store), calling in visits.items():
        if len(calling) == 1:
            continue
        ordinary, rule = calling, "a store gets one visit a day"
        if is_oversize(scenario, store, day - 1):
            ordinary = [
                trip for trip in calling if not is_full_load(scenario, trip.vehicle, trip.route.stops)
            ]
            rule = "all but one must be direct full loads"
        if len(ordinary) > 1:
            site = scenario.sites[store]
            message = f"Day {day}: {site.label} is visited {len(calling)} times, and {rule}."
            yield Violation("visits", message, day, site.id, len(ordinary) - 1)


def of_visit_gaps(scenario: Scenario, routes: Sequence[Route], shelves: Shelves) -> Iterator[Violation]:
    """Each time that a store waits too long. The amount is the number of visits that it lacks."""
    if not (spans := visit_spans(scenario)):
        return
    days, calls, goods = scenario.days, np.tile(visited(scenario, routes), 2), scenario.goods
    for store, own in spans.items():
        site, missed = scenario.sites[store], [span for span in own if not calls[store, span].any()]
        for gap in _merged(missed):
            first, last = gap.start + 1, gap[-1] % days + 1
            when = f"on day {first}" if len(gap) == 1 else f"from day {first} to day {last}"
            if len(gap) > days:
                when = "in the whole cycle"
            elif gap.stop > days:
                when += " of the next round"
            most = site.max_days_between_visits
            rule = "every day" if most == 1 else f"at least every {most:g} days"
            message = f"{site.label} gets no goods {when}, and must be visited {rule}."
            if not gap.start and (site.days_since_visit or 1) > 1 and scenario.settings.ending != "repeat":
                message += f" Its last visit was {site.days_since_visit:g} days before day 1."
            held = shelves.after_delivery[:, store, np.array(gap) % days]
            if (goods.size @ held > goods.storage_room[store] - TOLERANCE).all():
                message += " Its storage is full: lower its stock, or allow more days between visits."
            due = next(span for span in missed if span.start >= gap.start)[-1] % days + 1
            yield Violation("visit_gap", message, due, site.id, max(min(len(gap), days) // most, 1))


def _merged(spans: Sequence[range]) -> list[range]:
    """Spans in order, with those that touch as one."""
    merged: list[range] = []
    for span in spans:
        if merged and span.start <= merged[-1].stop:
            merged[-1] = range(merged[-1].start, span.stop)
        else:
            merged.append(span)
    return merged


def of_storage(scenario: Scenario, shelves: Shelves) -> Iterator[Violation]:
    """Stores that a delivery overfills, in their shared room or in their place for one product."""
    goods, held, coming = scenario.goods, shelves.after_delivery, shelves.delivered > 0
    room = np.einsum("p,psd->sd", goods.size, held)
    if not scenario.assortment and not (room > goods.storage_room[:, None]).any():
        return
    slack = TOLERANCE + 1e-11 * room.sum(axis=1, keepdims=True)
    overfull = [
        (
            store,
            day,
            room.item(store, day),
            goods.storage_room.item(store),
            " of room" * bool(scenario.products),
        )
        for store, day in np.argwhere(
            (room > goods.storage_room[:, None] + slack) & coming.any(axis=0)
        ).tolist()
    ]
    if scenario.assortment:
        overfull += [
            (
                store,
                day,
                held.item(own, store, day),
                goods.storage_capacity.item(own, store),
                of_product(scenario, own),
            )
            for own, store, day in np.argwhere(
                (held > goods.storage_capacity[..., None] + slack) & coming
            ).tolist()
        ]
    for store, day, amount, most, what in overfull:
        site = scenario.sites[store]
        fault = f"holds {amount_text(amount)}{what} after delivery, over its storage of {amount_text(most)}"
        yield Violation("storage", f"Day {day + 1}: {site.label} {fault}.", day + 1, site.id, amount - most)


def of_shortages(
    scenario: Scenario, shelves: Shelves, shifts: Sequence[Shift], depots: Depots
) -> Iterator[Violation]:
    """Unmet demand, and stock below its minimum. Of one store's many products, only the worst get a reason."""
    settings, reasons = scenario.settings, None
    slack = TOLERANCE + 1e-11 * shelves.after_delivery.sum(axis=-1, keepdims=True)
    unmet = shelves.lost * (not (settings.lost_sales or settings.uncertain_demand))
    for rule, wording, word, short in (
        ("shortage", "is {} short of its demand", "for", unmet),
        (
            "min_stock",
            "closes {} below its minimum stock",
            "of",
            scenario.goods.min_stock[..., None] - shelves.closing,
        ),
    ):
        if not (is_short := short > slack).any():
            continue
        for store, day in np.argwhere(is_short.any(axis=0)).tolist():
            site, amounts = scenario.sites[store], short[:, store, day].tolist()
            worst = sorted(
                is_short[:, store, day].nonzero()[0].tolist(), key=amounts.__getitem__, reverse=True
            )
            reasons = reasons or ShortageReasons(scenario, shifts, shelves, depots)
            explained = worst if len(worst) <= _MOST_EXPLAINED else worst[:1]
            endings = [
                (
                    amounts[own],
                    f"{of_product(scenario, own, word)}: {reasons.why(own, store, day, amounts[own])}",
                )
                for own in explained
            ]
            if others := worst[len(explained) :]:
                named = ", ".join(product_name(scenario, own) for own in others[:_MOST_EXPLAINED])
                listed = f" {word} {len(others)} more products, such as {named}"
                endings.append((sum(amounts[own] for own in others), listed))
            for amount, ending in endings:
                message = f"Day {day + 1}: {site.label} {wording.format(amount_text(amount))}{ending}."
                yield Violation(rule, message, day + 1, site.id, amount)


def of_target(scenario: Scenario, expected: Expected, target: float) -> Iterator[Violation]:
    """Each product whose expected fill rate misses the target. The amount is in units."""
    demand = expected.shelves.demand.sum(axis=(1, 2))
    for product, rate in enumerate(expected.fill_rates.tolist()):
        if rate < target - 1e-9:
            shown = math.floor(rate * 1e4) / 1e4
            message = (
                f"The expected fill rate{of_product(scenario, product)} is {shown:.2%}, "
                f"which misses the target of {100 * target:g}%."
            )
            yield Violation("fill_rate", message, amount=float((target - rate) * demand[product]))
