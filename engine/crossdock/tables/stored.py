"""The stored form of a plan of shipments: its decisions as plain JSON values. A released form stays readable."""

from collections.abc import Mapping
from typing import Any

from engine.crossdock.model.plan import Plan, Shipment


def pack_plan(plan: Plan) -> dict[str, Any]:
    return {"shipments": [[s.day, s.origin, s.destination, s.quantity] for s in plan.shipments]}


def unpack_plan(packed: Mapping[str, Any]) -> Plan:
    return Plan(tuple(Shipment(*shipment) for shipment in packed["shipments"]))
