"""The best design of a tiny scenario, by trying them all on the ledger."""

from functools import cache
from itertools import combinations, permutations, product

from engine.network.model.ledger import ledger
from engine.network.model.plan import Design, Route
from engine.network.model.timing import own_rules, timing_table
from engine.solving.standing import drive


def _ids(scenario, role):
    return [scenario.sites[at].id for at in scenario.active(role)]


def _best_profit(scenario, designs):
    accounts = (ledger(scenario, design) for design in designs)
    return max((each.profit for each in accounts if each.feasible), default=None)


def best_of_all(scenario):
    """Every set of routes, with every depot, truck and interval. None if no design keeps the rules."""
    setups = list(product(_ids(scenario, "depot"), scenario.fleet, range(1, scenario.settings.max_cycle + 1)))

    def routings(stores):
        if not stores:
            yield ()
        for group, rest in _splits(stores):
            for order, (depot, vehicle, interval), others in product(
                permutations(group), setups, list(routings(rest))
            ):
                yield Route(depot, vehicle.name, order, interval), *others

    return _best_profit(scenario, map(Design, routings(tuple(_ids(scenario, "store")))))


def _splits(stores):
    """Each group that holds the first store, with the stores that are left."""
    for size in range(len(stores)):
        for others in combinations(stores[1:], size):
            yield (stores[0], *others), tuple(store for store in stores[1:] if store not in others)


def best_by_assignment(scenario):
    """Every assignment of stores and plants. With an unlimited fleet each depot's best routes stand alone."""
    timing = timing_table(scenario, own_rules(scenario), scenario.settings.max_cycle)

    @cache
    def best_route(depot, group):
        options = [(float("inf"), ())]
        for order, vehicle, interval in product(
            permutations(group), scenario.fleet, range(1, timing.shape[1] + 1)
        ):
            stops = [scenario.index[store] for store in order]
            trip = drive(scenario, scenario.index[depot], stops)
            in_time = all(
                at <= (scenario.sites[stop].latest or 1e9)
                for at, stop in zip(trip.arrivals, stops, strict=True)
            )
            fits = scenario.mean_demand[stops].sum() * interval <= vehicle.capacity
            if (
                in_time
                and fits
                and trip.minutes <= vehicle.max_shift_minutes
                and vehicle.depot in ("", depot)
            ):
                cost = sum(trip.costs(vehicle)) / interval + timing[stops, interval - 1].sum()
                options.append((cost, (Route(depot, vehicle.name, order, interval),)))
        return min(options, key=lambda option: option[0])

    @cache
    def best_routes(depot, stores):
        parts = [(best_route(depot, group), best_routes(depot, rest)) for group, rest in _splits(stores)]
        options = [(one[0] + others[0], one[1] + others[1]) for one, others in parts]
        return min(options, key=lambda option: option[0], default=(0.0, ()))

    def designs():
        stores, depots = _ids(scenario, "store"), _ids(scenario, "depot")
        choices = [depots + [None] * (scenario.site(store).status == "optional") for store in stores]
        for homes in product(*choices):
            used = [depot for depot in depots if depot in homes]
            served = [
                best_routes(d, tuple(s for s, home in zip(stores, homes, strict=True) if home == d))
                for d in used
            ]
            for plants in product(_ids(scenario, "plant") or [""], repeat=len(used)):
                if sum(cost for cost, _ in served) < float("inf"):
                    plant_of = {depot: plant for depot, plant in zip(used, plants, strict=True) if plant}
                    yield Design(tuple(route for _, routes in served for route in routes), plant_of)

    return _best_profit(scenario, designs())
