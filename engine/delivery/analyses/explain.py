"""A store's part of the plan in a sentence: which limit sets its visit days, and what serving it adds."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from engine.delivery.model.cargo import fits, of_product, stop_of
from engine.delivery.model.detours import with_stops
from engine.delivery.model.fleet import exceeds
from engine.delivery.model.ledger import DeliveryAccounts
from engine.delivery.model.shifts import shift_cost
from engine.delivery.model.stock import shelf_money
from engine.delivery.model.trips import Trip
from engine.delivery.model.visits import visit_spans
from engine.scenario.values import amount_text


def explain_store(accounts: DeliveryAccounts, store: int) -> str:
    scenario, site = accounts.scenario, accounts.scenario.sites[store]
    trips = _trips_to(accounts, store)
    lost = accounts.shelves.lost[store].sum()
    losing = f" It loses {amount_text(lost)} units of sales." if lost > 1e-6 else ""
    if not trips:
        why = "it has no demand" if not scenario.demand[store].any() else "its own stock lasts"
        return (
            f"{site.label} gets no delivery." + losing if losing else f"{site.label} gets no delivery: {why}."
        )
    days = sorted({trip.route.day for trip in trips})
    listed = f"days {', '.join(map(str, days[:-1]))} and {days[-1]}" if len(days) > 1 else f"day {days[0]}"
    when = "every day" if len(days) == scenario.days > 1 else f"on {listed}"
    road, holding = cost_to_serve(accounts, store)
    currency = scenario.settings.currency
    adds = f"{currency}{road:,.2f} on the road and {currency}{holding:,.2f} in holding"
    return f"{site.label} is served {when}, {_limit(accounts, store, days, trips)}; serving it adds {adds}.{losing}"


def cost_to_serve(accounts: DeliveryAccounts, store: int) -> tuple[float, float]:
    """What the same routes would save in trips and unloading by skipping the store, and the cost of its stock."""
    scenario, site = accounts.scenario, accounts.scenario.sites[store]
    road = 0.0
    for shift in accounts.shifts:
        without = shift
        for number, trip in reversed(list(enumerate(shift))):
            others = tuple(stop for stop in trip.route.stops if stop.site != site.id)
            if skipped := len(trip.route.stops) - len(others):
                without = with_stops(scenario, without, number, others)
                road += site.order_cost * skipped
        road += shift_cost(shift) - shift_cost(without)
    return road, float(shelf_money(scenario, accounts.by_product)[1]["store_holding"][:, store].sum())


def _limit(accounts: DeliveryAccounts, store: int, days: list[int], trips: list[Trip]) -> str:
    """The limit that most often keeps a visit's goods from coming with the visit before."""
    if len(days) == 1:
        return "as one delivery is all that it gets in the plan"
    reasons = _reasons(accounts, store, days, trips)
    return Counter(words for words, _ in reasons).most_common(1)[0][0]


def forcing_product(accounts: DeliveryAccounts, store: int) -> int | None:
    """The product whose own limit most often keeps the store's visits apart; nothing if no product's does."""
    trips = _trips_to(accounts, store)
    reasons = _reasons(accounts, store, sorted({trip.route.day for trip in trips}), trips)
    return next((product for (_, product), _ in Counter(reasons).most_common(1)), None)


def _trips_to(accounts: DeliveryAccounts, store: int) -> list[Trip]:
    site = accounts.scenario.sites[store].id
    return [trip for _, trip in accounts.trips if any(stop.site == site for stop in trip.route.stops)]


def _reasons(
    accounts: DeliveryAccounts, store: int, days: list[int], trips: list[Trip]
) -> Iterator[tuple[str, int | None]]:
    """For each visit but the first: the limit in words, and the product if it is one product's own."""
    scenario, shelves, goods = accounts.scenario, accounts.by_product, accounts.scenario.goods
    spans = visit_spans(scenario).get(store, [])
    calling = {trip.route.day: trip for trip in trips}
    for (first, second), end in zip(pairwise(days), [*days[2:], scenario.days + 1], strict=False):
        moved = shelves.delivered[:, store, second - 1]
        held, trip = shelves.after_delivery[:, store, first - 1] + moved, calling[first]
        last_sale = ((shelves.sold[:, store, : end - 1] > 0) * np.arange(1, end)).max(axis=1)
        spoils = (moved > 0) & (last_sale - first + 1 > goods.shelf_life)
        crowded = (moved > 0) & exceeds(held, goods.storage_capacity[:, store])
        depot = scenario.depot_of[store]
        leaving = goods.size @ (accounts.depots.shipped[:, depot, first - 1] + moved)
        if any(first <= span.start and span.stop < end for span in spans):
            most = scenario.sites[store].max_days_between_visits
            yield f"as it may go at most {most:g} day{'s' * (most > 1)} from one visit to the next", None
        elif exceeds(goods.size @ held, room := goods.storage_room[store]):
            yield f"as its storage of {amount_text(room)} units cannot take two deliveries at once", None
        elif spoils.any():
            product = int(np.where(spoils, goods.shelf_life, np.inf).argmin())
            life = f"{goods.shelf_life[product]:g}-day shelf life{of_product(scenario, product)}"
            yield f"as the {life} rules out a longer gap", product
        elif crowded.any():
            product = int(crowded.argmax())
            place = (
                f"{amount_text(goods.storage_capacity[product, store])} units{of_product(scenario, product)}"
            )
            yield f"as its storage of {place} cannot take two deliveries at once", product
        elif not fits(scenario, trip.vehicle, (*trip.route.stops, stop_of(scenario, store, moved))):
            yield "as its trucks have no room for a larger delivery", None
        elif exceeds(leaving, scenario.sites[depot].max_daily_shipment):
            yield "as its depot cannot ship more in a day", None
        else:
            yield "as no limit binds: the days weigh the cost of a visit against that of holding stock", None
