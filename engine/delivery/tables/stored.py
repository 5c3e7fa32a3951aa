"""The stored form of a delivery plan: its decisions as plain JSON values. A released form stays readable."""

from collections.abc import Mapping
from typing import Any

from engine.delivery.model.plan import Batch, Plan, Route, Stop


def pack_plan(plan: Plan) -> dict[str, Any]:
    return {
        "routes": [
            {
                "day": r.day,
                "depot": r.depot,
                "vehicle": r.vehicle,
                "stops": [[s.site, s.quantity] for s in r.stops],
            }
            | ({"truck": r.truck} if r.truck else {})
            | ({} if r.departs is None else {"departs": r.departs})
            for r in plan.routes
        ],
        "production": [[batch.day, batch.site, batch.quantity] for batch in plan.production],
    }


def unpack_plan(packed: Mapping[str, Any]) -> Plan:
    routes = (
        Route(
            r["day"],
            r["depot"],
            r["vehicle"],
            tuple(Stop(*stop) for stop in r["stops"]),
            r.get("truck", ""),
            r.get("departs"),
        )
        for r in packed["routes"]
    )
    return Plan(tuple(routes), tuple(Batch(*batch) for batch in packed["production"]))
