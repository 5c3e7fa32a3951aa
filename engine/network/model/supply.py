"""The ledger's sites: stock at each, and the depots and plants behind the stores."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.network.model.accounts import SiteAccount, Stock
from engine.network.model.allocation import allocate
from engine.network.model.peaks import peak_demand
from engine.network.model.plan import Design, StockRule
from engine.network.model.sites import possible
from engine.network.model.stock import Stockists, best_rules, stock_costs
from engine.network.model.trunks import Need, TrunkRoute, has_trucks, trunk_routes
from engine.scenario import Floats, Scenario


def suppliers_of(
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
    stocks = stocks_of(stockists, [design.rules.get(site.id) for site in sites])
    accounts = []
    for site, at, stock in zip(sites, positions, stocks, strict=True):
        own = [customer.position for customer in customers if customer.supplier == site.id]
        peak = peak_demand(scenario, own) if role == "depot" else flow[site.id]
        costs = {
            "opening": site.opening_cost + site.size_cost * peak,
            "handling": site.handling_cost * flow[site.id] * days,
        }
        costs |= {line: cost * days for line, cost in stock.daily_costs.items()}
        spread = math.sqrt(variance[site.id])
        accounts.append(SiteAccount(site, at, "", flow[site.id], spread, stock, costs, peak))
    return accounts


def with_plants(scenario: Scenario, design: Design, depots: Sequence[SiteAccount]) -> list[SiteAccount]:
    """Each working depot with its plant and the cost of the haul (equation 28), if there are plants."""
    plants, supplied = possible(scenario, "plant"), []
    for depot in depots:
        plant = scenario.index.get(design.plant_of.get(depot.site.id, ""))
        if plant is None and plants:
            plant = plants[int(scenario.lengths[plants, depot.position].argmin())]
        if plant is None or not depot.flow:
            supplied.append(depot)
            continue
        haul = scenario.lengths.item(plant, depot.position)
        trunk = scenario.settings.trunk_cost * haul * depot.flow * scenario.days if haul < math.inf else 0.0
        supplied.append(
            replace(depot, supplier=scenario.sites[plant].id, costs={**depot.costs, "trunk": trunk})
        )
    return supplied


def with_trunk_routes(
    scenario: Scenario, depots: Sequence[SiteAccount]
) -> tuple[list[SiteAccount], tuple[TrunkRoute, ...]]:
    """The routes of plants that run trucks, and the depots with their shares of those (equation 27)."""
    needs: dict[int, dict[int, Need]] = defaultdict(dict)
    for depot in depots:
        if depot.supplier and depot.stock.rule and has_trucks(scenario.site(depot.supplier)):
            orders = depot.flow / depot.stock.rule.order_quantity
            needs[scenario.index[depot.supplier]][depot.position] = Need(depot.flow, orders)
    routes = tuple(route for plant, own in needs.items() for route in trunk_routes(scenario, plant, own))
    shares: dict[int, float] = {}
    for route in routes:
        direct = scenario.lengths[route.plant, list(route.depots)].tolist()
        shares |= dict(zip(route.depots, allocate(route.cost * scenario.days, direct), strict=True))
    return [
        replace(depot, costs={**depot.costs, "trunk": depot.costs["trunk"] + shares[depot.position]})
        if depot.position in shares
        else depot
        for depot in depots
    ], routes


def stocks_of(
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
