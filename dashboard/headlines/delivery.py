"""The delivery plan against serving every store every day. Under uncertain demand, by what each is expected to earn."""

from dashboard.headlines.endings import stock_counted
from dashboard.headlines.headline import Figure, Headline, likely_range, worth
from dashboard.text import count, money
from engine.scenario import Scenario
from engine.scenario.travel import is_geographic
from engine.service import Answer, Result
from engine.service.delivery import fill_rate_target
from engine.service.expected import Expected, expected_of, gain, on_average, only_misses_target


def baseline_name(scenario: Scenario) -> str:
    return "Daily top-up" if scenario.settings.uncertain_demand else "Daily delivery"


def rival(answer: Answer) -> Result | None:
    """Only two plans that keep every rule are set against each other: breaking one is no saving."""
    result, daily = answer.results[None], answer.baseline
    return daily if daily and daily.feasible and result.feasible and result.method != daily.method else None


def headline(answer: Answer) -> Headline:
    result, other = answer.results[None], rival(answer)
    fair = stock_counted(result, other, baseline_name(result.scenario).lower()) if other else ""
    return Headline(_sentence(answer, other), _figures(result, other), (fair,) if fair else ())


def _sentence(answer: Answer, other: Result | None) -> str:
    result, daily, scenario = answer.results[None], answer.baseline, answer.scenario
    days, uncertain = count(scenario.days, "day"), scenario.settings.uncertain_demand
    every_day = "topping up every store every day" if uncertain else "delivering to every store every day"
    if only_misses_target(result):
        target, products = 100 * (fill_rate_target(scenario) or 0), len(scenario.goods.ids)
        which = f" for {len(result.violations)} of {products} products" if products > 1 else ""
        outcome = worth(answer.results, rules=False)
        return f"This plan misses the fill-rate target of {target:g}%{which}. It {outcome} in {days}."
    if not result.feasible:
        broken = count(len(result.violations), "rule")
        if result.seed is None:
            return f"This plan breaks {broken}, so no saving is claimed."
        return f"No plan that was found meets every rule. This is the nearest, and it breaks {broken}."
    if result.method == "daily":
        return f"{every_day.capitalize()} {worth(answer.results)} in {days}."
    if other is None:
        fault = "miss the fill-rate target" if daily and only_misses_target(daily) else "break a rule"
        breaks = f" {'Topping up' if uncertain else 'Delivering'} daily would {fault}." if daily else ""
        return f"This plan {worth(answer.results)} in {days}.{breaks}"
    lead = gain(result, other)
    amount = money(scenario, abs(lead))
    if uncertain:
        against = "as good as" if abs(lead) < 0.005 else f"{amount} {'better' if lead > 0 else 'worse'} than"
        return f"This plan {worth(answer.results)} in {days}, {against} {every_day}."
    if abs(lead) < 0.005:
        return f"This plan {'earns' if result.revenue else 'costs'} the same as {every_day}."
    against = "saves {} in {} against" if lead > 0 else "costs {} more in {} than"
    return f"This plan {against.format(amount, days)} {every_day}."


def _figures(result: Result, daily: Result | None) -> tuple[Figure, ...]:
    scenario, accounts, other = result.scenario, result.accounts, daily.accounts if daily else None
    more = f"{len(accounts.trips) - len(other.trips):+,}" if other else None
    busiest = f"The busiest day needs {count(accounts.peak_trucks, 'truck')}."
    trips = Figure("Truck trips", f"{len(accounts.trips):,}", busiest, more, "daily", "less")
    if expected := expected_of(result):
        return (
            _money(result, daily),
            *_chances(result, expected, expected_of(daily) if daily else None),
            trips,
        )
    unit = " km" if is_geographic(scenario.sites) else ""
    farther = f"{accounts.distance - other.distance:+,.0f}{unit}" if other else None
    return (
        _money(result, daily),
        Figure("Fill rate", f"{accounts.fill_rate:.1%}", "The share of demand that is sold."),
        trips,
        Figure(
            "Distance", f"{accounts.distance:,.0f}{unit}", "Driven by all trucks.", farther, "daily", "less"
        ),
    )


def _money(result: Result, daily: Result | None) -> Figure:
    scenario, accounts, priced = result.scenario, on_average(result), bool(result.revenue)
    label, about = (
        ("Profit", "Revenue less every cost line.")
        if priced
        else ("Cost", "All cost lines. Set a price to see profit.")
    )
    if expected := expected_of(result):
        steady = money(scenario, result.profit if priced else result.cost)
        label = f"Expected {label.lower()}"
        about = f"The mean over {count(expected.runs, 'draw')} of demand. With demand always at its mean: {steady}."
    change = money(scenario, gain(result, daily) * (1 if priced else -1), signed=True) if daily else None
    value = money(scenario, accounts.profit if priced else accounts.cost)
    return Figure(label, value, about, change, "daily", "more" if priced else "less")


def _chances(result: Result, expected: Expected, daily: Expected | None) -> tuple[Figure, ...]:
    target = fill_rate_target(result.scenario)
    sold = "The share of demand that is expected to be sold." + (
        f" The target is {100 * target:g}%." if target else ""
    )
    fuller = f"{100 * (expected.fill_rate - daily.fill_rate):+.1f} points" if daily else None
    waste = f"{expected.units_wasted - daily.units_wasted:+,.0f}" if daily else None
    spread = f"The {'profit' if result.revenue else 'cost'} is below this range one time in twenty, and as often above."
    thrown = "What is expected to pass its shelf life unsold."
    return (
        Figure("Nine times in ten", likely_range(result), spread),
        Figure("Fill rate", f"{expected.fill_rate:.1%}", sold, fuller, "daily", "more"),
        Figure("Waste", count(round(expected.units_wasted), "unit"), thrown, waste, "daily", "less"),
    )
