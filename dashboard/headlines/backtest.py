"""What the back-test opens on."""

import datetime as dt

from dashboard.headlines.headline import Figure, Headline
from dashboard.text import count, money
from engine.service.backtest import Backtest

_RULE = "your rule"


def day_text(date: dt.date) -> str:
    return f"{date.day} {date:%B %Y}"


def headline(test: Backtest) -> Headline:
    """Where nothing has a price, it speaks of cost, and the fill rate says what that cost bought."""
    scenario, plan, rule = test.scenario, test.plan.accounts, test.rule.accounts
    is_priced, is_ahead = bool(scenario.goods.price.any()), test.gain >= 0
    amount, sign = money(scenario, abs(test.gain)), 1 if is_priced else -1
    did = f"cost {amount} {'less' if is_ahead else 'more'}"
    if is_priced:
        did = f"made {amount} {'more' if is_ahead else 'less'} profit"
    share = f" ({test.gain / rule.profit:+.1%})" if rule.profit > 0 else ""
    days = f"the {count(test.days, 'day')} from {day_text(test.period.first)}"
    wasted, rule_wasted = (each.shelves.wasted.sum() for each in (plan, rule))
    word, promised = "Profit" if is_priced else "Cost", test.promised_profit
    figures = (
        Figure(
            word,
            money(scenario, sign * plan.profit),
            "Of the loads that FreshRoute sent, with the recorded sales as demand.",
            money(scenario, sign * test.gain, signed=True),
            _RULE,
            "more" if is_priced else "less",
        ),
        Figure(
            "Fill rate",
            f"{plan.fill_rate:.1%}",
            "The share of the recorded sales that found goods on the shelf.",
            f"{100 * (plan.fill_rate - rule.fill_rate):+.1f} points",
            _RULE,
            "more",
        ),
        Figure(
            "Waste (units)",
            f"{wasted:,.0f}",
            "What reached the end of its shelf life unsold.",
            f"{wasted - rule_wasted:+,.0f}",
            _RULE,
            "less",
        ),
        Figure(
            f"{word} promised",
            money(scenario, sign * promised),
            "What each night's plan expected of the next day, added up.",
            f"{sign * (promised - plan.profit) / abs(plan.profit):+.1%}" if plan.profit else None,
            "the outcome",
        ),
    )
    return Headline(
        f"In {days}, FreshRoute would have {did} than {_RULE}{share}.", figures, tuple(test.notes)
    )
