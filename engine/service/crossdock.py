"""The cross-dock study's own analyses: fleets, lead times, discounts, spoilage and the paper's algorithms."""

from collections.abc import Sequence
from dataclasses import fields
from functools import partial
from typing import Any

from engine.crossdock.study import (
    FLEET_COLUMNS,
    GOALS,
    LINES,
    STUDY,
    TODAY,
    Blindness,
    Case,
    Costed,
    CrossdockAccounts,
    Fleets,
    Load,
    Range,
    best_total,
    cost_cases,
    discount_cases,
    fleet_cases,
    ignore_spoilage,
    lead_time_cases,
    likest_truck,
    race,
    read_fleets,
    rounded_up,
    suggested_fleets,
    with_fleet,
    without_spoilage,
)
from engine.service.analyses import Analysis, digest
from engine.service.desk import Desk
from engine.service.scenarios import State
from engine.solving import Budget, Result, Watch
from engine.studies import Results

__all__ = [
    "FLEET_COLUMNS",
    "GOALS",
    "LINES",
    "TODAY",
    "Blindness",
    "Case",
    "Costed",
    "CrossdockAccounts",
    "Fleets",
    "Load",
    "Range",
    "algorithms",
    "discount_cases",
    "fleet_cases",
    "lead_time_cases",
    "likest_truck",
    "planned_cases",
    "proven_total",
    "read_fleets",
    "rounded_up",
    "spoilage",
    "suggested_fleets",
    "with_fleet",
]

Packed = list[dict[str, Any]]


def _pack(budget: Budget, costed: Sequence[Costed]) -> Packed:
    return [
        {
            "scenario": each.case.scenario.fingerprint,
            "label": each.case.label,
            "mode": each.mode,
            "plan": STUDY.pack_plan(each.plan),
            "gap": each.gap,
            "bounds": each.bounds,
            "seconds": budget.seconds,
        }
        for each in costed
    ]


def _costed(case: Case, packed: dict[str, Any]) -> Costed:
    return Costed.of(case, packed["mode"], STUDY.unpack_plan(packed["plan"]), packed)


def _as_costed(result: Result) -> Costed:
    return Costed.of(Case("", "", result.scenario), str(result.mode), result.plan, result.details)


def proven_total(result: Result) -> Range:
    """A plan's total cost, and what is proven of the total of its mode's best plan."""
    return best_total(result.accounts, result.details.get("gap"), result.details.get("bounds", {}))


def _unpack(cases: Sequence[Case], modes: Sequence[str], packed: Packed) -> list[Costed]:
    """The plans that belong to these cases, in the cases' order."""
    plans = {(each["scenario"], each["mode"]): each for each in packed}
    wanted = ((case, plans.get((case.scenario.fingerprint, mode))) for case in cases for mode in modes)
    return [_costed(case, each) for case, each in wanted if each]


def _cost_cases(
    cases: Sequence[Case],
    modes: Sequence[str],
    budget: Budget,
    known: Packed,
    starts: Sequence[Any],
    *,
    watch: Watch,
) -> list[Costed]:
    return cost_cases(cases, modes, budget, known=_unpack(cases, modes, known), starts=starts, watch=watch)


def planned_cases(
    desk: Desk,
    state: State,
    title: str,
    results: Results,
    cases: Sequence[Case],
    modes: Sequence[str],
    budget: Budget,
) -> Analysis[list[Costed]]:
    """Each case in each mode. One that an earlier run planned with as much time is taken over.

    The scenario as it stands is not planned again: it has the plans of `results`, so that it has one cost everywhere.
    """
    name = f"crossdock.{title}"
    known = [
        each
        for run in desk.analyses.earlier(state, name)
        for each in run
        if each["seconds"] == budget.seconds
    ]
    own = _pack(budget, [_as_costed(results[mode]) for mode in modes])
    starts = [result.plan for result in results.values()]
    return Analysis(
        name=name,
        title=title,
        inputs=digest([(case.label, case.series, case.scenario) for case in cases], budget, own),
        call=partial(_cost_cases, cases, modes, budget, known + own, starts),
        pack=partial(_pack, budget),
        unpack=partial(_unpack, cases, modes),
    )


def _pack_blindness(budget: Budget, blind: Blindness) -> Packed:
    return _pack(budget, [getattr(blind, part.name) for part in fields(blind)])


def spoilage(result: Result, budget: Budget) -> Analysis[Blindness]:
    def unpack(packed: Packed) -> Blindness:
        scenarios = {each.fingerprint: each for each in (result.scenario, without_spoilage(result.scenario))}
        return Blindness(
            *(_costed(Case(each["label"], "", scenarios[each["scenario"]]), each) for each in packed)
        )

    aware = _as_costed(result)
    return Analysis(
        name="crossdock.spoilage",
        title="Planning as if nothing spoiled",
        inputs=digest(_pack(budget, [aware])),
        call=partial(ignore_spoilage, aware, budget),
        pack=partial(_pack_blindness, budget),
        unpack=unpack,
    )


def algorithms(result: Result, seed: int) -> Analysis[dict[str, dict[str, Any]]]:
    return Analysis(
        name="crossdock.algorithms",
        title="The two genetic algorithms",
        inputs=digest(result.scenario, result.mode, seed),
        call=partial(race, result.scenario, str(result.mode), seed),
    )
