"""`iterative`: Ma and Davidrajuh's loop between a strategic and a tactical model (section 3, figure 1).

The paper stops when the design no longer changes, and returns the last. The loop can also cycle, so here it
stops at any design that it has met before, and returns the one that the ledger rates best.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.network.methods.candidates import NO_PLANT, Candidates
from engine.network.methods.iterative.catchment import Catchment
from engine.network.methods.iterative.feedback import first_parameters, next_parameters
from engine.network.methods.iterative.genetic import evolve_routes
from engine.network.methods.iterative.strategic import Configuration, configure
from engine.network.methods.options import LoopOptions
from engine.network.methods.simulation import Estimate, compile_simulation, simulate_rule
from engine.network.methods.starts import adapted
from engine.network.model.accounts import NetworkAccounts
from engine.network.model.ledger import ledger
from engine.network.model.plan import Design, Route, StockRule
from engine.network.model.ranking import brief, rank
from engine.network.model.stock import Stockists
from engine.network.model.timing import own_rules, store_stockists, timing_table
from engine.network.model.trips import trucks_needed
from engine.scenario import Floats, Scenario
from engine.solving import Found, Run

_ENDINGS = {
    "converged": "The paper's loop settled: round {next} chose the design of round {last} again.",
    "cycled": "The paper's loop began to cycle: round {next} chose the design of an earlier round.",
    "stopped": "The paper's loop was stopped after round {last}, before its design had settled.",
}


def solve(scenario: Scenario, run: Run) -> Found[Design]:
    compile_simulation()
    run.begin()
    return loop(scenario, run)


def loop(scenario: Scenario, run: Run) -> Found[Design]:
    """Configure, plan stock and routes, feed their costs back, and repeat."""
    options, candidates = LoopOptions(**run.options), Candidates(scenario)
    tactics = _Tactics(candidates, options, run)
    parameters = first_parameters(candidates, tactics.timing)
    if run.start is not None:  # The paper's "ongoing collaboration".
        parameters = next_parameters(
            candidates, ledger(scenario, adapted(candidates, run.start)), tactics.timing
        )
    seen: list[Configuration] = []
    rounds: list[tuple[Design, NetworkAccounts]] = []
    ending = "stopped"
    while not rounds or (len(rounds) < options.rounds and _time_for_another(run, len(rounds))):
        if rounds:
            parameters = next_parameters(candidates, rounds[-1][1], tactics.timing)
        configuration, finished = configure(
            candidates, parameters, _strategic_run(run), seen[-1] if seen else None
        )
        if configuration in seen:
            ending = "cycled" if configuration != seen[-1] else "converged" if finished else "stopped"
            break
        seen.append(configuration)
        design = tactics.design(configuration)
        rounds.append((design, ledger(scenario, design)))
        best = min((accounts for _, accounts in rounds), key=rank)
        run.report(best.profit, best.cost, feasible=best.feasible)
    design, _ = min(rounds, key=lambda each: rank(each[1]))
    details = {
        "rounds": [brief(accounts) for _, accounts in rounds],
        "ending": _ENDINGS[ending].format(last=len(rounds), next=len(rounds) + 1),
        "settled": ending != "stopped",
        "simulated": tactics.simulated(design),
    }
    return Found(design, notes=(str(details["ending"]),), details=details)


def _time_for_another(run: Run, rounds: int) -> bool:
    """A round that is cut very short would say nothing about the method."""
    return not run.done() and run.remaining > run.elapsed / rounds / 2


def _strategic_run(run: Run) -> Run:
    """Half the time that is left. An iteration limit counts generations, and would be too few nodes."""
    if run.budget.iterations is None:
        return run.part(0.5)
    return run.part(1.0, budget=replace(run.budget, iterations=500))


class _Tactics:
    """The tactical model (section 5). A site or catchment that comes again is not worked out again."""

    def __init__(self, candidates: Candidates, options: LoopOptions, run: Run) -> None:
        self.candidates, self.scenario, self.run = candidates, candidates.scenario, run
        self.tuning = options
        self._estimates: dict[tuple[int, float, float], Estimate] = {}
        self._routes: dict[tuple[Any, ...], list[Route]] = {}
        self.store_rules = self._simulate_stores(run.part(0.3))
        wanted = np.array(own_rules(self.scenario))
        for name, rule in self.store_rules.items():
            wanted[:, self.scenario.index[name]] = rule.reorder_point, rule.order_quantity
        self.timing: Floats = timing_table(self.scenario, (wanted[0], wanted[1]), candidates.longest_interval)

    def _simulate_stores(self, run: Run) -> dict[str, StockRule]:
        """Section 5.1. Stores that there is no time for follow the formula's rule."""
        stores, rules = store_stockists(self.scenario), {}
        for at in self.candidates.stores:
            if not run.done():
                rules[self.scenario.sites[at].id] = self._rule(
                    at, float(stores.mean[at]), float(stores.sd[at])
                )
        return rules

    def _rule(self, site: int, mean: float, sd: float) -> StockRule:
        if (site, mean, sd) not in self._estimates:
            stockist = Stockists.at(self.scenario, [site], np.array([mean]), np.array([sd]))
            seed = self.run.seed * len(self.scenario.sites) + site
            self._estimates[site, mean, sd] = simulate_rule(stockist, 0, seed, self.tuning.cycles)
        return self._estimates[site, mean, sd].rule

    def design(self, configuration: Configuration) -> Design:
        """Routes for each depot (section 5.2), then rules for the depots and plants (section 5.3)."""
        candidates, sites = self.candidates, self.scenario.sites
        working = [depot for depot, plant in enumerate(configuration.plant_of) if plant >= 0]
        routes: list[Route] = []
        plant_of, served = {}, {}
        for done, depot in enumerate(working):
            stores = configuration.stores_of(depot)
            routes += self._route(depot, stores, routes, self._routing_run(len(working) - done))
            served[candidates.depots[depot]] = list(stores)
            if (plant := candidates.plants[configuration.plant_of[depot]]) != NO_PLANT:
                plant_of[sites[candidates.depots[depot]].id] = sites[plant].id
                served[plant] = [*served.get(plant, ()), *stores]
        rules = {
            store: self.store_rules[store] for r in routes for store in r.stores if store in self.store_rules
        }
        for site, below in served.items():
            mean, sd = float(candidates.demand[below].sum()), float(candidates.variance[below].sum() ** 0.5)
            rules[sites[site].id] = self._rule(site, mean, sd)
        return Design(tuple(routes), plant_of, rules)

    def _routing_run(self, depots_left: int) -> Run:
        return self.run.part(1.0 if self.run.budget.iterations else 0.7 / depots_left)

    def _route(self, depot: int, stores: tuple[int, ...], others: list[Route], run: Run) -> list[Route]:
        candidates, taken = self.candidates, trucks_needed(others)
        vehicles = candidates.vehicles_at(depot) or self.scenario.fleet
        trucks = {vehicle: vehicle.fleet_size - taken[vehicle.name] for vehicle in vehicles}
        key = depot, stores, *trucks.values()
        if key not in self._routes:
            sites = [candidates.stores[store] for store in stores]
            area = Catchment(self.scenario, candidates.depots[depot], sites, trucks, self.timing)
            self._routes[key] = evolve_routes(area, self.tuning, run)
        return self._routes[key]

    def simulated(self, design: Design) -> dict[str, dict[str, float]]:
        """By site, the simulated cost a day of the design's rule, and the half-width of its confidence interval."""
        return {
            name: {"cost": estimate.cost, "half_width": estimate.half_width}
            for (site, _, _), estimate in self._estimates.items()
            if design.rules.get(name := self.scenario.sites[site].id) is estimate.rule
        }
