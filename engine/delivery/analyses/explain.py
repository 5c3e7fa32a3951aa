"""A store's part of the plan in a sentence: which limit sets its visit days, and what serving it adds."""

from collections import Counter
from itertools import pairwise

import numpy as np

from engine.delivery.model.detours import with_stops
from engine.delivery.model.fleet import exceeds
from engine.delivery.model.ledger import DeliveryAccounts
from engine.delivery.model.shifts import shift_cost
from engine.delivery.model.stock import shelf_money
from engine.delivery.model.trips import Trip
from engine.scenario.values import amount_text


def explain_store(accounts: DeliveryAccounts, store: int) -> str:
    scenario, site = accounts.scenario, accounts.scenario.sites[store]
    trips = [trip for _, trip in accounts.trips if any(stop.site == site.id for stop in trip.route.stops)]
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
    return road, float(shelf_money(scenario, accounts.shelves)[1]["store_holding"][store])


def _limit(accounts: DeliveryAccounts, store: int, days: list[int], trips: list[Trip]) -> str:
    """The limit that most often keeps a visit's goods from coming with the visit before."""
    if len(days) == 1:
        return "as one delivery is all that it gets in the plan"
    scenario, shelves, site = accounts.scenario, accounts.shelves, accounts.scenario.sites[store]
    life = scenario.settings.shelf_life
    room = {trip.route.day: trip.vehicle.capacity - trip.route.load for trip in trips}
    reasons: Counter[str] = Counter()
    for (first, second), end in zip(pairwise(days), [*days[2:], scenario.days + 1], strict=True):
        moved = shelves.delivered[store, second - 1]
        last_sale = np.flatnonzero(shelves.sold[store, : end - 1]).max(initial=0) + 1
        if exceeds(shelves.after_delivery[store, first - 1] + moved, site.storage_capacity):
            reasons[
                f"as its storage of {amount_text(site.storage_capacity)} units cannot take two deliveries at once"
            ] += 1
        elif last_sale - first + 1 > life:
            reasons[f"as the {life:g}-day shelf life rules out a longer gap"] += 1
        elif exceeds(moved, room[first]):
            reasons["as its trucks have no room for a larger delivery"] += 1
        else:
            reasons[
                "as no limit binds: the days weigh the cost of a visit against that of holding stock"
            ] += 1
    return reasons.most_common(1)[0][0]
