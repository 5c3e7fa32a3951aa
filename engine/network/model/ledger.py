"""The network model: what a design earns over the planning period (Ma and Davidrajuh, equation 1)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from engine.network.model.accounts import NetworkAccounts, RouteAccount, SiteAccount, Stock
from engine.network.model.allocation import allocate
from engine.network.model.peaks import peak_demand
from engine.network.model.plan import Design, Route, StockRule
from engine.network.model.sites import possible
from engine.network.model.stock import Stockists, best_rules, stock_costs
from engine.network.model.timing import own_rules, store_stockists, timing_costs
from engine.network.model.trips import first_days, trucks_needed
from engine.network.model.violations import find_violations
from engine.scenario import Floats, Problem, Scenario, refuse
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
    depots = _suppliers(scenario, design, "depot", stores, {route.depot for route in driven})
    depots = _with_trunks(scenario, design, depots)
    plants = _suppliers(scenario, design, "plant", depots, {depot.supplier for depot in depots})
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
        shares=tuple(allocate(sum(costs.values()), scenario.distance[depot, stops].tolist())),
    )


def _stores(scenario: Scenario, design: Design, routes: Sequence[RouteAccount]) -> list[SiteAccount]:
    """The stores that trade. The chain pays for goods and ill-timed visits; a store's stock is its own."""
    visit = {scenario.index[store]: each.route for each in routes for store in each.route.stores}
    intervals = np.array([visit[at].interval if at in visit else 1.0 for at in range(len(scenario.sites))])
    stockists, wanted = store_stockists(scenario), own_rules(scenario)
    timing = timing_costs(stockists, wanted, intervals, scenario.settings.late_cost)
    stocks = _stocks(stockists, [design.rules.get(site.id) for site in scenario.sites], wanted)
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


def _suppliers(
    scenario: Scenario, design: Design, role: str, customers: Sequence[SiteAccount], used: set[str]
) -> list[SiteAccount]:
    """The open depots or plants. Each faces the sum of its customers' independent demands (section 5.3)."""
    flow: dict[str, float] = defaultdict(float)
    variance: dict[str, float] = defaultdict(float)
    for customer in customers:
        flow[customer.supplier] += customer.flow
        variance[customer.supplier] += customer.sd**2
    sites = [
        site
        for site in scenario.sites
        if site.role == role and (site.status == "open" or site.id in used or site.id in design.kept_open)
    ]
    positions = [scenario.index[site.id] for site in sites]
    mean, sd = np.array([flow[site.id] for site in sites]), np.sqrt([variance[site.id] for site in sites])
    stockists, days = Stockists.at(scenario, positions, mean, sd), scenario.days
    stocks = _stocks(stockists, [design.rules.get(site.id) for site in sites])
    accounts = []
    for site, at, stock in zip(sites, positions, stocks, strict=True):
        own = [customer.position for customer in customers if customer.supplier == site.id]
        peak = peak_demand(scenario, own) if role == "depot" else flow[site.id]
        costs = {"opening": site.opening_cost, "handling": site.handling_cost * flow[site.id] * days}
        costs |= {line: cost * days for line, cost in stock.daily_costs.items()}
        spread = math.sqrt(variance[site.id])
        accounts.append(SiteAccount(site, at, "", flow[site.id], spread, stock, costs, peak))
    return accounts


def _with_trunks(scenario: Scenario, design: Design, depots: Sequence[SiteAccount]) -> list[SiteAccount]:
    """Each working depot with its plant and the cost of the haul (equation 28), if there are plants."""
    plants, supplied = possible(scenario, "plant"), []
    for depot in depots:
        plant = scenario.index.get(design.plant_of.get(depot.site.id, ""))
        if plant is None and plants:
            plant = plants[int(scenario.distance[plants, depot.position].argmin())]
        if plant is None or not depot.flow:
            supplied.append(depot)
            continue
        haul = scenario.distance.item(plant, depot.position)
        trunk = scenario.settings.trunk_cost * haul * depot.flow * scenario.days if haul < math.inf else 0.0
        supplied.append(
            replace(depot, supplier=scenario.sites[plant].id, costs={**depot.costs, "trunk": trunk})
        )
    return supplied


def _stocks(
    sites: Stockists, rules: Sequence[StockRule | None], best: tuple[Floats, Floats] | None = None
) -> list[Stock]:
    """The stock under each rule. A site with none, or with one that orders nothing, follows its best."""
    given = (
        np.array([(r.reorder_point, r.order_quantity) if r else (0, 0) for r in rules], float)
        .reshape(-1, 2)
        .T
    )
    blank = given[1] <= 0
    if (blank & (sites.mean > 0)).any():
        given = np.where(blank, best or best_rules(sites), given)
    costs = stock_costs(sites, given[0], given[1])
    lines = {
        "space": costs.space,
        "holding": costs.holding,
        "ordering": costs.ordering,
        "backlog": costs.shortage,
    }
    return [
        Stock(
            StockRule(*given[:, at].tolist()),
            float(costs.average[at]),
            float(costs.peak[at]),
            float(costs.fill_rate[at]),
            {line: float(cost[at]) for line, cost in lines.items()},
        )
        if sites.mean[at] > 0
        else Stock()
        for at in range(len(rules))
    ]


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
