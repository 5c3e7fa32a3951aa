"""The analyses of the paper's section 3.2. `budget` is for each plan, and each finished part goes to `watch`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.crossdock.analyses.cases import Case, Costed, without_spoilage
from engine.crossdock.analyses.ranges import Range
from engine.crossdock.model.modes import settle
from engine.crossdock.model.needs import missing
from engine.crossdock.model.plan import Plan
from engine.scenario import Scenario
from engine.solving import Budget, Found, Progress, Run, Watch

PAPERS_GENERATIONS = 175


class _Step(Watch):
    """Reports one search as step `done` + 1 of `steps`."""

    def __init__(self, watch: Watch, label: str, done: int, steps: int) -> None:
        self._watch, self._label, self._done, self._steps = watch, label, done, steps

    def report(self, progress: Progress) -> None:
        label = f"Plan {self._done + 1} of {self._steps}: {self._label}"
        self._watch.report(
            Progress(progress.seconds, (self._done + progress.share) / self._steps, label=label)
        )

    def stopped(self) -> bool:
        return self._watch.stopped()


def _exact(scenario: Scenario, run: Run, floor: Plan | None = None) -> Found[Plan]:
    from engine.crossdock.methods import auto

    if any(missing(scenario)):  # More demand can leave a store with no lane in need; the ledger will say so.
        return Found(Plan())
    return auto.solve(scenario, run, floor.flows(scenario) if floor else None)


def cost_cases(
    cases: Sequence[Case],
    modes: Sequence[str],
    budget: Budget,
    *,
    known: Sequence[Costed] = (),
    starts: Sequence[Plan] = (),
    watch: Watch | None = None,
) -> list[Costed]:
    """Each case in each mode, as far as it gets before a stop. Cases that are `known` are not planned again.

    Every search starts from the plans found so far, which keeps noise from reversing a close comparison.
    """
    watch, costed = watch or Watch(), list[Costed]()
    at_hand = {(each.case.scenario, each.mode): each for each in known}
    for number, case in enumerate(cases):
        if all((case.scenario, mode) in at_hand for mode in modes):
            parts = [replace(at_hand[case.scenario, mode], case=case) for mode in modes]
        else:
            plans = [*starts, *(each.plan for each in costed if each.case.series == case.series)]
            steps = (
                _Step(watch, case.label, number * len(modes) + n, len(cases) * len(modes))
                for n in range(len(modes))
            )
            parts = _cost_case(case, modes, budget, plans, steps)
            if watch.stopped():
                break
        costed += parts
        for part in parts:
            watch.deliver(part)
    return costed


def _cost_case(
    case: Case, modes: Sequence[str], budget: Budget, plans: list[Plan], steps: Iterator[Watch]
) -> list[Costed]:
    found: dict[str, Found[Plan]] = {}
    for mode, step in zip(modes, steps, strict=True):
        earlier = {str(n): plan for n, plan in enumerate([*plans, *(each.plan for each in found.values())])}
        found[mode] = _exact(case.scenario, Run(budget, mode=mode, earlier=earlier, watch=step))
    settled = settle(case.scenario, found)
    return [Costed.of(case, mode, each.plan, each.details) for mode, each in settled.items()]


@dataclass(frozen=True)
class Blindness:
    """A plan made as if nothing spoiled: what it promised, what it really does, and its cost once topped up.

    The real plan runs short, so its cost alone would flatter it. `topped_up` keeps all of its shipments and adds
    the cheapest that meet demand and safety stock. `aware` is the plan that knows of spoilage.
    """

    promised: Costed
    real: Costed
    topped_up: Costed
    aware: Costed

    @property
    def extra_cost(self) -> Range:
        return self.topped_up.best.less(self.aware.best)


def ignore_spoilage(aware: Costed, budget: Budget, *, watch: Watch | None = None) -> Blindness:
    """Figures 10 to 12: the cost of planning as if nothing spoiled, against a plan that knows of it."""
    scenario, mode, watch = aware.case.scenario, aware.mode, watch or Watch()
    first, second = (
        Run(budget, mode=mode, watch=_Step(watch, label, n, 2))
        for n, label in enumerate(("as if nothing spoiled", "topping it up"))
    )
    keeping = without_spoilage(scenario)
    blind = _exact(keeping, first)
    topped_up = _exact(scenario, second, floor=blind.plan)
    return Blindness(
        Costed.of(Case("Spoilage ignored, on paper", "", keeping), mode, blind.plan, blind.details),
        Costed.of(Case("Spoilage ignored, as it turns out", "", scenario), mode, blind.plan, {}),
        Costed.of(
            Case("Spoilage ignored, then topped up", "", scenario), mode, topped_up.plan, topped_up.details
        ),
        replace(aware, case=Case("Spoilage planned for", "", scenario)),
    )


def race(
    scenario: Scenario,
    mode: str,
    seed: int = 0,
    generations: int = PAPERS_GENERATIONS,
    *,
    watch: Watch | None = None,
) -> dict[str, dict[str, Any]]:
    """Figures 8 and 17: each genetic algorithm's records, with its best cost after each generation as `curve`."""
    from engine.crossdock.methods import genetic

    records = {}
    algorithms = (
        ("genetic", "with the archive", genetic.solve),
        ("plain-genetic", "without it", genetic.solve_plain),
    )
    for number, (name, label, solve) in enumerate(algorithms):
        run = Run(
            Budget(iterations=generations), seed, mode=mode, watch=_Step(watch or Watch(), label, number, 2)
        )
        records[name] = {**solve(scenario, run).details, "seconds": run.elapsed}
    return records
