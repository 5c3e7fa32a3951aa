"""How many trucks of which size: the analysis, and adopting one of its fleets."""

from dataclasses import asdict, replace
from functools import partial
from typing import Any

from engine.delivery.study import STUDY, Plan
from engine.scenario import NO_LIMIT, Scenario
from engine.service.analyses import Analysis, digest
from engine.service.answers import Answer
from engine.solving import Budget
from engine.studies import cost_plan
from engine.whatif.fleet_advice import AtWork, Costed, FleetAdvice, present_fleet, trucks_at_work
from engine.whatif.fleet_search import advise_fleet, fleet_refusals, loses_sales
from engine.whatif.fleets import Fleet, changed, is_capped, is_leased, neighbours, with_counts, with_fleet

__all__ = [
    "AtWork",
    "Costed",
    "Fleet",
    "FleetAdvice",
    "changed",
    "fleet_advice",
    "fleet_answer",
    "fleet_refusals",
    "is_capped",
    "is_leased",
    "loses_sales",
    "neighbours",
    "present_fleet",
    "trucks_at_work",
    "with_fleet",
]


def _pack(advice: FleetAdvice) -> dict[str, Any]:
    return {
        "counts": [None if v.count == NO_LIMIT else v.count for v in advice.scenario.fleet],
        "plans": [
            asdict(replace(each, plan=Plan())) | {"plan": STUDY.pack_plan(each.plan)} for each in advice.plans
        ],
        "searched": list(advice.searched.items()),
        "about": {name: getattr(advice, name) for name in ("method", "obstacle", "finished")},
    }


def _unpack(scenario: Scenario, packed: dict[str, Any]) -> FleetAdvice:
    counts = [NO_LIMIT if n is None else tuple(n) if isinstance(n, list) else n for n in packed["counts"]]
    plans = (
        each | {"plan": STUDY.unpack_plan(each["plan"]), "at_work": tuple(map(tuple, each["at_work"]))}
        for each in packed["plans"]
    )
    return FleetAdvice(
        with_counts(scenario, counts),
        plans=tuple(Costed(**each) for each in plans),
        searched={tuple(fleet): fault for fleet, fault in packed["searched"]},
        **packed["about"],
    )


def fleet_advice(
    scenario: Scenario, method: str, budget: Budget, seed: int = 0, start: Plan | None = None
) -> Analysis[FleetAdvice]:
    """It is kept whatever the counts, so that it outlasts the adoption of a fleet. Ask it what it `holds_for`."""
    return Analysis(
        name="delivery.fleet",
        title="Choosing the fleet",
        inputs=digest(with_counts(scenario, [NO_LIMIT] * len(scenario.fleet)), method, budget, seed),
        call=partial(advise_fleet, scenario, method, budget, seed, start),
        pack=_pack,
        unpack=partial(_unpack, scenario),
        compiled="delivery" if method == "auto" else None,
    )


def fleet_answer(advice: FleetAdvice, costed: Costed, adopted: Scenario) -> Answer:
    """A fleet's plan, on the scenario that has adopted the fleet."""
    return Answer({None: cost_plan("delivery", adopted, costed.plan, method=advice.method)})
