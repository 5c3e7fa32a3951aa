"""The settings as the search's one record, with the scale of its penalties."""

import numpy as np

from engine.delivery.methods.auto.arrays import FOREVER, RULES, Array, Model, records
from engine.delivery.methods.auto.tables import finite, longest
from engine.scenario import NO_LIMIT, Scenario


def rules_of(scenario: Scenario, model: Model, *, timed: bool, change_cost: float, old_routes: int) -> Array:
    """For a model that lacks only these. With `timed`, routes are timed even where the scenario would not need it."""
    settings, goods, (stores, trucks, demand) = (
        scenario.settings,
        scenario.goods,
        (model.stores, model.trucks, model.needs["demand"]),
    )
    typical = float(demand[demand > 0].mean()) if demand.any() else 1.0
    rooms = goods.size[:, None, None] * (goods.demand > 0 if scenario.whole_units else goods.demand)
    smallest = min(typical / 100, rooms.min(where=rooms > 0, initial=typical))
    dearest_unit = (
        10 * (_dearest_visit(scenario, model, typical) + 2 * change_cost) / max(smallest, typical * 1e-6)
    )
    dock_rate = settings.dock_gap_cost / 60 if settings.dock_gap_minutes else 0.0
    stale_rate = settings.staleness_cost / 60 if settings.fresh_minutes != NO_LIMIT else 0.0
    last, has_gaps = scenario.latest_departure, bool(np.isinf(model.distance).any())
    irregular = stores["windows"].max() > 1 or np.isfinite(stores["late_rate"]).any()
    limits = [stores["latest"], trucks["shift"], trucks["break_after"], model.depots["closes"]]
    rates = [trucks[name] for name in ("per_minute", "per_load", "day_cost", "lease", "overtime_rate")]
    rates += [stores[name] for name in ("ready", "barred_low", "barred_high")]
    timed = (
        timed or min(settings.max_ride_minutes, *map(np.min, limits)) < NO_LIMIT or any(map(np.any, rates))
    )
    return records(
        RULES,
        days=[scenario.days],
        stores=len(stores),
        own=len(stores),
        products=len(goods.ids),
        shelf_life=finite(goods.shelf_life).max(initial=0.0) or FOREVER,
        old_routes=old_routes,
        average_share=0.5 * (settings.holding_basis == "average"),
        waste_cost=(goods.unit_cost + goods.waste_cost)[0],
        fresh=settings.fresh_minutes if stale_rate else np.inf,
        max_ride=settings.max_ride_minutes,
        stale_rate=stale_rate,
        dock_gap=settings.dock_gap_minutes,
        dock_rate=dock_rate,
        latest_departure=np.inf if last is None else last,
        no_road=2 * longest(model.distance) + 1 if has_gaps else np.inf,
        change_cost=change_cost,
        typical_quantity=typical,
        dearest_unit=dearest_unit,
        dearest_trip=dearest_unit * (demand.sum(axis=1) + scenario.days * stores["least"] + typical).max(),
        stocked=model.sources["stocked"].any(),
        lost_sales=settings.lost_sales or settings.uncertain_demand,
        uncertain=settings.uncertain_demand,
        empty=settings.ending == "empty",
        cycle=settings.ending == "repeat",
        whole_units=scenario.whole_units,
        timed=any([timed, dock_rate, stale_rate, change_cost, irregular, has_gaps, not scenario.one_wave]),
        timetable=scenario.given_minutes is not None,
        flexible=last is not None,
        irregular=irregular,
        several_trips=trucks["trips"].max() > 1,
        capped=np.isfinite(model.depots["most_room"]).any(),
        leased=trucks["lease"].any(),
    )


def _dearest_visit(scenario: Scenario, model: Model, room: float) -> float:
    """More than it can cost to bring a typical quantity to one store. Faults are priced above this."""
    settings, goods, stores, trucks = scenario.settings, scenario.goods, model.stores, model.trucks
    length = 2 * longest(model.distance)
    minutes = 0.0 if scenario.given_minutes is None else 2 * longest(scenario.given_minutes)
    minutes += length * 60 / min(settings.speed) + (stores["service"] + room * stores["per_unit"]).max()
    minutes += max(stores["earliest"].max(), stores["ready"].max(), settings.departure) - settings.departure
    per_minute = trucks["per_minute"] + trucks["overtime_rate"] + finite(stores["late_rate"]).max(initial=0.0)
    trip = trucks["fixed"] + trucks["day_cost"] + trucks["lease"] * scenario.days + minutes * per_minute
    trip += length * (trucks["per_distance"] + room * trucks["per_load"])
    held = scenario.days * (
        stores["holding"].max() + (model.sources["holding"] / model.sources["size"]).max()
    )
    by_unit = goods.unit_cost + goods.waste_cost + settings.staleness_cost * minutes / 60
    per_room = held + np.abs(stores["lost_cost"]).max() + (by_unit / goods.size).max()
    once = stores["order"].max() + model.sources["setup"].max()
    once += settings.dock_gap_cost * settings.dock_gap_minutes / 30
    return float(trip.max() + once + room * per_room) or 1.0
