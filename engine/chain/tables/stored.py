"""The stored form of a calendar: its decisions as plain JSON values. A released form stays readable."""

from collections.abc import Mapping
from typing import Any

from engine.chain.model.plan import Plan, Route, Stop


def pack_plan(plan: Plan) -> dict[str, Any]:
    """A stop without a quantity stays so, and still follows the demand when it is read again."""
    routes = [
        {
            "day": r.day,
            "depot": r.depot,
            "vehicle": r.vehicle,
            "stops": [[s.site, s.quantity] for s in r.stops],
        }
        for r in plan.routes
    ]
    return {"days": plan.days, "routes": routes}


def unpack_plan(packed: Mapping[str, Any]) -> Plan:
    routes = (
        Route(r["day"], r["depot"], r["vehicle"], tuple(Stop(*stop) for stop in r["stops"]))
        for r in packed["routes"]
    )
    return Plan(packed["days"], tuple(routes))
