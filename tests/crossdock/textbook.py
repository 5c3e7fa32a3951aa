"""A second opinion: the model as the design states it, with no cuts, bounds or shortcuts, on SciPy."""

import math
from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

BIG = 1500


class Textbook:
    def __init__(self, scenario):
        self.scenario, self.whole, self.rows = scenario, [], []
        self.costs = {"vendor": {}, "buyer": {}}
        plants, docks, stores = map(scenario.active, ("plant", "crossdock", "store"))
        lanes = [
            ends
            for ends in [*product(plants, docks), *product(docks, stores)]
            if scenario.distance[ends] < BIG
        ]
        flows = [{ends: self._lane(*ends) for ends in lanes} for _ in range(scenario.days)]
        for flow, site in product(flows, plants + docks):
            out = {v: 1 for (origin, _), v in flow.items() if origin == site}
            self._row(out, high=scenario.sites[site].daily_capacity)
            if site in plants:
                self._row(out | {self._new(True, vendor=scenario.sites[site].setup_cost): -BIG}, high=0)
            else:
                self._row(out | {v: -1 for (_, to), v in flow.items() if to == site}, 0, 0)
        for store in stores:
            self._store(store, [[v for (_, to), v in flow.items() if to == store] for flow in flows])

    def _new(self, whole=False, **costs):
        self.whole.append(whole)
        for side, cost in costs.items():
            self.costs[side][len(self.whole) - 1] = cost
        return len(self.whole) - 1

    def _row(self, terms, low=-math.inf, high=math.inf):
        self.rows.append((terms, low, high))

    def _lane(self, origin, destination):
        flow = self._new(self.scenario.whole_units, vendor=self.scenario.sites[origin].handling_cost)
        parts = {flow: -1}
        ends = self.scenario.sites[origin].id, self.scenario.sites[destination].id
        own = [
            (c.cost_per_load_distance, c.toll)
            for c in self.scenario.lane_costs
            if (c.origin, c.destination) == ends
        ]
        rate, toll = own[0] if own else (None, 0)
        for truck in self.scenario.fleet:
            per_unit = truck.cost_per_load_distance if rate is None else rate
            load = self._new(vendor=per_unit * self.scenario.distance[origin, destination])
            both_ways = 2 * self.scenario.distance[origin, destination]
            trip = truck.fixed_cost + toll + both_ways * (truck.cost_per_distance + truck.cost_per_hour / 50)
            self._row({load: 1, self._new(True, vendor=trip): -truck.capacity}, high=0)
            parts[load] = 1
        self._row(parts, 0, 0)
        return flow

    def _share(self, age):
        settings = self.scenario.settings
        a, b = settings.spoilage_rate, settings.spoilage_growth_days
        if age + 1 >= settings.shelf_life:
            return 1
        age += settings.lead_time * settings.spoil_in_transit
        return a if b is None else min(1, a * b * (math.exp((age + 1) / b) - math.exp(age / b)))

    def _store(self, store, arrivals):
        site, settings, held = self.scenario.sites[store], self.scenario.settings, []
        spreads = self.scenario.demand_sd_table
        for day, flows in enumerate(arrivals):
            spread = (
                site.demand_sd
                if spreads is None
                else spreads[0, store, day] * (self.scenario.demand[store, day] > 0)
            )
            safety = settings.safety_factor * spread * math.sqrt(settings.lead_time)
            self._row(dict.fromkeys(flows, 1), high=site.storage_capacity)
            self._row(dict.fromkeys(flows, 1) | {self._new(True, buyer=site.order_cost): -BIG}, high=0)
            shares, before = [self._share(age) for age in range(day + 1)], held
            held = [self._new(buyer=settings.waste_cost * s + site.holding_cost * (1 - s)) for s in shares]
            sold = [self._new() for _ in held]
            initial = 0 if day else site.initial_stock or 0
            self._row({held[0]: 1, sold[0]: 1} | dict.fromkeys(flows, -1), initial, initial)
            for age in range(1, day + 1):
                self._row({held[age]: 1, sold[age]: 1, before[age - 1]: shares[age - 1] - 1}, 0, 0)
                left = self._new(True)
                self._row(dict.fromkeys(held[age:], 1) | {left: -BIG}, high=0)
                self._row(dict.fromkeys(sold[:age], 1) | {left: BIG}, high=BIG)
            self._row(dict.fromkeys(sold, 1), *[self.scenario.demand[store, day]] * 2)
            self._row(dict.fromkeys(held, 1), safety, site.storage_capacity)

    def _dense(self, terms):
        row = np.zeros(len(self.whole))
        row[list(terms)] = list(terms.values())
        return row

    def least(self, side, **limits):
        """The least cost to a side, or to both, with limits on others; None where there is no plan."""
        rows = self.rows + [(self.costs[other], -math.inf, limit) for other, limit in limits.items()]
        cost = sum(self._dense(terms) for name, terms in self.costs.items() if side in (name, "total"))
        terms, low, high = zip(*rows, strict=True)
        constraints = LinearConstraint(np.array(list(map(self._dense, terms))), low, high)
        return milp(
            cost,
            integrality=self.whole,
            bounds=Bounds(0),
            constraints=constraints,
            options={"mip_rel_gap": 0},
        ).fun
