"""`auto` against `daily` in equal time, on a family of made-up scenarios. Lower seeds than `_SEED` are for tuning."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

import engine
from benchmarks.harness import Row, gap, measure
from benchmarks.recipes import park, region, with_range
from engine.scenario import NO_LIMIT, Scenario, apply_overrides

_SEED = 8


@dataclass(frozen=True)
class Member:
    """Park's recipe, or clustered stores with weekday peaks. Either sells about 25 units a store and day."""

    stores: int
    days: int
    truck: float
    holding: float
    """For a unit and a night. A stop costs about 5 to 50 on the road."""
    clustered: bool = False
    windows: bool = False
    wages: bool = False
    shelf_life: float = NO_LIMIT
    products: int = 1
    uncertain: bool = False

    def __str__(self) -> str:
        traits = [name for name in ("clustered", "windows", "wages", "uncertain") if getattr(self, name)]
        traits += [f"{self.products} products"] * (self.products > 1)
        traits += [f"shelf life {self.shelf_life:g}"] * (self.shelf_life < NO_LIMIT)
        return ", ".join(
            [f"{self.stores} x {self.days}, trucks of {self.truck:g}, stock {self.holding:g}", *traits]
        )

    @property
    def seconds(self) -> float:
        return 10 if self.stores <= 500 else 60

    def scenario(self, seed: int) -> Scenario:
        base = (region if self.clustered else park)(self.stores, self.days, seed)
        opens = np.random.default_rng(seed).choice([360, 420, 480, 540], len(base.sites)).tolist()
        sites = [base.sites[0]]
        for site, start in zip(base.sites[1:], opens, strict=False):
            hours = {"earliest": start, "latest": start + 150} if self.windows else {}
            sites.append(replace(site, holding_cost=self.holding, **hours))
        truck = replace(
            base.vehicles[0], capacity=self.truck, count=self.stores, cost_per_hour=20 * self.wages
        )
        settings = replace(base.settings, shelf_life=self.shelf_life, departure=300)
        scenario = replace(base, sites=tuple(sites), vehicles=(truck,), settings=settings)
        if self.products > 1:
            scenario = with_range(scenario, self.products, seed)
            goods = [replace(each, holding_cost=self.holding * each.size) for each in scenario.products]
            scenario = replace(
                scenario, products=tuple(goods), settings=replace(scenario.settings, departure=300)
            )
        if self.uncertain:
            changes = {"uncertain_demand": "yes", "store.demand_sd": "6", "price": "30", "unit_cost": "21"}
            scenario = apply_overrides(scenario, changes)
        return scenario


SMALL = (
    Member(100, 7, 100, 0.4),
    Member(100, 7, 700, 0.1, clustered=True, wages=True, shelf_life=1),
    Member(100, 14, 400, 1.0, clustered=True, windows=True, wages=True, shelf_life=3),
    Member(100, 7, 400, 0.1, clustered=True, shelf_life=3, uncertain=True),
    Member(200, 7, 400, 0.4, clustered=True, products=10),
    Member(250, 7, 120, 0.6, clustered=True, wages=True),
    Member(300, 7, 700, 0.02, clustered=True, windows=True),
    Member(300, 7, 150, 0.4, clustered=True, shelf_life=2, uncertain=True),
    Member(400, 7, 80, 0.4),
    Member(500, 14, 400, 0.4),
    Member(500, 7, 700, 0.1, clustered=True, shelf_life=1),
)
LARGE = (
    Member(600, 7, 700, 0.1, clustered=True, products=30),
    Member(1000, 14, 400, 0.4),
    Member(1000, 7, 400, 0.4, clustered=True, windows=True, products=5),
    Member(2000, 7, 400, 0.1, clustered=True, shelf_life=3, uncertain=True),
    Member(4000, 7, 400, 0.4),
    Member(4999, 7, 120, 0.6, clustered=True, wages=True),
)


def _solve(member: Member, method: str, seconds: float, seed: int, workers: int | None) -> Row:
    result = engine.solve(
        "delivery", member.scenario(seed), method=method, time_limit=seconds, workers=workers
    )
    return {
        "feasible": result.feasible,
        "merit": round(result.accounts.merit, 2),
        "running_cost": round(result.cost - result.costs.get("goods", 0.0), 2),
    }


def _timed(member: Member, method: str, seconds: float, workers: int | None = None) -> Row:
    measured = measure(_solve, member, method, seconds, _SEED, workers)
    return {"member": str(member), "method": method, "limit": seconds} | measured.value | measured.spent


def _behind(row: Row, reference: Row) -> Row:
    """The gap is the profit, or expected profit, that is lost, over the reference's cost without the goods."""
    cost = reference["running_cost"]
    return row | {"gap": gap(cost + reference["merit"] - row["merit"], cost)}


def _against_daily(members: tuple[Member, ...], quick: bool) -> Iterator[Row]:
    for member in members[: 1 if quick else None]:
        yield (daily := _timed(member, "daily", 3 if quick else member.seconds))
        yield _behind(_timed(member, "auto", 3 if quick else member.seconds), daily)


def second_core(quick: bool) -> Iterator[Row]:
    member, scale = Member(1000, 14, 700, 0.1, clustered=True, shelf_life=5), 0.05 if quick else 1
    yield (one := _timed(member, "auto", 100 * scale, workers=1) | {"cores": 1})
    yield _behind(_timed(member, "auto", 60 * scale, workers=2) | {"cores": 2}, one)


SUITES = {
    "family-small": lambda quick: _against_daily(SMALL, quick),
    "family-large": lambda quick: _against_daily(LARGE, quick),
    "second-core": second_core,
}
