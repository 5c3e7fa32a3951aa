"""What-if analyses of any study: a slider's new plan, sweeps, methods side by side, and safety stock."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from engine.delivery.study import overrule
from engine.packing import pack_result, unpack_result
from engine.scenario import Key, Overrides, Scenario
from engine.service.analyses import Analysis, digest
from engine.service.answers import Answer, pack_answer, unpack_answer
from engine.service.desk import Desk
from engine.solving import Budget
from engine.studies import Results, find_study, missing_inputs
from engine.whatif import trial
from engine.whatif.differences import differences
from engine.whatif.genetic_gaps import Gap, genetic_gaps
from engine.whatif.genetic_gaps import cases as gap_cases
from engine.whatif.inputs import PRESETS, dial, is_filled, is_priced, numeric_keys, usual_keys
from engine.whatif.methods import Entry, compare_methods
from engine.whatif.points import Point, Search, solve_points
from engine.whatif.safety import Safety, plan_safety_stock, with_target
from engine.whatif.storage import Sized, size_storage, with_sizes
from engine.whatif.stress import DEFAULT_SPREAD, Stress, stress_test
from engine.whatif.sweep import Axis, grid, sweep_rows
from engine.whatif.tornado import Swing, swings, tornado_changes, tornado_rows
from engine.whatif.trial import SLIDER_SECONDS, replanned

__all__ = [
    "DEFAULT_SPREAD",
    "PRESETS",
    "Axis",
    "Gap",
    "Point",
    "Safety",
    "Sized",
    "Stress",
    "Swing",
    "as_planned",
    "dial",
    "differences",
    "gap_cases",
    "gaps",
    "grid",
    "is_filled",
    "is_priced",
    "keys_for",
    "methods",
    "new_plan",
    "numeric_keys",
    "points",
    "safety_stock",
    "storage_sizes",
    "stress_test",
    "sweep_rows",
    "swings",
    "tornado_changes",
    "tornado_rows",
    "usual_keys",
    "with_sizes",
]

_SAFETY_BUDGET = Budget()
_USUAL_OF_A_PRODUCT = ("demand", "price", "unit_cost", "shelf_life", "pack", "demand_sd")


def keys_for(scenario: Scenario, study: str, product: int | None) -> tuple[list[Key], list[Key]]:
    """The usual inputs and the others: one product's own, or those that all products share.

    The other studies plan for one product anyway, and list every input together.
    """
    only = None if product is None else scenario.goods.ids[product]
    keys = [key for key in numeric_keys(scenario, study) if key.only == only or study != "delivery"]
    if only is None:
        usual = usual_keys(scenario, study)
    else:
        own = {key.input.name: key for key in keys if is_filled(scenario, key)}
        usual = [own[name] for name in _USUAL_OF_A_PRODUCT if name in own]
    return usual, [key for key in keys if key not in usual]


def as_planned(results: Results, changed: Scenario) -> Results:
    """The same decisions on the changed scenario's ledger. A load that is topped up follows the new demand."""
    result = next(iter(results.values()))
    if result.study == "delivery" and not missing_inputs(result.study, changed):
        results = {None: replace(result, plan=overrule.under(changed, result.plan))}
    return trial.as_planned(results, changed)


def _pack_new_plan(options: Any, results: Results) -> dict[str, Any]:
    return pack_answer(Answer(results, options))


def new_plan(name: str, study: str, before: Answer, changed: Scenario) -> Analysis[Answer]:
    """A slider's answer: a short search from today's plan. Only the plan is remembered, not the scenario."""
    return Analysis(
        name=name,
        title="A slider's new plan",
        inputs=digest(changed, list(before.plans.values()), before.options),
        call=partial(replanned, study, changed, before.plans, dict(before.options), SLIDER_SECONDS),
        pack=partial(_pack_new_plan, before.options),
        unpack=partial(unpack_answer, study, changed),
        compiled=study,
        lasting=False,
    )


def _pack_points(found: Sequence[Point]) -> list[dict[str, Any]]:
    return [asdict(replace(point, plan=None)) for point in found]


def points(
    desk: Desk,
    title: str,
    study: str,
    scenario: Scenario,
    changes: Sequence[Overrides],
    mode: str | None,
    budget: Budget,
    start: Answer | None,
) -> Analysis[list[Point]]:
    """The points of a sweep or a tornado chart, each searched from the plan `start`."""
    search = Search(study, mode, budget=budget, starts=start.plans if start else {})
    return Analysis(
        name=f"{study}.{title}",
        title=title,
        inputs=digest(scenario, changes, mode, budget),
        basis=digest(list(search.starts.values())),
        call=partial(solve_points, scenario, changes, search, journal=desk.folder / "points"),
        pack=_pack_points,
        unpack=lambda packed: [Point(**point) for point in packed],
        compiled=study,
    )


def _pack_entries(entries: Sequence[Entry]) -> list[Any]:
    return [[entry.method, entry.result and pack_result(entry.result), entry.refusal] for entry in entries]


def methods(study: str, scenario: Scenario, seconds: float) -> Analysis[list[Entry]]:
    """Every method from scratch, with the same time and without locks."""

    def unpack(packed: list[Any]) -> list[Entry]:
        return [
            Entry(name, result and unpack_result(study, scenario, result), why)
            for name, result, why in packed
        ]

    return Analysis(
        name=f"{study}.methods",
        title="Comparing the methods",
        inputs=digest(scenario, seconds),
        call=partial(compare_methods, study, scenario, list(find_study(study).methods), seconds),
        pack=_pack_entries,
        unpack=unpack,
        compiled=study,
    )


def _pack_gaps(found: Sequence[Gap]) -> list[dict[str, Any]]:
    return list(map(asdict, found))


def gaps(scenario: Scenario, budget: Budget) -> Analysis[list[Gap]]:
    """Park's figure 3, with the same budget for both methods."""
    return Analysis(
        name="delivery.gaps",
        title="The genetic algorithm's gaps",
        inputs=digest(scenario, budget),
        call=partial(genetic_gaps, scenario, budget, budget),
        pack=_pack_gaps,
        unpack=lambda packed: [Gap(**gap) for gap in packed],
        compiled="delivery",
    )


def _pack_sized(sized: Sized) -> dict[str, Any]:
    return {"today": pack_result(sized.today), "best": pack_result(sized.best), "sizes": sized.sizes}


def storage_sizes(answer: Answer, budget: Budget) -> Analysis[Sized]:
    """The stores' best storage, searched from the delivery plan that stands and within its locks."""

    def unpack(packed: dict[str, Any]) -> Sized:
        sized = with_sizes(answer.scenario, packed["sizes"])
        today = unpack_result("delivery", answer.scenario, packed["today"])
        return Sized(today, unpack_result("delivery", sized, packed["best"]))

    return Analysis(
        name="delivery.storage",
        title="Finding the best storage",
        inputs=digest(answer.scenario, answer.options, budget),
        basis=digest(list(answer.plans.values())),
        call=partial(size_storage, answer.results[None], dict(answer.options), budget),
        pack=_pack_sized,
        unpack=unpack,
        compiled="delivery",
    )


def _pack_safety(safety: Safety) -> dict[str, Any]:
    return {
        "about": {name: getattr(safety, name) for name in ("target", "stopped", "exhausted")},
        "plan": pack_result(safety.after.planned) if safety.changed else None,
        "seed": safety.after.seed,
    }


def safety_stock(tested: Stress, target: float) -> Analysis[Safety]:
    """An answer that was kept with raised minimum stocks has another digest, and so is never read."""
    planned, runs = tested.planned, len(tested.profit)

    def unpack(packed: dict[str, Any]) -> Safety:
        before = after = tested.repeated(planned, packed["seed"])
        if packed["plan"]:
            new = unpack_result("delivery", with_target(tested, target), packed["plan"])
            after = tested.repeated(new, packed["seed"])
        return Safety(before=before, after=after, **packed["about"])

    return Analysis(
        name="delivery.safety",
        title="Planning with safety stock",
        inputs=digest(planned.scenario, planned.plan, runs, tested.spread, tested.for_all, target, "levels"),
        call=partial(plan_safety_stock, tested, target, budget=_SAFETY_BUDGET),
        pack=_pack_safety,
        unpack=unpack,
        compiled="delivery",
    )
