"""From a costed design back to the strategic model's parameters: sections 3 and 5.2.3.

The paper prices only the pairs of store and depot that the design has. Another pair is priced by insertion: the
store into one of that depot's routes or, where the depot has none, the depot into the store's own route. The
store then bears its share of the route that results.
"""

from collections.abc import Sequence

import numpy as np

from engine.network.methods.candidates import NO_PLANT, Candidates
from engine.network.methods.iterative.strategic import Parameters, nearest_depots
from engine.network.model.accounts import NetworkAccounts, RouteAccount
from engine.network.model.allocation import allocate
from engine.network.model.stock import Stockists, best_rules, stock_costs
from engine.scenario import Floats, Scenario
from engine.solving.standing import drive


def first_parameters(candidates: Candidates, timing: Floats) -> Parameters:
    """Before there are routes: direct full trucks, and the stock of a site that is as busy as it may be."""
    total = float(candidates.demand.sum())
    flows = np.minimum(candidates.most_on_average, total)
    return Parameters(candidates.direct_costs + _extras(candidates, timing), _stock_at(candidates, flows))


def next_parameters(candidates: Candidates, accounts: NetworkAccounts, timing: Floats) -> Parameters:
    """The delivery and stock costs that the tactical model found."""
    scenario = candidates.scenario
    delivery, stores = np.full(candidates.direct_costs.shape, np.inf), np.array(candidates.stores)
    row = {site: store for store, site in enumerate(candidates.stores)}
    stops = {each.number: [scenario.index[store] for store in each.route.stores] for each in accounts.routes}
    unserved = np.isin(stores, [site for route in stops.values() for site in route], invert=True)
    # The strategic model offers a store only its nearest depots, so other pairs need no price.
    offered = np.zeros(delivery.shape, bool)
    np.put_along_axis(offered, nearest_depots(candidates), True, axis=1)
    for column, depot in enumerate(candidates.depots):
        own = [each for each in accounts.routes if each.route.depot == scenario.sites[depot].id]
        near = offered[:, column]
        if own:
            delivery[near, column] = _by_joining(scenario, depot, stores[near].tolist(), own, stops)
        else:
            delivery[unserved, column] = candidates.direct_costs[unserved, column]
        for each in own or accounts.routes:
            if own or near[row[stops[each.number][0]]]:
                moved = stops[each.number] if own else _inserted_depot(scenario, depot, stops[each.number])
                delivery[[row[site] for site in moved], column] = _shares(scenario, depot, moved, each)
    delivery = np.where(
        np.isfinite(delivery), delivery, 10 * delivery[np.isfinite(delivery)].max(initial=1.0)
    )
    return Parameters(delivery + _extras(candidates, timing), _found_stock(candidates, accounts))


def _extras(candidates: Candidates, timing: Floats) -> Floats:
    """What rules out a distant depot; and the least timing cost, which bears on whether a store is worth serving."""
    return candidates.out_of_reach + timing[candidates.stores].min(axis=1, keepdims=True)


def _shares(scenario: Scenario, depot: int, stops: Sequence[int], like: RouteAccount) -> list[float]:
    """Equation 27 as money a day, for these stops on the truck and interval of `like`."""
    trip = drive(scenario, depot, stops)
    cost = (
        np.inf
        if trip.no_road
        else (sum(trip.costs(like.vehicle)) + like.vehicle.lease_cost) / like.route.interval
    )
    return allocate(cost, scenario.lengths[depot, stops].tolist())


def _detours(scenario: Scenario, sites: Sequence[int], origins: Sequence[int], ends: Sequence[int]) -> Floats:
    """By site and leg, the distance that a call at the site adds."""
    distance = scenario.lengths
    skipped = np.nan_to_num(distance[origins, ends], posinf=0.0)
    return distance[np.ix_(origins, sites)].T + distance[np.ix_(sites, ends)] - skipped


def _by_joining(
    scenario: Scenario, depot: int, stores: list[int], routes: list[RouteAccount], stops: dict[int, list[int]]
) -> list[float]:
    """Each store's share of the depot's route that it lengthens least.

    Where the truck is full, other stores would have to move, so the share grows with the overload.
    """
    legs = [(each, at) for each in routes for at in range(len(stops[each.number]) + 1)]
    origins = [site for each in routes for site in (depot, *stops[each.number])]
    ends = [site for each in routes for site in (*stops[each.number], depot)]
    shares = []
    for store, leg in zip(stores, _detours(scenario, stores, origins, ends).argmin(axis=1), strict=True):
        route, at = legs[leg]
        joined = [*stops[route.number][:at], store, *stops[route.number][at:]]
        fill = (route.peak_load + scenario.mean_demand[store] * route.route.interval) / route.vehicle.capacity
        shares.append(_shares(scenario, depot, joined, route)[at] * max(fill, 1.0))
    return shares


def _inserted_depot(scenario: Scenario, depot: int, stops: list[int]) -> list[int]:
    """The stops as a ring, cut where the depot adds least."""
    cut = int(_detours(scenario, [depot], [stops[-1], *stops[:-1]], stops).argmin())
    return stops[cut:] + stops[:cut]


def _found_stock(candidates: Candidates, accounts: NetworkAccounts) -> Floats:
    """A working site's own stock cost. Any other is taken to be as busy as the working ones of its role."""
    groups = (accounts.depots, candidates.depots), (accounts.plants, candidates.plants)
    flows = [
        float(np.mean([each.flow for each in opened] or [0.0])) for opened, sites in groups for _ in sites
    ]
    stock = _stock_at(candidates, np.minimum(flows, candidates.most_on_average))
    for each in (*accounts.depots, *accounts.plants):
        if each.flow:
            stock[candidates.suppliers.index(each.position)] = sum(each.stock.daily_costs.values())
    if accounts.trunks:
        # What routes that run part full cost beyond the rate a unit. A depot that is shut is taken to add the mean.
        extras = {}
        for each in (each for each in accounts.depots if each.supplier):
            lane = (
                candidates.depots.index(each.position),
                candidates.plants.index(accounts.scenario.index[each.supplier]),
            )
            extras[lane[0]] = (
                each.costs["trunk"] / accounts.scenario.days - candidates.trunk_rates[lane] * each.flow
            )
        usual = float(np.mean(list(extras.values())))
        stock[: len(candidates.depots)] += [
            extras.get(depot, usual) for depot in range(len(candidates.depots))
        ]
    return stock


def _stock_at(candidates: Candidates, flows: Floats) -> Floats:
    """By supplier, the stock cost a day at these flows of a typical mix of stores."""
    real = np.not_equal(candidates.suppliers, NO_PLANT)
    sd = np.sqrt(flows * candidates.variance.sum() / candidates.demand.sum())
    sites = Stockists.at(candidates.scenario, candidates.suppliers, flows * real, sd)
    return stock_costs(sites, *best_rules(sites)).total
