"""The delivery plan against delivering to every store every day."""

from dashboard.headlines.headline import Figure, Headline, worth
from dashboard.text import count, money
from engine.scenario.travel import is_geographic
from engine.service import Answer, Result

_DAILY = "delivering to every store every day"


def headline(answer: Answer) -> Headline:
    """Only two plans that keep every rule are set against each other: breaking one is no saving."""
    result, daily = answer.results[None], answer.baseline
    comparable = daily and daily.feasible and result.feasible and result.method != daily.method
    other = daily if comparable else None
    return Headline(_sentence(answer, other), _figures(result, other))


def _sentence(answer: Answer, other: Result | None) -> str:
    result, daily = answer.results[None], answer.baseline
    days = count(result.scenario.days, "day")
    if not result.feasible:
        broken = count(len(result.violations), "rule")
        if result.seed is None:
            return f"This plan breaks {broken}, so no saving is claimed."
        return f"No plan that was found meets every rule. This is the nearest, and it breaks {broken}."
    if result.method == "daily":
        return f"{_DAILY.capitalize()} {worth(answer.results)} in {days}."
    if other is None:
        breaks = " Delivering daily would break a rule." if daily else ""
        return f"This plan {worth(answer.results)} in {days}.{breaks}"
    if abs(gain := result.profit - other.profit) < 0.005:
        return f"This plan {'earns' if result.revenue else 'costs'} the same as {_DAILY}."
    against = "saves {} in {} against" if gain > 0 else "costs {} more in {} than"
    return f"This plan {against.format(money(result.scenario, abs(gain)), days)} {_DAILY}."


def _figures(result: Result, daily: Result | None) -> tuple[Figure, ...]:
    scenario, accounts, other = result.scenario, result.accounts, daily.accounts if daily else None
    unit = " km" if is_geographic(scenario.sites) else ""
    if result.revenue:
        gain = money(scenario, result.profit - other.profit, signed=True) if other else None
        first = Figure(
            "Profit", money(scenario, result.profit), "Revenue less every cost line.", gain, "daily", "more"
        )
    else:
        change = money(scenario, result.cost - other.cost, signed=True) if other else None
        about = "All cost lines. Set a price to see profit."
        first = Figure("Cost", money(scenario, result.cost), about, change, "daily", "less")
    trips = f"{len(accounts.trips) - len(other.trips):+,}" if other else None
    busiest = f"The busiest day needs {count(accounts.peak_trucks, 'truck')}."
    farther = f"{accounts.distance - other.distance:+,.0f}{unit}" if other else None
    return (
        first,
        Figure("Fill rate", f"{accounts.fill_rate:.1%}", "The share of demand that is sold."),
        Figure("Truck trips", f"{len(accounts.trips):,}", busiest, trips, "daily", "less"),
        Figure(
            "Distance", f"{accounts.distance:,.0f}{unit}", "Driven by all trucks.", farther, "daily", "less"
        ),
    )
