"""How a delivery plan ends, in plain words, and what that means for its figures."""

from dashboard.text import count, money
from engine.service import Result
from engine.service.expected import gain, on_average

_ENDINGS = {
    "free": "The plan stops after day {days}, and leaves nothing ready for the days after.",
    "empty": "The plan is made to end with empty shelves: no store gets more than it sells by day {days}.",
    "continue": "Trade goes on after day {days}, so the last days are planned like any other.",
    "repeat": "This is a standing plan: after day {days} it starts again, with the stock that it opened with.",
}
_LEFT_SHARE, _SOLD_SHARE = 0.5, 0.02
"""Stock is run down if less than the first share of it is left, and what went is the second share of sales."""


def ending(result: Result) -> str:
    return _ENDINGS[result.scenario.settings.ending].format(days=result.scenario.days)


def run_down(result: Result) -> str:
    """A warning for a plan that nothing keeps from living off its opening stock, if it does."""
    scenario, shelves = result.scenario, result.accounts.by_product
    keeps, stores = scenario.goods.shelf_life > 1, scenario.active("store")
    opening, left = (
        result.accounts.opening.units[keeps].sum(),
        shelves.closing[keeps][:, stores, -1].sum(axis=0),
    )
    is_slight = left.sum() >= _LEFT_SHARE * opening or opening - left.sum() < _SOLD_SHARE * shelves.sold.sum()
    if scenario.settings.ending != "free" or is_slight:
        return ""
    empty = int((left < 1e-6).sum())
    bare = f", with {empty:,} of {count(len(stores), 'store')} empty" if empty else ""
    return (
        f"This plan lives off its opening stock: it starts with {count(opening, 'unit')} and stops after day "
        f"{scenario.days} with {left.sum():,.0f}{bare}. The days after it will cost more."
    )


def stock_counted(result: Result, other: Result, name: str) -> str:
    """Why two plans' difference is not that of their own days. `name` is the other's, within a sentence."""
    scenario, alone = result.scenario, on_average(result).profit - on_average(other).profit
    if money(scenario, alone) == money(scenario, gain(result, other)):
        return ""
    ours, theirs = (each.accounts.shelves.closing[:, -1].sum() for each in (result, other))
    return (
        f"The difference counts the transport of the stock left for later days: {count(ours, 'unit')} here, "
        f"{theirs:,.0f} with {name}. On the {count(scenario.days, 'day')} alone it is "
        f"{money(scenario, abs(alone))} {'better' if alone > 0 else 'worse'}."
    )
