"""How many trucks of which size? A walk from fleet to fleet, while a neighbour is better."""

import time
from dataclasses import replace

from engine.delivery.study import STUDY, DeliveryAccounts, Plan
from engine.scenario import Problem, Scenario, refuse
from engine.solving import Budget, Progress, Watch
from engine.studies import run_study
from engine.whatif.fleet_advice import Costed, FleetAdvice, present_fleet, trucks_at_work
from engine.whatif.fleets import Fleet, fits, is_capped, is_leased, largest_fleet, neighbours, with_fleet

FILL_SLACK = 0.005
"""Where sales may be lost, no truck at all keeps the rules. So the fewest trucks that do must come this near to the
fill rate of as many as are wanted."""


def fleet_refusals(scenario: Scenario, method: str) -> list[Problem]:
    return STUDY.refusals(method, _lease_paid(scenario), {})


def advise_fleet(
    scenario: Scenario, method: str, budget: Budget, seed: int = 0, start: Plan | None = None, *, watch: Watch
) -> FleetAdvice:
    """Each fleet gets the whole budget. `start` is today's plan. After a stop, the advice is the best so far."""
    refuse(list(STUDY.missing(scenario)) or fleet_refusals(scenario, method))
    walk = _Walk(FleetAdvice(scenario, method), budget, seed, watch)
    today = walk.begin(start)
    while walk.advice.best is not None and not watch.stopped() and (waiting := walk.waiting(today)):
        walk.search(waiting)
    return replace(walk.advice, finished=not watch.stopped())


def loses_sales(scenario: Scenario) -> bool:
    """Whether a sale that is lost is a cost, and no broken rule."""
    return scenario.settings.lost_sales or scenario.settings.uncertain_demand


def _fill_rate(accounts: DeliveryAccounts) -> float:
    return (accounts.expected or accounts).fill_rate


def _lease_paid(scenario: Scenario) -> Scenario:
    """A given fleet's lease is paid whatever the plan, so its search should use every truck that helps."""
    return replace(scenario, vehicles=tuple(replace(vehicle, lease_cost=0.0) for vehicle in scenario.fleet))


class _Walk(Watch):
    """It is also the watch of each search, whose progress it passes on as part of the whole."""

    def __init__(self, advice: FleetAdvice, budget: Budget, seed: int, watch: Watch) -> None:
        self.advice, self._scenario = advice, advice.scenario
        self._budget, self._seed, self._watch = budget, seed, watch
        self._least_fill = 0.0
        self._path: list[Fleet] = []
        self._began, self._label = time.perf_counter(), "Planning with as many trucks as it takes"
        self._share, self._step = 0.0, 0.1

    def stopped(self) -> bool:
        return self._watch.stopped()

    def report(self, progress: Progress) -> None:
        share = self._share + self._step * progress.share
        self._watch.report(Progress(time.perf_counter() - self._began, share, label=self._label))

    def begin(self, start: Plan | None) -> Fleet | None:
        """Search with no limit on the fleet, and take in today's plan. Gives today's fleet, if there is a plan."""
        free = with_fleet(self._scenario, largest_fleet(self._scenario))
        if STUDY.refusals(self.advice.method, free, {}):
            free = _lease_paid(free)
        accounts, plan = self._solve(free, start)
        if accounts.feasible and loses_sales(self._scenario) and not is_leased(self._scenario):
            self._least_fill = _fill_rate(accounts) - FILL_SLACK
        obstacle = self._offer(plan, accounts)
        self.advice = replace(self.advice, obstacle=obstacle)
        if start is None:
            return None
        accounts = STUDY.ledger(self._scenario, start, None)
        self._offer(start, accounts)
        return present_fleet(self._scenario, trucks_at_work(accounts))

    def waiting(self, today: Fleet | None) -> list[Fleet]:
        """The fleets that still need a search, the next first. A step that has just gained is tried again."""
        best = self.advice.best
        assert best is not None
        if best not in self._path[-1:]:
            self._path.append(best)
        onward = tuple(2 * now - before for now, before in zip(best, self._path[-2:][0], strict=True))
        around = sorted([best, *neighbours(self._scenario, best)], key=lambda fleet: fleet != onward)
        fleets = dict.fromkeys([today, *around] if today else around)
        return [fleet for fleet in fleets if fleet not in self.advice.searched]

    def search(self, waiting: list[Fleet]) -> None:
        """Search the first, from the best plan that it can drive, or else from the best fleet's."""
        fleet, advice = waiting[0], self.advice
        self._label = f"Trying fleet {len(advice.searched) + 1}, with about {len(waiting) - 1} to follow"
        self._share += self._step
        self._step = (1 - self._share) / (len(waiting) + 1)
        near = advice.costed(fleet) or advice.costed(self._path[-1])
        accounts, plan = self._solve(
            _lease_paid(with_fleet(self._scenario, fleet)), near.plan if near else None
        )
        fault = self._offer(plan, accounts)
        if not self.stopped():  # A search that was cut short says nothing against its fleet.
            self.advice = replace(self.advice, searched={**advice.searched, fleet: fault})

    def _solve(self, scenario: Scenario, start: Plan | None) -> tuple[DeliveryAccounts, Plan]:
        self.report(Progress(0.0, 0.0))
        result = run_study(
            "delivery",
            scenario,
            method=self.advice.method,
            budget=self._budget,
            seed=self._seed,
            starts={None: start},
            watch=self,
        )[None]
        return result.accounts, result.plan

    def _offer(self, plan: Plan, found: DeliveryAccounts) -> str:
        """Keep a plan if it serves the stores on the trucks that it needs. Says why it does not with those it had."""
        scenario, at_work = self._scenario, trucks_at_work(found)
        needs = tuple(map(max, at_work))
        accounts = STUDY.ledger(with_fleet(scenario, needs), plan, None)
        limits = zip(scenario.fleet, needs, largest_fleet(scenario), strict=True)
        allowed = all(trucks <= most for vehicle, trucks, most in limits if is_capped(scenario, vehicle))
        if allowed and accounts.feasible and _fill_rate(accounts) >= self._least_fill:
            costed = Costed.of(plan, accounts)
            self.advice = replace(self.advice, plans=_undominated(self.advice.plans, costed))
        if found.violations:
            return found.violations[0].message
        if _fill_rate(found) < self._least_fill:
            most = self._least_fill + FILL_SLACK
            return f"It sells {_fill_rate(found):.1%} of the demand, and enough trucks sell {most:.1%}."
        return ""


def _undominated(plans: tuple[Costed, ...], new: Costed) -> tuple[Costed, ...]:
    """A plan is of no use beside one that needs no more trucks and earns as much before the lease."""

    def beats(one: Costed, other: Costed) -> bool:
        return fits(one.needs, other.needs) and one.merit + one.lease >= other.merit + other.lease - 1e-9

    if any(beats(old, new) for old in plans):
        return plans
    return *(old for old in plans if not beats(new, old)), new
