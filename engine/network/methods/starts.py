"""A design from another scenario, made fit to search from."""

from dataclasses import replace

from engine.network.methods.candidates import NO_PLANT, Candidates
from engine.network.model.plan import Design


def adapted(candidates: Candidates, design: Design) -> Design:
    """The design without the sites and trucks that take no part here, and without its old stock rules."""
    sites, routes = candidates.scenario.sites, []
    waiting = {sites[at].id for at in candidates.stores}
    depots = {sites[at].id: depot for depot, at in enumerate(candidates.depots)}
    for route in (route for route in design.routes if route.depot in depots):
        stores = tuple(store for store in dict.fromkeys(route.stores) if store in waiting)
        names = [vehicle.name for vehicle in candidates.vehicles_at(depots[route.depot])]
        if stores and names:
            waiting -= set(stores)
            vehicle = route.vehicle if route.vehicle in names else names[0]
            waits = (candidates.scenario.site(store).max_days_between_visits for store in stores)
            interval = int(min(route.interval, candidates.longest_interval, *waits))
            routes.append(replace(route, stores=stores, vehicle=vehicle, interval=interval))
    plants = {sites[at].id for at in candidates.plants if at != NO_PLANT}
    plant_of = {
        depot: plant for depot, plant in design.plant_of.items() if depot in depots and plant in plants
    }
    return Design(tuple(routes), plant_of)
