"""Which inputs a planner may try, over what range, and the papers' own analyses."""

import math
from dataclasses import dataclass
from functools import cache

from engine.scenario import NO_LIMIT, Input, InputError, Key, Scenario
from engine.scenario.usage import product_keys, used_keys
from engine.whatif.sweep import Axis

USUAL = {
    "delivery": "store.demand price store.holding_cost vehicles.cost_per_distance vehicles.capacity vehicles.count "
    "store.storage_capacity shelf_life depot.setup_cost vehicles.fixed_cost",
    "chain": "store.demand price unit_cost spoilage_rate store.holding_cost vehicles.cost_per_distance "
    "vehicles.capacity store.order_cost max_cycle",
    "crossdock": "store.demand vehicles.fixed_cost vehicles.capacity store.holding_cost store.storage_capacity "
    "spoilage_rate lead_time plant.setup_cost",
    "network": "store.demand depot.opening_cost depot.daily_capacity vehicles.cost_per_distance vehicles.capacity "
    "trunk_cost depot.holding_cost max_cycle",
}
"""The inputs that matter most in each study."""

_PLACES = ("lat", "lon", "x", "y")
_OF_EVERY_PRODUCT = ("price", "shelf_life", "pack", "min_stock")
_FLEET_SHARES = (0.25, 0.5, 0.75, 1, 1.25, 1.5, 2)


@dataclass(frozen=True)
class Dial:
    """How an input is tried: in percent of its present values, or as an amount. `rest` is where it stands now."""

    key: Key
    relative: bool
    low: float
    high: float
    step: float
    rest: float | None

    def value(self, position: float) -> float | str:
        """The override for a position of the dial."""
        return f"{position:+g}%" if self.relative else position


def is_filled(scenario: Scenario, key: Key) -> bool:
    """Whether a change in percent would change anything."""
    return any(value not in (None, 0, NO_LIMIT) for value in key.values(scenario))


def is_priced(study: str, scenario: Scenario) -> bool:
    """Whether a plan is judged by its profit, and not by its cost."""
    return study != "crossdock" and any(map(scenario.price, scenario.active("store")))


def numeric_keys(scenario: Scenario, study: str) -> list[Key]:
    """Every number that the study reads, the usual ones first."""
    usual = USUAL[study].split()

    @cache
    def is_offered(declared: Input) -> bool:
        """Each product would otherwise bring a dozen inputs that are blank for all."""
        return declared.name in _OF_EVERY_PRODUCT or is_filled(scenario, Key("product", declared))

    keys = [
        key
        for key in (*used_keys(scenario, study), *product_keys(scenario, study))
        if key.input.numeric
        and key.input.name not in (*_PLACES, "days")
        and (not key.only or is_offered(key.input))
    ]
    return sorted(keys, key=lambda key: usual.index(str(key)) if str(key) in usual else len(usual))


def usual_keys(scenario: Scenario, study: str) -> list[Key]:
    """The usual inputs that this scenario fills in."""
    used = {str(key): key for key in used_keys(scenario, study)}
    return [used[name] for name in USUAL[study].split() if name in used and is_filled(scenario, used[name])]


def _is_pack(key: Key, value: float) -> bool:
    return key.input.name == "pack" and value == round(value)


def dial(scenario: Scenario, key: Key) -> Dial:
    """A whole number that all rows share moves by ones. A blank input has no range but its declared one."""
    declared, values = key.input, set(key.values(scenario))
    if not is_filled(scenario, key):
        return Dial(key, False, declared.low, declared.high, 1.0, None)
    now = next(iter(values))
    if len(values) == 1 and not isinstance(now, tuple) and (declared.kind == "whole" or _is_pack(key, now)):
        return Dial(key, False, max(declared.low, 1), min(max(2 * now, now + 4), declared.high), 1, now)
    return Dial(key, True, -50, 100, 5, 0)


@dataclass(frozen=True)
class Preset:
    """A sensitivity analysis from one of the papers, over a range around the scenario's own value."""

    title: str
    study: str
    keys: tuple[str, ...]
    low: str = "-50%"
    high: str = "+100%"

    def axes(self, scenario: Scenario) -> list[Axis]:
        dials = [dial(scenario, Key.parse(key)) for key in self.keys]
        steps = 7 if len(dials) == 1 else 4
        return [
            Axis.between(
                str(d.key), self.low if d.relative else d.low, self.high if d.relative else d.high, steps
            )
            for d in dials
        ]


def park_price(size: float) -> float:
    """The fixed cost of a truck of this capacity (Park, section 5.2). One of 100 costs 100."""
    return 54.3 + 0.457 * size


@dataclass(frozen=True)
class FleetPreset(Preset):
    """One total capacity, shared among fewer or more trucks that are priced by their size.

    The fleet is Park's four trucks of 100, or with `own` today's, priced in the proportions of Park's.
    """

    own: bool = False

    def axes(self, scenario: Scenario) -> list[Axis]:
        truck = scenario.fleet[0]
        if len(scenario.vehicles) != 1 or (self.own and isinstance(truck.count, tuple)):
            raise InputError(
                "This analysis needs one type of truck, with one count. Enter it on the Data page."
            )
        count, size, price = (
            (truck.fleet_size, truck.capacity, truck.fixed_cost) if self.own else (4, 100, 100)
        )
        counts = sorted({max(round(count * share), 1) for share in _FLEET_SHARES}, reverse=True)
        sizes = [round(count * size / each, 2) for each in counts]
        sizes = [max(math.floor(each), 1) for each in sizes] if scenario.whole_units else sizes
        prices = [round(price * park_price(100 * each / size) / 100, 2) for each in sizes]
        along = Axis("vehicles.count", tuple(counts)), Axis("vehicles.fixed_cost", tuple(prices))
        return [Axis("vehicles.capacity", tuple(sizes), along)]


PRESETS = (
    Preset("Storage space (Park, figure 4)", "delivery", ("store.storage_capacity",)),
    FleetPreset("Truck capacity (Park, figure 4)", "delivery", ("vehicles.capacity",)),
    FleetPreset(
        "Truck size, in today's fleet", "delivery", ("vehicles.capacity", "vehicles.count"), own=True
    ),
    Preset("Shelf life (Jia, table 7)", "delivery", ("shelf_life",)),
    Preset("Ride limits (Jia, table 8)", "delivery", ("fresh_minutes", "max_ride_minutes"), "-90%", "+0%"),
    Preset("Load cost (Jia, table 9)", "delivery", ("vehicles.cost_per_load_distance",), "-100%", "+200%"),
    Preset("Dock gap (Jia, table 10)", "delivery", ("dock_gap_minutes",), "-100%", "+200%"),
    Preset("Driving cost (Jia, table 11)", "delivery", ("vehicles.cost_per_distance",)),
    Preset("Wholesale price (Liao)", "chain", ("wholesale_price",), "-30%", "+15%"),
)
