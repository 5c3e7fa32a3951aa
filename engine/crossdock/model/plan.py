"""The decisions of the cross-dock study: what moves on each lane each day."""

from collections.abc import Mapping
from dataclasses import dataclass

from engine.scenario import Scenario

Flows = Mapping[tuple[int, int, int], float]
"""Units by day from 0, origin's position and destination's position: the form that methods work in."""


@dataclass(frozen=True, order=True)
class Shipment:
    """Units on one lane. `day` counts from 1, and is the day on which they reach the store."""

    day: int
    origin: str
    destination: str
    quantity: float


@dataclass(frozen=True)
class Plan:
    """Production, trucks and stock all follow from the shipments."""

    shipments: tuple[Shipment, ...] = ()

    @classmethod
    def of(cls, scenario: Scenario, flows: Flows) -> "Plan":
        ids = [site.id for site in scenario.sites]
        return cls(
            tuple(
                Shipment(day + 1, ids[origin], ids[destination], float(units))
                for (day, origin, destination), units in sorted(flows.items())
                if units > 0
            )
        )

    def flows(self, scenario: Scenario) -> Flows:
        """The shipments between this scenario's sites on its days, with repeats of a lane added up."""
        flows: dict[tuple[int, int, int], float] = {}
        for shipment in self.shipments:
            if shipment.quantity > 0 and shipment_fits(scenario, shipment):
                key = shipment.day - 1, scenario.index[shipment.origin], scenario.index[shipment.destination]
                flows[key] = flows.get(key, 0.0) + shipment.quantity
        return flows


def shipment_fits(scenario: Scenario, shipment: Shipment) -> bool:
    """Whether the scenario has the shipment's day and sites. A plan may come from another scenario."""
    known = shipment.origin in scenario.index and shipment.destination in scenario.index
    return known and 1 <= shipment.day <= scenario.days
