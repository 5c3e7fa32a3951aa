"""The stored form of a delivery plan: its decisions as plain JSON values. A released form stays readable."""

from collections.abc import Mapping
from typing import Any

from engine.delivery.model.plan import Batch, Load, Plan, Route, Stop


def pack_plan(plan: Plan) -> dict[str, Any]:
    return {
        "routes": [
            {
                "day": r.day,
                "depot": r.depot,
                "vehicle": r.vehicle,
                "stops": list(map(_pack_stop, r.stops)),
            }
            | ({"truck": r.truck} if r.truck else {})
            | ({} if r.departs is None else {"departs": r.departs})
            for r in plan.routes
        ],
        "production": [[b.day, b.site, b.quantity, *[b.product] * bool(b.product)] for b in plan.production],
    }


def _pack_stop(stop: Stop) -> list[Any]:
    return [stop.site, stop.quantity, *([load.product, load.quantity, load.top_up_to] for load in stop.loads)]


def unpack_plan(packed: Mapping[str, Any]) -> Plan:
    routes = (
        Route(
            r["day"],
            r["depot"],
            r["vehicle"],
            tuple(
                Stop(site, units, tuple(Load(*load) for load in loads)) for site, units, *loads in r["stops"]
            ),
            r.get("truck", ""),
            r.get("departs"),
        )
        for r in packed["routes"]
    )
    return Plan(tuple(routes), tuple(Batch(*batch) for batch in packed["production"]))
