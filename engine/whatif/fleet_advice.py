"""What each fleet that was tried earns, and which is best.

The ledger charges a lease for the trucks that a plan's busiest day needs. A fleet pays for all its trucks, so its
figures are those of the best plan that it can drive, less the same lease for the trucks that stand idle.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from engine.delivery.study import DeliveryAccounts, Plan
from engine.scenario import NO_LIMIT, Scenario
from engine.whatif.fleets import Fleet, fits, is_capped, is_leased, owned, with_fleet

AtWork = tuple[tuple[int, ...], ...]
"""Trucks by type and day."""


def trucks_at_work(accounts: DeliveryAccounts) -> AtWork:
    scenario = accounts.scenario
    out = Counter((shift[0].vehicle.name, shift[0].route.day - 1) for shift in accounts.shifts)
    return tuple(tuple(out[vehicle.name, day] for day in range(scenario.days)) for vehicle in scenario.fleet)


def present_fleet(scenario: Scenario, at_work: AtWork) -> Fleet:
    """The scenario's counts. Where one is blank, what a plan needs."""
    return tuple(
        max(days) if vehicle.count == NO_LIMIT else int(owned(scenario, vehicle))
        for vehicle, days in zip(scenario.fleet, at_work, strict=True)
    )


@dataclass(frozen=True)
class Costed:
    """A plan that serves the stores, with the ledger's figures. `lease` is part of `cost`.

    Under uncertain demand they are the expected ones. Nine times in ten, the profit is then within `spread` of its own.
    """

    plan: Plan = field(repr=False)
    at_work: AtWork
    revenue: float
    cost: float
    lease: float
    fill_rate: float
    carried_over: float = 0.0
    spread: Sequence[float] = ()
    wasted: float = 0.0

    @classmethod
    def of(cls, plan: Plan, accounts: DeliveryAccounts) -> "Costed":
        expected, lease = accounts.expected, accounts.costs.get("lease", 0.0)
        figures = expected or accounts
        cost = expected.revenue - expected.profit if expected else accounts.cost
        spread = (
            [end - expected.profit for end in (expected.profit_low, expected.profit_high)] if expected else []
        )
        wasted = expected.units_wasted if expected else float(accounts.shelves.wasted.sum())
        at_work, ahead = trucks_at_work(accounts), accounts.carried_over
        return cls(plan, at_work, figures.revenue, cost, lease, figures.fill_rate, ahead, spread, wasted)

    @property
    def needs(self) -> Fleet:
        return tuple(map(max, self.at_work))

    @property
    def profit(self) -> float:
        return self.revenue - self.cost

    @property
    def merit(self) -> float:
        """What fleets are compared by: where trade goes on, the stock that a plan leaves counts too."""
        return self.profit + self.carried_over


@dataclass(frozen=True)
class FleetAdvice:
    """Every plan that was found counts for every fleet that can drive it, so more trucks never run at a higher cost."""

    scenario: Scenario = field(repr=False)
    method: str
    plans: tuple[Costed, ...] = ()
    searched: Mapping[Fleet, str] = field(default_factory=dict)
    """Each fleet that had a whole search of its own, and why that plan does not serve the stores, if it does not."""
    obstacle: str = ""
    """The same for the search with as many trucks as it liked."""
    finished: bool = False

    @cached_property
    def tried(self) -> dict[Fleet, Costed | None]:
        """The best first. A fleet without a plan that serves the stores has no figures."""
        fleets = dict.fromkeys([*(each.needs for each in self.plans), *self.searched])
        found = [(fleet, self.costed(fleet)) for fleet in fleets]
        return dict(sorted(found, key=lambda pair: self._rank(*pair)))

    @property
    def best(self) -> Fleet | None:
        """The most profitable fleet. Without a lease to pay, the one with the fewest trucks."""
        return next((fleet for fleet, costed in self.tried.items() if costed), None)

    def costed(self, fleet: Fleet) -> Costed | None:
        """The fleet's best plan, with the lease of all its trucks."""
        options = []
        for each in (each for each in self.plans if fits(each.needs, fleet)):
            spare = zip(self.scenario.fleet, fleet, each.needs, strict=True)
            idle = self.scenario.days * sum(
                vehicle.lease_cost * (has - needs) for vehicle, has, needs in spare
            )
            options.append(replace(each, cost=each.cost + idle, lease=each.lease + idle))
        return min(options, key=lambda each: (-round(each.merit, 6), sum(each.needs)), default=None)

    def _rank(self, fleet: Fleet, costed: Costed | None) -> tuple[float, ...]:
        if costed is None:
            return 1, -sum(fleet)
        loss = -round(costed.merit, 6)
        return (0, loss, sum(fleet)) if is_leased(self.scenario) else (0, sum(fleet), loss)

    def holds_for(self, scenario: Scenario) -> bool:
        """Of a scenario that differs only in its counts: whether they set the same limits, or come from here."""
        counts = [vehicle.count for vehicle in scenario.fleet]
        fleet = tuple(0 if v.count == NO_LIMIT else int(owned(scenario, v)) for v in scenario.fleet)
        if fleet in self.tried and counts == [v.count for v in with_fleet(self.scenario, fleet).fleet]:
            return True
        return all(
            old.count == new.count
            or not any(isinstance(v.count, tuple) or is_capped(scenario, v) for v in (old, new))
            for old, new in zip(self.scenario.fleet, scenario.fleet, strict=True)
        )
