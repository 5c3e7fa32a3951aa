"""A plan replayed under random demand, as in Dolgui et al. (2018), section 3.2.2."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from engine.delivery import study as delivery
from engine.scenario import Floats, InputError, Scenario
from engine.scenario.spread import spread_by_day
from engine.solving import Replay, Result
from engine.solving.draws import gamma_demand
from engine.studies import find_study

DEFAULT_SPREAD = 0.2
MOST_RUNS = 100_000
_CELLS_AT_ONCE = 2_000_000


def demand_spread(
    scenario: Scenario, mean: Floats, spread: float, for_all: bool = False, *, by_day: bool = False
) -> Floats:
    """The standard deviation of each of `mean`: a store's `demand_sd`, else or `for_all` this share of its demand.

    `mean` is by site and day, or by product, site and day. With `by_day` its days are the scenario's own.
    """
    own = scenario.goods.demand_sd if mean.ndim == 3 else spread_by_day(scenario) if by_day else None
    if own is None:
        own = np.array([[site.demand_sd] for site in scenario.sites])
    return np.where(mean > 0, np.where((own > 0) & (not for_all), own, spread * mean), 0.0)


@dataclass(frozen=True, eq=False)
class Stress:
    """A plan's ledger figures in each run, by run; and its units over all runs, by site."""

    planned: Result
    seed: int
    spread: float
    for_all: bool
    """Whether `spread` holds also for the stores that have one of their own."""
    profit: Floats
    cost: Floats
    fill_rates: Floats
    waste: Floats
    stores: pd.DataFrame
    """The stores' means over the runs, those most at risk first."""
    product: int | None = None
    """The one product of a delivery plan whose demand varies and whose units are counted; otherwise all."""

    @property
    def fill_rate(self) -> float:
        demand = self.stores["demand"].sum()
        return float(1 - self.stores["lost"].sum() / demand) if demand else 1.0

    @property
    def cost_ratio(self) -> float | None:
        """Mean cost over planned cost."""
        return float(self.cost.mean() / self.planned.cost) if self.planned.cost else None

    def repeated(self, planned: Result, seed: int) -> "Stress":
        """The same test of another plan, or on other draws."""
        return stress_test(
            planned,
            runs=len(self.profit),
            seed=seed,
            spread=self.spread,
            for_all=self.for_all,
            product=self.product,
        )

    def tables(self) -> dict[str, pd.DataFrame]:
        runs = {"run": np.arange(1, len(self.profit) + 1), "profit": self.profit, "cost": self.cost}
        return {
            "stress_runs": pd.DataFrame(runs | {"fill_rate": self.fill_rates, "wasted": self.waste}),
            "stress_stores": self.stores,
        }

    def summary(self) -> dict[str, Any]:
        low, middle, high = np.quantile(self.profit, [0.05, 0.5, 0.95]).tolist()
        at_risk = self.stores[self.stores["lost"] > 0].head(10)
        return {
            "runs": len(self.profit),
            "seed": self.seed,
            "spread": self.spread,
            "mean_profit": float(self.profit.mean()),
            "profit_sd": float(self.profit.std()),
            "profit_percentiles": {"5": low, "50": middle, "95": high},
            "mean_cost": float(self.cost.mean()),
            "cost_ratio": self.cost_ratio,
            "fill_rate": self.fill_rate,
            "mean_wasted": float(self.waste.mean()),
            "stores_at_risk": at_risk["site"].tolist(),
        }


def stress_test(
    planned: Result,
    *,
    runs: int = 1000,
    seed: int = 0,
    spread: float = DEFAULT_SPREAD,
    for_all: bool = False,
    product: int | None = None,
) -> Stress:
    """Demand is drawn independently for each store and day.

    The draws are gamma, which has the wanted mean and deviation and is never negative. The paper's normal draws
    would have to be cut at zero, which raises their mean.
    """
    if not 1 <= runs <= MOST_RUNS or seed < 0 or not 0 <= spread <= 10:
        raise InputError(
            f"Give from 1 to {MOST_RUNS:,} runs, a seed of 0 or more, and a spread from 0% to 1000%."
        )
    scenario, chance = planned.scenario, np.random.default_rng(seed)
    replay = (
        find_study(planned.study).replay if product is None else partial(delivery.replay, product=product)
    )
    batch = max(_CELLS_AT_ONCE // (scenario.goods.listed.size * max(scenario.days, 28)), 1)

    def replayed(count: int) -> Replay:
        def draw(mean: Floats) -> Floats:
            deviation = demand_spread(scenario, mean, spread, for_all, by_day=planned.study == "crossdock")
            if product is not None:
                deviation[np.arange(len(mean)) != product] = 0.0
            return gamma_demand(chance, mean, deviation, count)

        return replay(scenario, planned.plan, planned.mode, draw)

    by_run: list[Floats] = []
    by_site = np.zeros((4, len(scenario.sites)))
    for start in range(0, runs, batch):
        part = replayed(min(batch, runs - start))
        demand, lost = part.demand.sum(axis=1), part.lost.sum(axis=1)
        filled = 1 - lost / np.where(demand > 0, demand, 1.0)
        by_run.append(np.array([part.revenue - part.cost, part.cost, filled, part.wasted.sum(axis=1)]))
        by_site += [units.sum(axis=0) for units in (part.demand, part.lost, part.wasted, part.lost > 1e-6)]
    profit, cost, fill_rates, waste = np.concatenate(by_run, axis=1)
    return Stress(
        planned,
        seed,
        spread,
        for_all,
        profit,
        cost,
        fill_rates,
        waste,
        _stores(scenario, by_site / runs),
        product,
    )


def _stores(scenario: Scenario, means: Floats) -> pd.DataFrame:
    stores = scenario.active("store")
    demand, lost, wasted, short = means[:, stores]
    names = {"site": [scenario.sites[s].id for s in stores], "name": [scenario.sites[s].name for s in stores]}
    figures = {
        "demand": demand,
        "lost": lost,
        "wasted": wasted,
        "fill_rate": 1 - lost / np.where(demand > 0, demand, 1.0),
    }
    frame = pd.DataFrame(names | figures | {"chance_of_shortage": short})
    return frame.sort_values("fill_rate", kind="stable", ignore_index=True)
