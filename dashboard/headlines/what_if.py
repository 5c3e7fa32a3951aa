"""The verdicts of a tornado chart, a sweep and a stress test. Where nothing has a price, they speak of cost."""

from collections.abc import Sequence

import numpy as np

from dashboard.charts.what_if import figure_name
from dashboard.headlines.headline import Figure, Headline, verb
from dashboard.text import changes_text, count, mode_name, money
from engine.scenario import Key, Scenario
from engine.scenario.problems import listed
from engine.service.expected import expected_of, on_average
from engine.service.whatif import Gap, Point, Safety, Stress, Swing, is_priced

_MOST_NAMED = 3


def tornado(ranked: Sequence[Swing], scenario: Scenario, *, priced: bool) -> str:
    if not ranked[0].base.feasible:
        mended = [end for swing in ranked for end in (swing.low, swing.high) if end.feasible]
        way_out = f" One was found with {_named(mended)}." if mended else ""
        return f"No plan that keeps every rule was found for today's inputs, so nothing is ranked.{way_out}"
    figure = figure_name([ranked[0].base], priced=priced)
    broken = [end for swing in ranked for end in swing.broken]
    lead = f"{'Each of these changes breaks' if broken[1:] else 'This change breaks'} the plan: {_named(broken)}."
    if not (others := [swing for swing in ranked if not swing.broken]):
        return lead
    if (top := others[0]).width < 0.005:
        return f"{lead} No other moves {figure}." if broken else f"None of these changes moves {figure}."
    most = f"{Key.parse(top.key).label} matters most: it moves {figure} over a range of {money(scenario, top.width)}."
    return f"{lead} Of the other inputs, {most}" if broken else most


def _named(points: Sequence[Point]) -> str:
    return listed([changes_text(point.overrides) for point in points], _MOST_NAMED)


def sweep(points: Sequence[Point], scenario: Scenario, *, priced: bool) -> str:
    feasible = [point.on_average for point in points if point.feasible]
    if not feasible:
        return "No plan that keeps every rule was found at any point."
    best = max(feasible, key=lambda point: point.profit or 0.0)
    amount = money(scenario, (best.profit if priced else best.cost) or 0)
    worth = f"{verb(priced=priced, expected=bool(best.expected))} {amount}"
    if best.expected:
        worth += f", with a fill rate of {best.expected['fill_rate']:.1%}"
    mode = f" ({mode_name(best.mode).lower()})" if best.mode else ""
    failed = len({point.number for point in points if not point.feasible})
    broken = f" The plan breaks at {count(failed, 'point')}." if failed else ""
    return f"The {'best' if priced else 'cheapest'} point is {changes_text(best.overrides)}: it {worth}{mode}.{broken}"


def genetic_gaps(gaps: Sequence[Gap]) -> str:
    if not (known := [(gap.percent, gap) for gap in gaps if gap.percent is not None]):
        return "At no point did both methods find a plan that keeps every rule."
    most, worst = max(known, key=lambda pair: pair[0])
    if most < 0.05:
        return "The genetic algorithm keeps up with the FreshRoute search at every point."
    where = f"{Key.parse(worst.key).label.lower()} {worst.change:+g}%" if worst.change else "today's inputs"
    return f"The genetic algorithm is furthest behind the FreshRoute search with {where}: by {most:.1f}%."


def stress(tested: Stress) -> Headline:
    planned, scenario = tested.planned, tested.planned.scenario
    priced = is_priced(planned.study, scenario)
    expects = bool(expected_of(planned)) and tested.product is None
    promised = on_average(planned) if expects else planned.accounts
    name, runs, plan = (
        ("profit", tested.profit, promised.profit) if priced else ("cost", tested.cost, promised.cost)
    )
    low, high = (money(scenario, end) for end in np.quantile(runs, [0.05, 0.95]))
    ratio = "none" if tested.cost_ratio is None else f"{tested.cost_ratio:.3f}"
    promise = "The plan expects" if expects else "With demand as planned it is"
    product = "" if tested.product is None else scenario.goods.names[tested.product]
    alone = f"Only the demand for {product} varies here. The fill rate, the waste and the stores at risk are its own."
    more = (alone,) if product else ()
    figures = (
        Figure(
            f"Mean {name}",
            money(scenario, runs.mean()),
            f"Over all runs. {promise} {money(scenario, plan)}.",
            money(scenario, runs.mean() - plan, signed=True),
            "the plan",
            "more" if priced else None,  # A lost sale lowers the cost too.
        ),
        Figure("Fill rate", f"{tested.fill_rate:.1%}", "The share of demand that is sold, over all runs."),
        Figure("Waste", f"{tested.waste.mean():,.1f} units", "The mean of the runs."),
        Figure("Mean cost over planned", ratio, "Lost sales lower it too, as unsold goods are not charged."),
    )
    return Headline(f"In nine runs of ten, this plan's {name} is between {low} and {high}.", figures, more)


def safety_stock(safety: Safety) -> str:
    if not safety.changed:
        return safety.verdict
    scenario = safety.scenario
    priced = is_priced("delivery", scenario)
    before, after = ((each.profit if priced else each.cost).mean() for each in (safety.before, safety.after))
    return (
        f"{safety.verdict} The planned cost changes by {money(scenario, safety.price, signed=True)}, "
        f"and the mean {'profit' if priced else 'cost'} by {money(scenario, after - before, signed=True)}."
    )
