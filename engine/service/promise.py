"""What a network design promised, beside the delivery plan that was made from it."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from engine.delivery.study import DeliveryAccounts
from engine.network.study import NetworkAccounts, promise
from engine.scenario import NO_LIMIT, Scenario

KEPT_AS = "delivery.promise"
"""Its name among the choices of the scenario that the design became."""
_IN_A_PLAN = {"driver_hours": "hours"}


@dataclass(frozen=True)
class Tally:
    """For the plan's days, but for `trucks`, which are those of the busiest day."""

    transport: dict[str, float]
    units: float
    routes: float
    distance: float
    trucks: int

    @property
    def cost(self) -> float:
        return math.fsum(self.transport.values())


@dataclass(frozen=True)
class Reckoning:
    """`other_cost` is the rest of the design's network cost, which a delivery plan does not have."""

    design: Tally
    plan: Tally
    other_cost: float
    shipments: list[tuple[str, float, float]]
    """For each depot with a limit: its label, the most that it ships in a day, and that limit."""


def promise_for(design: NetworkAccounts, handed: Scenario) -> dict[str, Any]:
    """Plain data to keep with the scenario. It holds for exactly these inputs."""
    source = design.scenario.source
    alone = source.settings.product if source.products[1:] else ""
    return promise(design) | {"inputs": handed.fingerprint, "product": alone}


def is_for(promised: Mapping[str, Any], scenario: Scenario | None) -> bool:
    return scenario is not None and promised["inputs"] == scenario.fingerprint


def reckon(promised: Mapping[str, Any], plan: DeliveryAccounts) -> Reckoning:
    """Both on the cost lines that both ledgers have."""
    scenario, days = plan.scenario, plan.scenario.days
    lines = {_IN_A_PLAN.get(line, line): cost * days for line, cost in promised["transport"].items()}
    out = Counter(shift[0].route.day for shift in plan.shifts)
    totals: Any = {name: promised[name] * days for name in ("units", "routes", "distance")}
    shipped = (scenario.goods.size @ plan.depots.shipped.transpose(1, 0, 2)).max(axis=1)
    return Reckoning(
        Tally(lines, trucks=promised["trucks"], **totals),
        Tally(
            {line: plan.costs.get(line, 0.0) for line in lines},
            float(plan.depots.shipped.sum()),
            len(plan.trips),
            plan.distance,
            max(out.values(), default=0),
        ),
        promised["other_cost"] * days,
        [
            (site.label, float(shipped[at]), site.max_daily_shipment)
            for at in scenario.active("depot")
            if (site := scenario.sites[at]).max_daily_shipment != NO_LIMIT
        ],
    )
