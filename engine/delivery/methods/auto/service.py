"""What uncertain demand adds round the search: a price on shortage that meets a fill rate, and the final levels.

Plans are compared on draws of the search's own. The ledger's draws are never seen.
"""

from dataclasses import replace

import numpy as np

from engine.delivery.methods.auto.arrays import State, copy_state
from engine.delivery.methods.auto.encode import Encoding
from engine.delivery.methods.auto.plans import plan_of
from engine.delivery.methods.auto.searcher import Searcher
from engine.delivery.model.endings import demand_lived
from engine.delivery.model.expected import fill_rate_target, live_runs
from engine.delivery.model.ledger import books, shortfall
from engine.delivery.model.plan import Plan
from engine.scenario import Floats
from engine.solving import Budget, Run
from engine.solving.draws import gamma_demand

_CELLS, _TARGET_CELLS = 150_000, 600_000
"""Draws in all: to compare two plans, and to measure a fill rate."""
_ROUNDS, _PRICING_SHARE, _FINISHING_SHARE = 6, 0.2, 0.08
_GAIN = 0.7
"""Where trucks or shelves are full, a higher premium only crowds stores out. It must cut lost sales to this share."""
_AIM, _NEAR_ENOUGH = 0.95, 0.85
"""As shares of the sales that may be lost: the aim, and the least that is not worth another round."""


class Service:
    """A lost sale of a product that misses the target is priced higher, until the product meets it."""

    def __init__(self, encoding: Encoding, run: Run) -> None:
        self._encoding, self._run, scenario = encoding, run, encoding.scenario
        self._lines, goods = encoding.model.goods.lines, scenario.goods
        self._true_costs, self._premium = self._lines["lost_cost"].copy(), np.zeros(len(goods.ids))
        self._target = fill_rate_target(scenario)
        self._allowed = (1 - (self._target or 0.0)) * goods.demand.sum(axis=(1, 2)) + 1e-9
        rules, weights = encoding.model.rules[0], self._lines["mean"] + 1e-12
        self._usual = np.maximum(np.average(self._true_costs, axis=0, weights=weights), 0.0)
        self._dear = rules["dearest_unit"] * goods.size / 100
        """About ten visits for a typical delivery."""
        mean, deviation = demand_lived(scenario)
        runs = int(np.clip((_TARGET_CELLS if self._target else _CELLS) // mean.size, 12, 20_000))
        self._demand = gamma_demand(np.random.default_rng(run.seed), mean, deviation, runs)

    def price_shortage(self) -> None:
        """Find the premium on quick plans, before the search. The last that was enough, or a clear gain, holds.

        A quick plan has poor production days, so its depots have no limit. A premium is at least what it takes to
        bring goods at all, or the search would rather leave whole stores out.
        """
        if not self._target:
            return
        model, rules, sources = (
            self._encoding.model,
            self._encoding.model.rules.copy(),
            self._encoding.model.sources.copy(),
        )
        rules["stocked"], sources["stocked"], sources["capacity"] = False, False, 0.0
        quick = Searcher(self._encoding, [self._run.seed], model._replace(rules=rules, sources=sources))
        # Where too much costs nothing, no price on too little would move a level.
        token, products = self._dear / 100 * (self._usual == 0), model.goods.products
        products["waste_cost"] = np.maximum(products["waste_cost"], token)
        self._lines["holding"] = np.where(self._lines["holding"] > 0, self._lines["holding"], token / 10)
        self._set(np.where(self._usual > 0, 0.0, self._dear / 4))
        premium, fewest, supplying = self._premium, np.inf, 0.0
        for _ in range(_ROUNDS):
            quick.recost(quick.state)
            quick.start(())
            quick.anneal(5 * len(self._lines), quick.scales.visit / 20)
            state, lost = quick.state, quick.state.goods.lost.sum(axis=0)
            supplying = max(
                supplying, state.totals["cost"][0] + state.totals["lease"][0] - state.shelves["cost"].sum()
            )
            premium = np.where((lost <= self._allowed) | (lost < _GAIN * fewest), self._premium, premium)
            fewest = np.minimum(fewest, lost)
            is_done = (
                self._is_settled(lost) or self._run.share() > _PRICING_SHARE or self._run.watch.stopped()
            )
            self._adjust(lost)
            if is_done:
                break
        supplying += model.sources["setup"].sum() * rules["days"][0] / 2
        least = (
            2 * supplying / (model.needs["demand"].sum() or 1.0) * model.goods.products["size"] - self._usual
        )
        self._set(np.where(premium > 0, np.maximum(premium, least), 0.0))

    def run_before_finish(self) -> Run:
        """The same run, with a time limit that leaves some time to judge the plans on draws."""
        seconds = self._run.budget.seconds
        return replace(self._run, budget=Budget(seconds * (1 - _FINISHING_SHARE))) if seconds else self._run

    def _set(self, premium: Floats) -> None:
        self._premium, self._lines["lost_cost"] = premium, self._true_costs + premium

    def _is_settled(self, lost: Floats) -> bool:
        is_more_than_needed = (lost < _NEAR_ENOUGH * self._allowed) & (self._premium > 0)
        return not ((lost > self._allowed) | is_more_than_needed).any()

    def _adjust(self, lost: Floats) -> None:
        """As for a newsvendor, the sales that are lost go about inversely to what one costs."""
        factor = np.clip(lost / (_AIM * self._allowed), 0.1, 5.0)
        premium = np.clip((self._usual + self._premium) * factor - self._usual, 0.0, 20 * self._dear)
        self._set(np.where((self._premium > 0) | (lost > self._allowed), premium, 0.0))

    def finish(self, searcher: Searcher) -> Plan:
        """The best plan, with its levels tuned to the target on draws."""
        tried = []
        for number in range(_ROUNDS):
            plans = self._plans(searcher)
            if len(plans) == 1 and not self._target:
                return plans[0]
            key, lost, plan = min((self._judged(plan) for plan in plans), key=lambda each: each[0])
            tried.append((key, number, plan))
            is_late = (
                not key[1] and self._run.budget.seconds and self._run.elapsed > 1.2 * self._run.budget.seconds
            )
            if not self._target or self._is_settled(lost) or is_late or self._run.watch.stopped():
                break
            if not self._tune(searcher, lost) and key[1]:  # It takes other visits, or more production days.
                self._adjust(lost)
                searcher.recost(searcher.best)
                for cooling in (5, 20, 100):
                    searcher.anneal(30 * len(self._lines), searcher.scales.visit / cooling)
        return min(tried)[2]

    def _tune(self, searcher: Searcher, lost: Floats) -> bool:
        """Choose the levels afresh, by the search's estimate of lost sales as corrected by those of the draws.

        Says whether that settles it. Higher levels that gain nothing, as the goods run out, are taken back.
        """
        correction = np.clip(lost / (searcher.best.goods.lost.sum(axis=0) + 1e-9), 0.5, 3.0)
        for _ in range(_ROUNDS):
            state, premium, missed = copy_state(searcher.best), self._premium, self._missed(lost)
            self._adjust(lost)
            searcher.recost(state, reload=True)
            searcher.recost(searcher.state)
            lost = correction * searcher.best.goods.lost.sum(axis=0)
            if 0 < missed <= self._missed(lost):
                self._set(premium)
                searcher.recost(state)
                return False
            if self._is_settled(lost):
                return True
        return False

    def _missed(self, lost: Floats) -> float:
        return float(np.maximum(lost - self._allowed, 0.0).sum()) if self._target else 0.0

    def _plans(self, searcher: Searcher) -> list[Plan]:
        """The search's plan, and the same with the levels that it cut to fit a truck left whole.

        On the day, loads are cut where they earn least. That is often better than a cut fixed beforehand.
        """
        best, whole = searcher.best, self._uncut(searcher.best)
        plan = plan_of(self._encoding, best)
        if np.allclose(whole.goods.loads["level"], best.goods.loads["level"], equal_nan=True):
            return [plan]
        return [plan, plan_of(self._encoding, whole, like=plan)]

    def _uncut(self, state: State) -> State:
        model, whole = self._encoding.model, copy_state(state)
        trucks = model.trucks.copy()
        trucks["capacity"] = np.inf
        roomy = model._replace(trucks=trucks, goods=model.goods._replace(limits=model.goods.limits + np.inf))
        helper = Searcher(self._encoding, [self._run.seed], roomy)
        helper.recost(state, reload=True)
        whole.goods.loads[:] = helper.state.goods.loads
        return whole

    def _judged(self, plan: Plan) -> tuple[tuple[float, float, float], Floats, Plan]:
        """A key that is smaller for the better plan, and the sales that it may lose, by product."""
        scenario = self._encoding.scenario
        accounts = books(scenario, plan)
        trips = [trip for _, trip in accounts.trips]
        runs = live_runs(scenario, trips, accounts.opening, accounts.depots, accounts.costs, self._demand)
        by_run = runs.shelves.lost.sum(axis=(2, 3))
        lost = by_run.mean(axis=0) + 3.5 * by_run.std(axis=0) / len(by_run) ** 0.5
        profit = runs.revenue.sum(axis=(1, 2)) - sum(runs.costs.values())
        return (round(shortfall(accounts), 6), self._missed(lost), -float(profit.mean())), lost, plan
