"""Which inputs a study reads, and which filled ones it does not."""

from collections.abc import Iterator

from engine.scenario.declare import ROLES, inputs_of
from engine.scenario.keys import GROUPS, Key
from engine.scenario.model import Scenario
from engine.scenario.settings import Settings
from engine.scenario.site import Site
from engine.scenario.vehicle import Vehicle

_ROLES_IN = {
    "delivery": ("store", "depot"),
    "chain": ("store", "depot"),
    "crossdock": ("store", "plant", "crossdock"),
    "network": ("store", "depot", "plant"),
}
_UNCERTAIN = ("demand_sd", "fill_rate_target")
"""What the delivery study reads only under uncertain demand."""
_WITH_PRODUCTS = ("max_weight", "zones", "product")


def _keys(scenario: Scenario) -> Iterator[Key]:
    yield from (Key("", declared) for declared in inputs_of(Settings).values())
    present = {site.role for site in scenario.sites}
    for role in (role for role in ROLES if role in present):
        yield from (Key(role, declared) for declared in inputs_of(Site).values())
    yield from (Key("vehicles", declared) for declared in inputs_of(Vehicle).values())


def _is_read(key: Key, study: str, scenario: Scenario) -> bool:
    if study == "delivery" and key.input.name in _UNCERTAIN and not scenario.settings.uncertain_demand:
        return False
    if key.input.name in _WITH_PRODUCTS and not scenario.products:
        return False
    roles = key.input.roles_in(study)
    return key.group in roles and key.group in _ROLES_IN[study] if key.group in ROLES else bool(roles)


def used_keys(scenario: Scenario, study: str) -> list[Key]:
    """The keys that `study` reads in this scenario."""
    return [key for key in _keys(scenario) if _is_read(key, study, scenario)]


def product_keys(scenario: Scenario, study: str) -> list[Key]:
    """The keys that `study` reads of all products, where no setting or site's column covers them, and of each."""
    read = [each for each in GROUPS["product"].values() if _is_read(Key("product", each), study, scenario)]
    own = [each for each in read if each.name not in (*GROUPS[""], *GROUPS["site"])]
    chosen = "" if study == "delivery" else scenario.settings.product
    products = (
        [each for each in scenario.products if chosen in ("", each.id)] if scenario.products[1:] else []
    )
    keys = [Key("product", each) for each in own] if scenario.products else []
    return keys + [Key("product", each, product.id, product.name) for product in products for each in read]


def ignored_inputs(scenario: Scenario, study: str) -> list[str]:
    """The inputs that are filled in and that `study` does not read, as keys."""
    ignored = []
    for key in _keys(scenario):
        if _is_read(key, study, scenario):
            continue
        if key.group in ROLES and key.group not in _ROLES_IN[study]:
            ignored.append(f"{key.group} sites")
        elif any(
            value not in (key.input.default, None if key.input.name != "demand" else 0)
            for value in key.values(scenario)
        ):
            ignored.append(str(key))
    if study == "delivery" and not scenario.settings.uncertain_demand and scenario.catalogue.demand_sd.any():
        ignored.append("store.demand_sd")
    if scenario.time_table is not None and not inputs_of(Settings)["speed"].roles_in(study):
        ignored.append("travel_times")
    if scenario.lane_costs and study != "crossdock":
        ignored.append("lane_costs")
    if study != "delivery" and counts_by_day(scenario) and inputs_of(Vehicle)["count"].roles_in(study):
        ignored.append("truck counts by day (the largest is used)")
    return list(dict.fromkeys(ignored))


def counts_by_day(scenario: Scenario) -> bool:
    return any(isinstance(vehicle.count, tuple) for vehicle in scenario.vehicles)
