"""The best plan of a tiny scenario in whole units, by trying everything.

It shares no code with the ledger or the search: stock is a queue of batches, and every way to split a day's stops
into ordered routes and trucks is driven.
"""

import math
from functools import cache
from itertools import pairwise, permutations, product


def best_profit(scenario, day_costs=None):
    """None if no plan is feasible. `day_costs` gives a day's least cost for each fleet: a count by type."""
    stores, days = scenario.active("store"), range(scenario.days)
    day_costs = day_costs or (lambda *day: {(0,) * len(scenario.fleet): _day_cost(*day)})
    rows = [store_rows(scenario, store) for store in stores]
    day_cost = cache(lambda day, loads: day_costs(scenario, day, dict(zip(stores, loads, strict=True))))
    depot_cost = cache(lambda depot, shipped: _depot_cost(scenario.sites[depot], shipped))
    best = -math.inf
    for choice in product(*rows):
        profit = sum(earned for _, earned in choice)
        profit -= _with_lease(scenario, [day_cost(day, tuple(row[day] for row, _ in choice)) for day in days])
        for depot in scenario.active("depot") if profit > best else ():
            own = [
                row
                for store, (row, _) in zip(stores, choice, strict=True)
                if scenario.depot_of[store] == depot
            ]
            profit -= depot_cost(depot, tuple(sum(row[day] for row in own) for day in days))
        best = max(best, profit)
    return None if best == -math.inf else best


def _with_lease(scenario, days):
    best = math.inf
    for week in product(*(day.items() for day in days)):
        peaks = map(max, zip(*(fleet for fleet, _ in week), strict=True))
        lease = sum(
            scenario.days * truck.lease_cost * peak for truck, peak in zip(scenario.fleet, peaks, strict=True)
        )
        best = min(best, lease + sum(cost for _, cost in week))
    return best


def store_rows(scenario, store):
    site, depot = scenario.sites[store], scenario.sites[scenario.depot_of[store]]
    surplus = (depot.initial_stock or 0) + (depot.daily_supply or 0) * scenario.days
    most = int(min(site.storage_capacity, max(scenario.demand[store].sum() + site.min_stock, surplus)))
    rows = (
        (row, store_profit(scenario, store, row)) for row in product(range(most + 1), repeat=scenario.days)
    )
    return [(row, profit) for row, profit in rows if profit is not None]


def store_profit(scenario, store, deliveries):
    site, settings = scenario.sites[store], scenario.settings
    shelf, profit = [0] * int(site.initial_stock or 0), 0.0  # Each unit's day of delivery.
    for day, (units, demand) in enumerate(zip(deliveries, scenario.demand[store].astype(int), strict=True)):
        shelf += [day] * units
        after = len(shelf)
        sold = min(after, demand)
        shelf = [came for came in shelf[sold:] if day < came + settings.shelf_life - 1]
        wasted = after - sold - len(shelf)
        if (units and after > site.storage_capacity) or len(shelf) < site.min_stock:
            return None
        if sold < demand and not settings.lost_sales:
            return None
        profit += (
            scenario.price(store) * sold - settings.unit_cost * (sold + wasted) - settings.waste_cost * wasted
        )
        profit -= site.shortage_cost * (demand - sold)
        profit -= site.holding_cost * (
            len(shelf) if settings.holding_basis == "closing" else (len(shelf) + after) / 2
        )
        profit -= site.space_cost * site.storage_capacity if site.storage_capacity < math.inf else 0
    return profit


def _depot_cost(site, shipped):
    makes = site.daily_capacity < math.inf
    if not makes and site.initial_stock is None and site.daily_supply is None:
        return 0.0
    costs = {site.initial_stock or 0: 0.0}
    for out in shipped:
        after = {}
        for (stock, cost), made in product(
            costs.items(), range(int(site.daily_capacity) + 1 if makes else 1)
        ):
            left = stock + (site.daily_supply or 0) + made - out
            if left >= 0:
                total = cost + site.setup_cost * (made > 0) + site.holding_cost * left
                after[left] = min(after.get(left, math.inf), total)
        costs = after
    return min(costs.values(), default=math.inf)


def _day_cost(scenario, day, loads):
    best = math.inf
    for visits in product(*(ways_to_visit(scenario, day, store, units) for store, units in loads.items())):
        direct = [trip for trips, _ in visits for trip in trips]
        for routes in arrangements([stop for _, stop in visits if stop]):
            for trucks in product(scenario.fleet, repeat=len(routes)):
                best = min(best, _trips_cost(scenario, day, [*direct, *zip(trucks, routes, strict=True)]))
    return best


def ways_to_visit(scenario, day, store, units):
    """Each way to bring the units: some direct full loads, and one ordinary stop or none."""
    depot = scenario.sites[scenario.depot_of[store]].id
    trucks = [truck for truck in scenario.fleet if truck.depot in ("", depot) and truck.count_on(day)]
    trucks = [truck for truck in trucks if scenario.may_call(truck, store)]
    oversize = trucks and scenario.demand[store, day] > max(truck.capacity for truck in trucks)
    for counts in product(*(range(int(units // truck.capacity) + 1 if oversize else 1) for truck in trucks)):
        direct = [
            (t, [(store, t.capacity)]) for t, count in zip(trucks, counts, strict=True) for _ in range(count)
        ]
        left = units - sum(truck.capacity for truck, _ in direct)
        if left >= 0:
            yield direct, (store, left)
        if left == 0:
            yield direct, None


def arrangements(stops):
    if not stops:
        yield []
    for order in permutations(stops) if stops else ():
        for cuts in product((False, True), repeat=len(stops) - 1):
            ends = [0, *(at + 1 for at, cut in enumerate(cuts) if cut), len(stops)]
            yield [order[start:end] for start, end in pairwise(ends)]


def _trips_cost(scenario, day, trips):
    settings, minutes = scenario.settings, scenario.minutes(day)
    if any(sum(truck is kind for truck, _ in trips) > kind.count for kind in scenario.fleet):
        return math.inf
    cost, returns = 0.0, {}
    for truck, stops in trips:
        here = depot = scenario.depot_of[stops[0][0]]
        load, clock = sum(units for _, units in stops), 0.0
        if load > truck.capacity or truck.depot not in ("", scenario.sites[depot].id):
            return math.inf
        for store, units in stops:
            site = scenario.sites[store]
            clock += minutes[here, store]
            cost += scenario.distance[here, store] * (
                truck.cost_per_distance + load * truck.cost_per_load_distance
            )
            cost += (
                site.order_cost
                + settings.staleness_cost * units * max(clock - settings.fresh_minutes, 0) / 60
            )
            starts = max(settings.departure + clock, site.earliest or 0)
            late = clock > settings.max_ride_minutes + 1e-9 or starts > (site.latest or math.inf) + 1e-9
            if late or day + 1 in site.closed_days or scenario.depot_of[store] != depot:
                return math.inf
            here, load, clock = store, load - units, starts - settings.departure + site.service_minutes
        clock += minutes[here, depot]
        if clock > truck.max_shift_minutes + 1e-9:
            return math.inf
        cost += (
            truck.fixed_cost
            + truck.cost_per_distance * scenario.distance[here, depot]
            + truck.cost_per_hour * clock / 60
        )
        returns.setdefault(depot, []).append(clock)
    gaps = (later - sooner for times in returns.values() for sooner, later in pairwise(sorted(times)))
    return cost + settings.dock_gap_cost * sum(max(settings.dock_gap_minutes - gap, 0) for gap in gaps) / 60


def plans_to_try(scenario):
    return math.prod(len(store_rows(scenario, store)) for store in scenario.active("store"))
