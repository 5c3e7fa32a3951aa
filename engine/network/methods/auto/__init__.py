"""`auto`: open, close and swap sites, and price each layout with real routes under the capacities.

It first runs the paper's loop and prices today's sites. Both designs enter its race, so it is behind neither.
"""

from dataclasses import replace
from typing import Any

from engine.network.methods import iterative
from engine.network.methods.auto.pricing import Priced, Pricer
from engine.network.methods.auto.race import Race
from engine.network.methods.candidates import Candidates
from engine.network.methods.simulation import compile_simulation
from engine.network.methods.starts import adapted
from engine.network.model.accounts import NetworkAccounts
from engine.network.model.ledger import ledger
from engine.network.model.needs import missing
from engine.network.model.plan import Design
from engine.network.model.ranking import brief, rank
from engine.network.model.scenarios import as_today
from engine.scenario import Scenario, Site
from engine.solving import Found, Run

_QUICK_SECONDS = 3.0
"""A search from an earlier design with no more time than this, as for a slider, spends it all on the design."""
_LOOP_SHARE, _TODAY_SHARE, _SCOUT_SHARE, _CURVE_SHARE = 0.15, 0.08, 0.3, 0.1
_LOOP_SECONDS_A_PAIR = 2e-4
"""Roughly the least that one round of the loop takes, for each pair of store and depot."""
_SETUP_SECONDS_A_PAIR = 2e-7
"""Roughly what it takes to set a search up, for each pair of sites."""


def warm_up() -> None:
    """Compile the searches of both methods, or load them from the cache."""
    Pricer(
        Candidates(Scenario((Site("depot", role="depot", x=0, y=0), Site("store", x=1, y=0, demand=1))))
    ).compile()
    compile_simulation()


def solve(scenario: Scenario, run: Run) -> Found[Design]:
    run.say("Preparing the search")
    warm_up()
    run.begin()
    pricer = Pricer(Candidates(scenario))
    details: dict[str, Any] = {}
    rivals = [] if run.start is None else [adapted(pricer.candidates, run.start)]
    quick = run.start is not None and run.remaining <= _QUICK_SECONDS
    if not quick:
        rivals += _paper_design(pricer.candidates, run, details)
    today = None if quick else _today_design(scenario, run.part(_TODAY_SHARE))
    rivals += [adapted(pricer.candidates, today)] if today else []

    race = _race(pricer, rivals, run, quick)
    finalists = [pricer.design(each) for each in _finalists(race, quick)]
    costed = sorted(((ledger(scenario, d), d) for d in (*finalists, *rivals)), key=lambda each: rank(each[0]))
    best, design = costed[0]
    details["designs_priced"] = len(race.priced)
    if not quick:
        details["by_count"] = _by_count([accounts for accounts, _ in costed])
    if today:
        details["today"] = brief(_today_accounts(scenario, today, [accounts for accounts, _ in costed]))
    return Found(_with_rules(design, best), details=details)


def _race(pricer: Pricer, rivals: list[Design], run: Run, quick: bool) -> Race:
    reporter = _Reporter(pricer, run)
    race, starts = Race(pricer, reporter), [pricer.from_design(rival) for rival in rivals]
    if run.start is not None:
        race.polish(starts[:1] * run.workers, run.part(0.2 if quick else 0.05))
    race.scout(starts, run.part(_SCOUT_SHARE))
    if not quick:
        race.firm_up(run.part(_CURVE_SHARE))
    # Leave the ledger the time that it will need for the finalists.
    reserve = reporter.ledger_seconds * (len(_finalists(race, quick)) + len(rivals) + 3)
    share = max(1 - reserve / (run.remaining or 1.0), 0.5) if run.budget.seconds else 1 - _SCOUT_SHARE
    race.contest(run.part(share))
    return race


def _finalists(race: Race, quick: bool) -> list[Priced]:
    """The search reads stock costs off a grid, so the ledger has the last word among the leaders."""
    return list(
        {each.layout: each for each in race.leaders(3) + ([] if quick else race.best_by_count())}.values()
    )


class _Reporter:
    """Passes better designs on to the watcher, in the ledger's figures, as often as that is cheap."""

    def __init__(self, pricer: Pricer, run: Run) -> None:
        self.pricer, self.run = pricer, run
        self.ledger_seconds = self._next = 0.0

    def __call__(self, priced: Priced) -> None:
        if (began := self.run.elapsed) >= self._next:
            accounts = ledger(self.pricer.candidates.scenario, self.pricer.design(priced))
            self.run.report(accounts.profit, accounts.cost, feasible=accounts.feasible)
            self.ledger_seconds = self.run.elapsed - began
            self._next = began + 10 * self.ledger_seconds


def _paper_design(candidates: Candidates, run: Run, details: dict[str, Any]) -> list[Design]:
    """The loop's design, unless a time limit leaves no room for even one round. Its records go into `details`."""
    part = run.part(_LOOP_SHARE if run.budget.seconds else 1.0)
    if part.remaining < _LOOP_SECONDS_A_PAIR * len(candidates.stores) * len(candidates.depots):
        return []
    found = iterative.loop(candidates.scenario, part)
    run.history += part.history
    details |= {name: found.details[name] for name in ("rounds", "ending", "settled")}
    return [replace(found.plan, rules={})]


def _today_design(scenario: Scenario, run: Run) -> Design | None:
    """The best routes from today's sites, so that a saving is the sites' own and not that of better routes."""
    today = as_today(scenario)
    if any(missing(today)) or run.remaining < _SETUP_SECONDS_A_PAIR * len(scenario.sites) ** 2:
        return None
    race = Race(Pricer(Candidates(today)))
    race.scout([], run.part(0.1))
    race.contest(run.part(0.9 if run.budget.iterations else 1.0))
    return race.pricer.design(race.leaders(1)[0])


def _today_accounts(scenario: Scenario, design: Design, others: list[NetworkAccounts]) -> NetworkAccounts:
    """Today's sites on the best routes known for them, which the main search may have found."""
    today = as_today(scenario)
    accounts = [ledger(today, design)]
    for other in others:
        if all(today.site(each.site.id).status == "open" for each in (*other.depots, *other.plants)):
            plant_of = {depot.site.id: depot.supplier for depot in other.depots if depot.supplier}
            accounts.append(ledger(today, Design(tuple(each.route for each in other.routes), plant_of)))
    return min(accounts, key=rank)


def _by_count(ranked: list[NetworkAccounts]) -> list[dict[str, Any]]:
    """The best design found that keeps the rules, for each number of depots."""
    best = {len(accounts.depots): accounts for accounts in reversed(ranked) if accounts.feasible}
    return [brief(best[count]) for count in sorted(best)]


def _with_rules(design: Design, accounts: NetworkAccounts) -> Design:
    """The design with the ledger's best rules written in, so that they stay fixed when the inputs change."""
    rules = {name: each.stock.rule for name, each in accounts.open_sites.items() if each.stock.rule}
    return replace(design, rules=rules)
