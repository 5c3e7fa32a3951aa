"""A design against today's sites."""

from collections.abc import Sequence

from dashboard.charts import network as charts
from dashboard.charts.network import Brief, short_name
from dashboard.headlines.headline import Figure, Headline
from dashboard.text import count, money
from engine.scenario import Scenario
from engine.scenario.travel import is_geographic
from engine.service import Answer, Result
from engine.service.network import has_choice, open_today, possible

_MOST_NAMED = 5


def headline(answer: Answer, today: Brief | None) -> Headline:
    """`today` is today's sites on their best routes, if that is known."""
    result = answer.results[None]
    other = today if _steps(result) else None  # The same sites on other routes are no saving.
    return Headline(
        _sentence(result, other), _figures(result, other), tuple(filter(None, [result.accounts.left_out]))
    )


def has_nothing_to_compare(result: Result) -> bool:
    """Whether the design is today's sites only because there are no others to choose from."""
    return result.feasible and not has_choice(result.scenario) and not _steps(result)


def _steps(result: Result) -> list[str]:
    """From today's sites to the design's."""
    scenario, sites, now = result.scenario, result.accounts.open_sites, open_today(result.scenario)
    opened = [site for site in sites if sites[site].site.role != "store" and site not in now]
    closed = [site.id for site in scenario.sites if site.id in now and site.id not in sites]
    return [
        f"{verb} {_listed(scenario, which)}" for verb, which in (("Open", opened), ("Close", closed)) if which
    ]


def _listed(scenario: Scenario, sites: Sequence[str]) -> str:
    if len(sites) > _MOST_NAMED:
        return count(len(sites), "site")
    *first, last = (short_name(scenario, site) for site in sites)
    return f"{', '.join(first)} and {last}" if first else last


def _sentence(result: Result, today: Brief | None) -> str:
    scenario = result.scenario
    if not result.feasible:
        if (cause := result.violations[0]).rule == "capacity_shortfall":
            return cause.message.partition(":")[0] + " of demand. This is the nearest design."
        return "No design that was found meets every rule. This is the nearest."
    if has_nothing_to_compare(result):
        depots = [site.id for site in scenario.sites if site.role == "depot"]
        if len(depots) == 1:
            return f"There is nothing to compare: {_listed(scenario, depots)} is the only depot."
        return "There is nothing to compare: no depot is left for the search to open or close."
    if not (steps := _steps(result)):
        return "Keep today's sites: no other choice that was tried does better."
    changes = ". ".join(steps) + "."
    if today is None or not today["feasible"]:
        return changes + (" Today's sites cannot meet every rule." if today else "")
    gain = result.profit - today["profit"]
    outcome = "saves {} in {} against" if gain >= 0 else "costs {} more in {} than"
    return f"{changes} That {outcome.format(money(scenario, abs(gain)), count(scenario.days, 'day'))} today's sites."


def _figures(result: Result, today: Brief | None) -> tuple[Figure, ...]:
    scenario, accounts = result.scenario, result.accounts
    other = today if today and today["feasible"] and result.feasible else None
    about = "Sites, stock, haulage and routes: every cost but the goods themselves."
    change = money(scenario, accounts.network_cost - other["network_cost"], signed=True) if other else None
    label = f"Network cost in {count(scenario.days, 'day')}"
    figures = [Figure(label, money(scenario, accounts.network_cost), about, change, "today", "less")]
    if result.revenue:
        gain = money(scenario, result.profit - other["profit"], signed=True) if other else None
        figures.append(
            Figure(
                "Profit",
                money(scenario, result.profit),
                "Revenue less every cost line.",
                gain,
                "today",
                "more",
            )
        )
    more = len(accounts.depots) - len(today["depots"]) if today else 0
    opened = f"{len(accounts.depots)} of {len(charts.depot_numbers(scenario))}"
    figures.append(Figure("Depots open", opened, "Out of all the candidates.", f"{more:+}", "today"))
    stores = possible(scenario, "store")
    if any(scenario.sites[at].status == "optional" for at in stores):
        served = f"{len(result.plan.depot_of):,} of {len(stores):,}"
        figures.append(Figure("Stores served", served, "An optional store is served only where that pays."))
    distance = f"{accounts.daily_distance:,.0f}{' km' if is_geographic(scenario.sites) else ''}"
    about = "From the depots to the stores. Routes with the same interval take turns on a truck."
    return (*figures, Figure(f"Distance a day, {count(accounts.trucks, 'truck')}", distance, about))
