"""The advice on the fleet, in sentences and rows."""

import pandas as pd

from dashboard.headlines.headline import Headline, chances_text, range_text, verb
from dashboard.session.wording import plain
from dashboard.text import count, money
from engine.scenario import Scenario, Vehicle
from engine.scenario.problems import listed
from engine.service.fleet import (
    Costed,
    Fleet,
    FleetAdvice,
    changed,
    is_capped,
    is_leased,
    loses_sales,
    neighbours,
)

_MOST_NAMED = 8


def _type_name(scenario: Scenario, vehicle: Vehicle) -> str:
    return f"{vehicle.name} at {scenario.site(vehicle.depot).label}" if vehicle.depot else vehicle.name


def fleet_name(scenario: Scenario, fleet: Fleet) -> str:
    """Such as `3 × lorry, 1 × van`. A type's name is the planner's, and has no known plural."""
    types = zip(scenario.fleet, fleet, strict=True)
    return ", ".join(f"{n} × {_type_name(scenario, v)}" for v, n in types if n) or "no trucks"


def what_to_fill_in(scenario: Scenario) -> str:
    """Nothing if every type has a lease."""
    where = "under Vehicles on the Data page"
    if not is_leased(scenario):
        return (
            f"No truck has a lease cost, so a spare one costs nothing. Fill in Lease cost {where}, for one truck "
            "and one day, to find the fleet that pays best. Until then, this finds the fewest trucks that do."
        )
    if free := [vehicle.name for vehicle in scenario.fleet if not vehicle.lease_cost]:
        return (
            f"No lease cost is given for {listed(free, _MOST_NAMED)}. Such a type costs nothing to keep, and stays "
            f"within its count. To weigh more of it, fill in its Lease cost {where}."
        )
    return ""


def headline(advice: FleetAdvice, present: Fleet | None) -> Headline:
    scenario, best = advice.scenario, advice.best
    if best is None or (costed := advice.tried[best]) is None:
        if not advice.finished:
            return Headline("The search was stopped before it found a fleet that serves the stores.")
        return Headline(
            "No fleet was found that serves the stores.",
            more=(
                f"With all the trucks that it may have, the plan still breaks a rule. {plain(advice.obstacle)}",
            ),
        )
    lead = "The best fleet found" if is_leased(scenario) else "The fewest trucks found that serve the stores"
    priced = bool(costed.revenue)
    amount = money(scenario, costed.profit if priced else costed.cost)
    worth = f"{verb(priced=priced, expected=bool(costed.spread))} {amount}"
    lease = f", with {money(scenario, costed.lease)} of lease counted" if costed.lease else ""
    more = [f"Its plan {worth} in {count(scenario.days, 'day')}{lease}."]
    if costed.spread:
        ends = [costed.profit + side for side in costed.spread]
        more.append(chances_text(range_text(scenario, ends, priced=priced), costed.fill_rate, costed.wasted))
    elif costed.fill_rate < 0.9995:
        more.append(f"It sells {costed.fill_rate:.1%} of the demand.")
    if present == best:
        more.append("This is the fleet that you have.")
    elif present in advice.tried:
        more.append(_against(advice, costed, present))
    if not advice.finished:
        more.append("The search was stopped, so a better fleet may not have been tried.")
    return Headline(f"{lead}: {fleet_name(scenario, best)}.", more=tuple(more))


def _against(advice: FleetAdvice, best: Costed, present: Fleet) -> str:
    scenario, yours = advice.scenario, f"your fleet ({fleet_name(advice.scenario, present)})"
    if (costed := advice.tried[present]) is None:
        return f"No plan was found that serves the stores with {yours}."
    gain = best.merit - costed.merit
    if abs(gain) < 0.005:
        return f"That is the same as with {yours}."
    leased = ", counting the lease of its idle trucks" if costed.needs != present and costed.lease else ""
    return (
        f"That is {money(scenario, abs(gain))} {'better' if gain > 0 else 'worse'} than with {yours}{leased}."
    )


def _outcome(advice: FleetAdvice, best: Costed, fleet: Fleet) -> str:
    """A fleet against the best."""
    scenario = advice.scenario
    if fleet not in advice.tried:
        return "Not tried: the search was stopped"
    if (costed := advice.tried[fleet]) is None:
        return "Cannot serve the stores"
    gain = costed.merit - best.merit
    words = (
        "No change"
        if abs(gain) < 0.005
        else f"{'Saves' if gain > 0 else 'Costs'} {money(scenario, abs(gain))}"
    )
    if idle := sum(fleet) - sum(costed.needs):
        words += f"; {count(idle, 'truck')} idle"
    if f"{costed.fill_rate:.1%}" != f"{best.fill_rate:.1%}":
        words += f"; sells {costed.fill_rate:.1%} of demand"
    return words


def by_type(advice: FleetAdvice, best: Fleet, costed: Costed) -> pd.DataFrame:
    """The best fleet, and what one truck fewer and one more of each type would do to its profit."""
    scenario, around, rows = advice.scenario, neighbours(advice.scenario, best), []
    for at, vehicle in enumerate(scenario.fleet):
        fewer, more = changed(best, {at: -1}), changed(best, {at: 1})
        capped = is_capped(scenario, vehicle) and more not in around
        rows.append(
            {
                "type": vehicle.name,
                "depot": scenario.site(vehicle.depot).label if vehicle.depot else "Any",
                "trucks": best[at],
                "one_fewer": _outcome(advice, costed, fewer) if best[at] else "",
                "one_more": "Needs a lease cost" if capped else _outcome(advice, costed, more),
            }
        )
    frame = pd.DataFrame(rows)
    return frame if any(vehicle.depot for vehicle in scenario.fleet) else frame.drop(columns="depot")


def every_fleet(advice: FleetAdvice) -> pd.DataFrame:
    """The best first. A fleet that cannot serve the stores has the reason, and no figures."""
    rows = []
    for fleet, costed in advice.tried.items():
        row: dict[str, object] = {"fleet": fleet_name(advice.scenario, fleet)}
        if costed:
            row |= {name: getattr(costed, name) for name in ("profit", "cost", "lease", "fill_rate")}
            row["idle_trucks"] = sum(fleet) - sum(costed.needs)
        else:
            row["why_it_does_not_serve"] = plain(advice.searched[fleet])
        rows.append(row)
    unused = {
        "profit": not any(each.revenue for each in advice.plans),
        "lease": not is_leased(advice.scenario),
    }
    unused["fill_rate"] = not loses_sales(advice.scenario)
    return pd.DataFrame(rows).drop(columns=[name for name in unused if unused[name]], errors="ignore")
