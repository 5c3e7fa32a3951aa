"""The stored form of a design: its decisions as plain JSON values. A released form stays readable."""

from collections.abc import Mapping
from typing import Any

from engine.network.model.plan import Design, Route, StockRule


def pack_plan(design: Design) -> dict[str, Any]:
    return {
        "routes": [
            {"depot": r.depot, "vehicle": r.vehicle, "stores": list(r.stores), "interval": r.interval}
            for r in design.routes
        ],
        "plant_of": dict(design.plant_of),
        "rules": {site: [rule.reorder_point, rule.order_quantity] for site, rule in design.rules.items()},
        "kept_open": list(design.kept_open),
    }


def unpack_plan(packed: Mapping[str, Any]) -> Design:
    return Design(
        tuple(Route(r["depot"], r["vehicle"], tuple(r["stores"]), r["interval"]) for r in packed["routes"]),
        dict(packed["plant_of"]),
        {site: StockRule(*rule) for site, rule in packed["rules"].items()},
        tuple(packed["kept_open"]),
    )
