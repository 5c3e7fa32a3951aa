"""What the delivery study knows of a business and another study does not, in a planner's words."""

from collections.abc import Iterable

from engine.scenario import Scenario
from engine.scenario.usage import ignored_inputs, used_keys

_WORDS = {
    "second trips (each route gets a truck of its own)": "max_trips reload_minutes",
    "drivers' breaks": "break_after_minutes break_minutes",
    "closed days": "closed_days",
    "opening hours and departure times": "earliest latest windows departure latest_departure",
    "the length of a shift": "max_shift_minutes overtime_after_minutes overtime_cost",
    "the number of trucks": "count depot",
    "the cost of keeping a truck": "day_cost lease_cost",
    "unloading time for each unit": "minutes_per_unit",
    "paying to be late (every deadline is firm)": "lateness_cost",
    "the times at which goods are ready": "ready",
    "which trucks may call at a store": "allowed_vehicles",
    "limits on how long goods ride": "max_ride_minutes fresh_minutes staleness_cost",
    "queues at the dock": "dock_gap_minutes dock_gap_cost",
    "the rent of the stores' space": "space_cost",
    "minimum stocks": "min_stock",
    "what depots make or receive": "daily_supply daily_capacity setup_cost",
    "the most that a depot ships in a day": "max_daily_shipment",
    "the most days between a store's visits": "max_days_between_visits",
    "opening stock": "initial_stock",
    "the end of the plan": "ending",
    "planning for uncertain demand": "uncertain_demand fill_rate_target demand_sd",
    "the cost of waste": "waste_cost",
    "leaving demand unmet where that pays": "lost_sales",
    "sales and their margin": "price unit_cost shortage_cost",
}
_PHRASE_OF = {name: phrase for phrase, names in _WORDS.items() for name in names.split()}
_OF_NO_WEIGHT = ("whole_units", "change_cost", "holding_basis", "supplied_by", "days_since_visit")


def left_out(scenario: Scenario, study: str, also: Iterable[str] = ()) -> str:
    """A sentence on the filled inputs of deliveries that `study` cannot use, and `also`; nothing if there are none."""
    ignored = ignored_inputs(scenario, study)
    keys = (key for key in used_keys(scenario, "delivery") if str(key) in ignored)
    phrases = [
        _PHRASE_OF.get(key.input.name, key.label.lower())
        for key in keys
        if key.input.name not in _OF_NO_WEIGHT
    ]
    if study != "crossdock" and any(isinstance(vehicle.count, tuple) for vehicle in scenario.vehicles):
        phrases.append("truck counts by day (it takes the largest)")
    listed = list(dict.fromkeys([*also, *phrases]))
    return f"This study leaves out: {'; '.join(listed)}." if listed else ""
