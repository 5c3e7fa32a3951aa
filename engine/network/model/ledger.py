"""The network model: what a design earns over the planning period (Ma and Davidrajuh, equation 1)."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from engine.network.model.accounts import NetworkAccounts, RouteAccount, SiteAccount, Stock
from engine.network.model.allocation import allocate
from engine.network.model.peaks import peak_demand
from engine.network.model.plan import Design, Route
from engine.network.model.sites import possible
from engine.network.model.supply import stocks_of, suppliers_of, with_plants, with_trunk_routes
from engine.network.model.timing import own_rules, store_stockists, timing_costs
from engine.network.model.trips import first_days, trucks_needed
from engine.network.model.violations import find_violations
from engine.scenario import Problem, Scenario, refuse
from engine.solving.standing import TRIP_LINES, drive

LINES = (
    "goods",
    "opening",
    "space",
    "holding",
    "ordering",
    "backlog",
    "trunk",
    "handling",
    *TRIP_LINES,
    "lease",
    "early_arrival",
    "late_arrival",
    "stock_out",
)
_TIMING_LINES = ("early_arrival", "late_arrival", "stock_out")


def ledger(scenario: Scenario, design: Design, mode: str | None = None) -> NetworkAccounts:
    """Cost a design over the scenario's `days`."""
    refuse(_unknown_names(scenario, design))
    driven = [route for route in design.routes if route.stores]
    leased = _leased(driven)
    routes = [
        _route(scenario, route, number, day, leased[route.vehicle])
        for number, (route, day) in enumerate(zip(driven, first_days(driven), strict=True), 1)
    ]
    stores = _stores(scenario, design, routes)
    depots = suppliers_of(scenario, design, "depot", stores, {route.depot for route in driven})
    depots, trunks = with_trunk_routes(scenario, with_plants(scenario, design, depots))
    plants = suppliers_of(scenario, design, "plant", depots, {depot.supplier for depot in depots})
    parts: list[Mapping[str, float]] = [part.costs for part in (*stores, *depots, *plants)]
    parts += [route.costs for route in routes]
    return NetworkAccounts(
        scenario=scenario,
        revenue=math.fsum(scenario.price(store.position) * store.flow * scenario.days for store in stores),
        costs={line: math.fsum(part.get(line, 0.0) for part in parts) for line in LINES},
        violations=tuple(find_violations(scenario, routes, stores, [*depots, *plants])),
        routes=tuple(routes),
        stores=tuple(stores),
        depots=tuple(depots),
        plants=tuple(plants),
        trunks=trunks,
    )


def _leased(routes: Sequence[Route]) -> dict[str, float]:
    """By type, the days of lease that a trip bears: the trucks that are needed, over the trips a day."""
    return {
        name: trucks / math.fsum(1 / route.interval for route in routes if route.vehicle == name)
        for name, trucks in trucks_needed(routes).items()
    }


def _route(scenario: Scenario, route: Route, number: int, first_day: int, leased: float) -> RouteAccount:
    """A route carries its stores' mean demand for its interval, and is driven `days` / interval times."""
    depot, stops = scenario.index[route.depot], [scenario.index[store] for store in route.stores]
    vehicle = next(vehicle for vehicle in scenario.fleet if vehicle.name == route.vehicle)
    trip, trips = drive(scenario, depot, stops), scenario.days / route.interval
    costs = {line: cost * trips for line, cost in zip(TRIP_LINES, trip.costs(vehicle), strict=True)}
    costs["lease"] = vehicle.lease_cost * leased * trips
    return RouteAccount(
        route=route,
        number=number,
        first_day=first_day,
        vehicle=vehicle,
        trip=trip,
        quantities=tuple((scenario.mean_demand[stops] * route.interval).tolist()),
        peak_load=peak_demand(scenario, stops, route.interval),
        costs=costs,
        shares=tuple(allocate(sum(costs.values()), scenario.lengths[depot, stops].tolist())),
    )


def _stores(scenario: Scenario, design: Design, routes: Sequence[RouteAccount]) -> list[SiteAccount]:
    """The stores that trade. The chain pays for goods and ill-timed visits; a store's stock is its own."""
    visit = {scenario.index[store]: each.route for each in routes for store in each.route.stores}
    intervals = np.array([visit[at].interval if at in visit else 1.0 for at in range(len(scenario.sites))])
    stockists, wanted = store_stockists(scenario), own_rules(scenario)
    timing = timing_costs(stockists, wanted, intervals, scenario.settings.late_cost)
    stocks = stocks_of(stockists, [design.rules.get(site.id) for site in scenario.sites], wanted)
    accounts, peaks = [], scenario.demand.max(axis=1)
    for at in possible(scenario, "store"):
        site, costs = scenario.sites[at], {"opening": scenario.sites[at].opening_cost}
        if at in visit:
            flow, sd = float(stockists.mean[at]), float(stockists.sd[at])
            costs["goods"] = scenario.settings.unit_cost * flow * scenario.days
            costs |= {
                line: float(part[at]) * scenario.days
                for line, part in zip(_TIMING_LINES, timing, strict=True)
            }
            accounts.append(
                SiteAccount(site, at, visit[at].depot, flow, sd, stocks[at], costs, float(peaks[at]))
            )
        elif site.status == "open":
            accounts.append(SiteAccount(site, at, "", 0.0, 0.0, Stock(), costs))
    return accounts


def _unknown_names(scenario: Scenario, design: Design) -> Iterator[Problem]:
    named = {(route.depot, "depot") for route in design.routes} | {(s, "store") for s in design.depot_of}
    for name, role in sorted(named | {(plant, "plant") for plant in design.plant_of.values()}):
        if name not in scenario.index or scenario.site(name).role != role:
            yield Problem(
                f"The design uses '{name}', which is not a {role} of this scenario. Design it again."
            )
    for name in sorted({route.vehicle for route in design.routes} - {each.name for each in scenario.fleet}):
        yield Problem(
            f"The design uses the vehicle type '{name}', which this scenario lacks. Design it again."
        )
    if any(route.interval < 1 for route in design.routes):
        yield Problem("A route's interval is less than a day. Give 1 or more.")
