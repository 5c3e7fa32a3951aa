"""`auto`: cycles, first days, tours and trims searched together, then each day's tours by PyVRP.

Short searches first rank a few periods, and longer ones refine the leaders. The ledger judges between them.
An iteration is one stage of annealing on each worker.
"""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from engine.chain.methods.auto.annealing import COOL, HOT, Annealed, Annealer, Attempt, warm_up
from engine.chain.methods.auto.arrays import STEPS_A_STAGE
from engine.chain.methods.auto.periods import Choices
from engine.chain.methods.auto.polishing import polish
from engine.chain.methods.dispatch import Dispatch
from engine.chain.methods.orders import Calendar, due_on, length_of
from engine.chain.methods.route_book import RouteBook
from engine.chain.model.accounts import ChainAccounts
from engine.chain.model.comparison import standing
from engine.chain.model.ledger import ledger
from engine.chain.model.plan import FRANCHISE, Plan
from engine.chain.model.violations import OWN_CYCLE
from engine.scenario import InputError, Scenario
from engine.solving import Found, Run

_IDLE_ROUNDS = 4
"""A search has converged when so many full rounds in a row gain nothing."""
_KICKS = 16


class Candidate(NamedTuple):
    plan: Plan
    accounts: ChainAccounts
    calendar: Calendar | None = None
    """None for a plan that was handed in."""


def solve(scenario: Scenario, run: Run) -> Found[Plan]:
    """The best calendar found for `run.mode`. A regular chain starts from the franchise's plan."""
    choices = Choices(Dispatch(scenario, run.mode))
    run.say("Preparing the search")
    warm_up()
    run.begin()
    starts = [run.start, None if run.mode == FRANCHISE else _franchise_plan(scenario, run)]
    search = _Search(choices, run)
    for plan in filter(None, starts):
        search.consider(plan)
    return Found(search.best_plan())


def _franchise_plan(scenario: Scenario, run: Run) -> Plan | None:
    if FRANCHISE in run.earlier:
        return run.earlier[FRANCHISE]
    try:
        choices = Choices(Dispatch(scenario, FRANCHISE))
    except InputError:  # An owner needs no wholesale price, and picks cycles that fit the limits.
        return None
    return _Search(choices, run.part(0.03 if run.start else 0.15, mode=FRANCHISE), quiet=True).best_plan()


def best_rotation(dispatch: Dispatch, calendar: Calendar) -> Calendar:
    """The calendar turned so that goods wait least after the depot's purchase on day 1."""
    settings, days = dispatch.scenario.settings, length_of(calendar)
    if dispatch.weekly or not settings.stagger or settings.depot_orders != "whole_cycles":
        return calendar
    holding = np.zeros(days)
    for rhythm, delay in calendar.items():
        depot = dispatch.scenario.sites[dispatch.depot_of[rhythm.site]]
        holding[delay :: rhythm.days] += depot.holding_cost * rhythm.orders[0].quantity
    turn = min(range(days), key=lambda turn: np.roll(holding, -turn) @ np.arange(days))
    return {rhythm: (delay - turn) % rhythm.days for rhythm, delay in calendar.items()}


def enter_in_book(book: RouteBook, annealed: Annealed) -> Calendar:
    """Offer an attempt's tours to the book, and give its calendar in its best rotation."""
    for day, tours in annealed.tours.items():
        book.offer(due_on(annealed.calendar, day), tours)
    return best_rotation(book.dispatch, annealed.calendar)


class _Search:
    def __init__(self, choices: Choices, run: Run, *, quiet: bool = False) -> None:
        self.choices, self.dispatch, self.run, self.quiet = choices, choices.dispatch, run, quiet
        self.annealer, self.book = Annealer(self.dispatch), RouteBook(self.dispatch)
        self.periods = choices.periods
        self.candidates: list[Candidate] = []
        self.steps = self.attempts = 0
        # Beyond this, another attempt does more good than a longer one.
        self.full_steps = 1000 + 30 * len(self.dispatch.stores) ** 2

    @property
    def best(self) -> Candidate:
        return self.candidates[0]

    def consider(self, plan: Plan, calendar: Calendar | None = None) -> None:
        known = next((each.accounts for each in self.candidates if each.plan == plan), None)
        accounts = known or ledger(self.dispatch.scenario, plan, self.dispatch.mode)
        self._add(Candidate(plan, accounts, calendar))

    def best_plan(self) -> Plan:
        if self.run.start:  # It may only need mending, and then leads the rounds that follow.
            self._round([self._again(self.best, COOL)], share=0.1, effort=0.1)
            self.candidates = [c for c in self.candidates if c.calendar or self._may_stand(c)]
        if len(self.periods) > 1:
            self._round([Attempt(period, None) for period in self.periods], share=0.15, effort=0.15)
            self._round(self._challengers(), share=0.2, effort=0.5)
        idle, heat = 0, COOL if self.run.start else HOT
        while idle < _IDLE_ROUNDS:
            before = self._standing()
            if not self._refine(heat):
                break
            idle, heat = 0 if self._standing() > before else idle + 1, HOT
        self._polish()
        return self.best.plan

    def _standing(self) -> tuple[float, ...]:
        """The leader's, without the noise of rounding."""
        return tuple(round(part, 6) for part in standing(self.best.accounts)) if self.candidates else ()

    def _again(self, candidate: Candidate, heat: float, *, tours_only: bool = False) -> Attempt:
        return Attempt(self.choices.period_of(candidate.accounts), candidate.plan, heat, tours_only)

    def _may_stand(self, candidate: Candidate) -> bool:
        """Whether a plan that was handed in is one that the search could have made.

        A franchise's cycles follow from the inputs, so a plan with others is none of its plans, whatever it earns.
        The limit on trims is the search's, not the ledger's.
        """
        if any(violation.rule == OWN_CYCLE for violation in candidate.accounts.violations):
            return False
        deliveries = (each for account in candidate.accounts.stores.values() for each in account.deliveries)
        return all(delivery.trimmed <= self.dispatch.trim_limit for delivery in deliveries)

    def _challengers(self) -> list[Attempt]:
        """The leader in the multiples of its period, which offer more cycles, and the best of each length."""
        leader = self.best.plan
        wider = [p for p in self.periods if p.days > leader.days and p.days % leader.days == 0]
        rivals = [self._again(rival, COOL) for rival in self.candidates if rival.calendar]
        return [*(Attempt(period, leader, COOL) for period in wider[:2]), *rivals][:4]

    def _refine(self, heat: float) -> bool:
        """Search from the leader, then around it, then its tours alone. Says whether the budget sufficed."""
        workers = self.run.workers
        attempt = self._again(self.best, heat) if self.candidates else Attempt(self.periods[0], None)
        whole = self._round([attempt] * workers, share=0.85, effort=1.0)
        if self.choices.fixed:
            return whole
        if whole and (kicks := self._kicks()):
            self._round(kicks, share=0.9, effort=0.2)
        attempt = self._again(self.best, COOL, tours_only=True)
        return self._round([attempt] * workers, share=0.6, effort=0.3) and whole

    def _kicks(self) -> list[Attempt]:
        """Attempts that each deny one store its present days.

        Annealing tends to settle on the same calendar each time. These reach the ones next to it, which pay
        only after several tours have changed as well.
        """
        attempt, calendar = self._again(self.best, COOL), self.best.calendar or {}
        movable = [
            each for each in calendar.items() if self.choices.is_free(each[0].site, attempt.period.days)
        ]
        drawn = np.random.default_rng([self.run.seed, self.attempts]).permutation(len(movable))[:_KICKS]
        return [attempt._replace(banned=movable[at]) for at in drawn]

    def _round(self, attempts: Sequence[Attempt], share: float, effort: float) -> bool:
        """Anneal on a share of the remaining budget. Says whether that was enough for the whole effort."""
        run, turns = self.run, math.ceil(len(attempts) / self.run.workers)
        wanted = steps = max(round(self.full_steps * effort), 1)
        if run.budget.iterations:
            left = max(run.budget.iterations * STEPS_A_STAGE - self.steps, 0)
            steps = min(wanted, int(left * share / turns))
        seconds, taken = max(run.remaining * share / turns, 1e-3), [wanted]
        with ThreadPoolExecutor(run.workers) as pool:
            for turn in range(turns):
                if run.done() and any(candidate.calendar for candidate in self.candidates):
                    return False
                batch = [
                    attempt._replace(steps=steps, seconds=seconds, seed=(run.seed, self.attempts + at))
                    for at, attempt in enumerate(attempts[turn * run.workers : (turn + 1) * run.workers])
                ]
                results = list(
                    pool.map(lambda each: self.annealer.run(self.choices, each, self._stopped), batch)
                )
                self.attempts += len(batch)
                self.steps += max(annealed.steps for annealed in results)
                for annealed in results:
                    taken.append(annealed.steps)
                    calendar = enter_in_book(self.book, annealed)
                    self.consider(self.book.plan(calendar), calendar)
        return min(taken) >= wanted

    def _polish(self) -> None:
        calendar = next(candidate.calendar for candidate in self.candidates if candidate.calendar)
        if not self.run.done():
            polish(self.book, calendar, self.run.part(0.8))
        self.consider(self.book.plan(calendar), calendar)

    def _add(self, candidate: Candidate) -> None:
        """Keep the best candidate of each length, the best of all first."""
        ranked = sorted([candidate, *self.candidates], key=lambda c: standing(c.accounts), reverse=True)
        firsts = {(c.plan.days, c.calendar is None): at for at, c in reversed(list(enumerate(ranked)))}
        self.candidates = [ranked[at] for at in sorted(firsts.values())]
        self._report()

    def _report(self) -> None:
        if self.candidates and not self.quiet:
            best = self.best.accounts
            self.run.report(best.profit, best.cost, self.steps // STEPS_A_STAGE, feasible=best.feasible)

    def _stopped(self) -> bool:
        self._report()
        return self.run.done()
