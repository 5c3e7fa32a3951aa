"""The definition of the chain model: what a calendar earns a day, and for whom.

Both modes use the same lines. They differ in a store's order and running costs, and in the rules of `violations.py`.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import cache, partial

from engine.chain.model.accounts import ChainAccounts, Delivery, StoreAccount, Trip
from engine.chain.model.calendar import WEEK
from engine.chain.model.plan import FRANCHISE, REGULAR, Plan, Route
from engine.chain.model.purchases import Purchases, plan_purchases
from engine.chain.model.store import Outcome, Store, stores_of
from engine.chain.model.violations import OWN_CYCLE, broken_rules, known_part
from engine.scenario import Scenario
from engine.solving.standing import TRIP_LINES, drive

Deliveries = Mapping[int, Mapping[int, Delivery]]
"""By store and day."""


def ledger(scenario: Scenario, plan: Plan, mode: str | None = REGULAR) -> ChainAccounts:
    """Cost a calendar, in money a day. A plan that breaks rules is costed as it stands."""
    mode, settings = mode or REGULAR, scenario.settings
    plan, strangers = known_part(scenario, plan)
    stores = stores_of(scenario, owned=mode != FRANCHISE, whole_weeks=plan.days % WEEK == 0)
    deliveries = _deliveries(scenario, plan, stores)
    accounts = {
        site: _store_account(store, tuple(deliveries[site].values()), plan.days, settings.wholesale_price)
        for site, store in stores.items()
    }
    trips = tuple(_trips(scenario, plan, deliveries))
    purchases = _purchases(scenario, trips, plan.days)

    each = accounts.values()
    bought = math.fsum(a.units.delivered for a in each)
    costs = {
        "goods": settings.unit_cost * bought,
        "inbound_freight": settings.inbound_freight * bought,
        "waste": settings.waste_cost * math.fsum(a.units.wasted for a in each),
        "shortage": math.fsum(a.store.shortage_cost * a.units.lost for a in each),
        "store_holding": math.fsum(a.store.holding_cost * a.units.held for a in each),
        "store_orders": math.fsum(a.store.order_cost * len(a.deliveries) for a in each) / plan.days,
        "store_running": math.fsum(a.store.running_cost for a in each),
        **_transport(trips, plan.days),
        "depot_orders": math.fsum(depot.order_cost for depot in purchases.values()),
        "depot_holding": math.fsum(depot.holding_cost for depot in purchases.values()),
    }
    # A calendar that the stores would not order is the root of whatever else it breaks, so that comes first.
    broken = sorted(broken_rules(scenario, mode, accounts, trips), key=lambda each: each.rule != OWN_CYCLE)
    return ChainAccounts(
        revenue=math.fsum(a.store.price * a.units.sold + a.store.salvage_value * a.units.left for a in each),
        costs=costs,
        violations=(*strangers, *broken),
        scenario=scenario,
        mode=mode,
        cycle_days=plan.days,
        stores=accounts,
        trips=trips,
        purchases=purchases,
    )


def _transport(trips: tuple[Trip, ...], days: int) -> dict[str, float]:
    """Each route has a truck of its own, and a type is leased for its busiest day."""
    parts = [trip.drive.costs(trip.vehicle) for trip in trips]
    lines = {line: math.fsum(part[at] for part in parts) / days for at, line in enumerate(TRIP_LINES)}
    out = Counter((trip.day, trip.vehicle.name) for trip in trips)
    leases = {trip.vehicle.name: trip.vehicle.lease_cost for trip in trips}
    peaks = {name: max(out[day, name] for day in range(1, days + 1)) for name in leases}
    return lines | {"lease": math.fsum(leases[name] * trucks for name, trucks in peaks.items())}


def _stated(scenario: Scenario, plan: Plan) -> dict[tuple[int, int], list[float | None]]:
    """The quantities that the stops state, by store and day."""
    stated = defaultdict(list)
    for route in plan.routes:
        for stop in route.stops:
            stated[scenario.index[stop.site], route.day].append(stop.quantity)
    return stated


def _deliveries(scenario: Scenario, plan: Plan, stores: Mapping[int, Store]) -> Deliveries:
    """Each delivery has to last until the store's next, which may be in the next calendar, or as long as it keeps."""
    stated = _stated(scenario, plan)
    deliveries: dict[int, dict[int, Delivery]] = {site: {} for site in stores}
    for site_id, days in plan.visits().items():
        site = scenario.index[site_id]
        for day, following in zip(days, [*days[1:], days[0] + plan.days], strict=True):
            span, parts = stores[site].days.span(day - 1, following - day), stated[site, day]
            full, fixed = stores[site].quantity(span.selling), math.fsum(filter(None, parts))
            quantity = max(full, fixed) if None in parts else fixed
            outcome = stores[site].outcome(quantity, span.selling, span.empty)
            deliveries[site][day] = Delivery(day, span, full, outcome)
    return deliveries


def _store_account(store: Store, deliveries: tuple[Delivery, ...], days: int, price: float) -> StoreAccount:
    if not deliveries:
        span = store.days.span(0, days)
        lost = store.demand * (span.selling + span.empty) / days
        nothing = Outcome(delivered=0.0, sold=0.0, wasted=0.0, lost=lost, held=0.0, lasts=0.0)
        return StoreAccount(store, (), nothing, -store.shortage_cost * lost - store.running_cost - store.fee)
    outcomes = [delivery.outcome for delivery in deliveries]
    units = Outcome(*(math.fsum(amounts) / days for amounts in zip(*outcomes, strict=True)))
    alike = Counter((delivery.outcome.delivered, delivery.span) for delivery in deliveries)
    earned = math.fsum(store.own_earnings(*delivery, price) * count for delivery, count in alike.items())
    return StoreAccount(store, deliveries, units, earned / days)


def _trips(scenario: Scenario, plan: Plan, deliveries: Deliveries) -> Iterator[Trip]:
    stated, numbers = _stated(scenario, plan), Counter[int]()
    vehicles = {vehicle.name: vehicle for vehicle in scenario.fleet}
    driven = cache(partial(drive, scenario))

    def rest(site: int, route: Route) -> float:
        """An open stop's share of what the stated quantities leave of the delivery."""
        parts, delivered = stated[site, route.day], deliveries[site][route.day].outcome.delivered
        return (delivered - math.fsum(filter(None, parts))) / parts.count(None)

    for route in sorted(plan.routes, key=lambda route: route.day):
        depot, sites = scenario.index[route.depot], tuple(scenario.index[stop.site] for stop in route.stops)
        quantities = tuple(
            rest(site, route) if stop.quantity is None else stop.quantity
            for site, stop in zip(sites, route.stops, strict=True)
        )
        unloading = tuple(
            scenario.sites[s].unloading_minutes(q) for s, q in zip(sites, quantities, strict=True)
        )
        numbers[route.day] += 1
        truck = route.day, numbers[route.day], depot, vehicles[route.vehicle]
        yield Trip(*truck, sites, quantities, driven(depot, sites, unloading))


def _purchases(scenario: Scenario, trips: tuple[Trip, ...], days: int) -> dict[int, Purchases]:
    sent = {depot: [0.0] * days for depot in scenario.active("depot")}
    for trip in trips:
        sent[trip.depot][trip.day - 1] += trip.load
    rule = scenario.settings.depot_orders
    return {depot: plan_purchases(scenario.sites[depot], loads, rule) for depot, loads in sent.items()}
