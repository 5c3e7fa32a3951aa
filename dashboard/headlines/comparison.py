"""One scenario's plan against another's."""

from dashboard.headlines.endings import stock_counted
from dashboard.headlines.headline import Figure, Headline, chances, period, verb, worth
from dashboard.text import count, money, short_names
from engine.service import Result
from engine.service.expected import expected_of, gain, on_average
from engine.service.whatif import is_priced

_LONGEST_NAME = 40


def headline(names: tuple[str, str], results: tuple[Result, Result]) -> Headline:
    """Only what is comparable is subtracted. Otherwise each plan's own figure is given, with the reason."""
    one, other = (f"'{name}'" for name in short_names(dict(enumerate(names, 1)), _LONGEST_NAME).values())
    first, second = results
    spreads = tuple(
        f"{name}: {chances(each)}" for name, each in ((one, first), (other, second)) if chances(each)
    )
    if reasons := _obstacles((one, other), results):
        sentence = f"{one} {worth({None: first})}. {other} {worth({None: second})}."
        why = f"No difference is given, because {', and '.join(reasons)}."
        return Headline(sentence, (_figure(one, first), _figure(other, second)), (why, *spreads))
    priced = _priced(first)
    does, change = verb(priced=priced, expected=bool(spreads)), gain(first, second) * (1 if priced else -1)
    amount = f"{money(first.scenario, abs(change))} {'more' if change > 0 else 'less'} than"
    sentence = f"{one} {does} {'the same as' if abs(change) < 0.005 else amount} {other} {period(first)}."
    fair = stock_counted(first, second, other) if first.study == "delivery" else ""
    figures = _figure(one, first, change), _figure(other, second)
    return Headline(sentence, figures, tuple(filter(None, (*spreads, fair))))


def are_comparable(results: tuple[Result, Result]) -> bool:
    return not _obstacles(("", ""), results)


def _priced(result: Result) -> bool:
    return is_priced(result.study, result.scenario)


def _obstacles(names: tuple[str, str], results: tuple[Result, Result]) -> list[str]:
    reasons = []
    currencies = [result.scenario.settings.currency for result in results]
    if currencies[0] != currencies[1]:
        reasons.append(f"the currencies differ ({' and '.join(each or 'none' for each in currencies)})")
    if period(results[0]) != period(results[1]):
        lengths = " and ".join(count(result.scenario.days, "day") for result in results)
        reasons.append(f"the plans differ in length ({lengths})")
    if _priced(results[0]) != _priced(results[1]):
        reasons.append(f"only {names[_priced(results[1])]} has prices")
    if (uncertain := [bool(expected_of(result)) for result in results]).count(True) == 1:
        reasons.append(f"only {names[uncertain[1]]} takes demand as uncertain")
    if results[0].study == "delivery" and len({result.scenario.settings.ending for result in results}) > 1:
        reasons.append("the plans end in different ways")
    if broken := [name for name, result in zip(names, results, strict=True) if not result.feasible]:
        reasons.append("both plans break rules" if broken[1:] else f"the plan for {broken[0]} breaks rules")
    return reasons


def _figure(name: str, result: Result, change: float | None = None) -> Figure:
    scenario, priced, accounts = result.scenario, _priced(result), on_average(result)
    label = f"{'expected ' * bool(expected_of(result))}{'profit' if priced else 'cost'}".capitalize()
    return Figure(
        f"{label} {period(result)}: {name}",
        money(scenario, accounts.profit if priced else accounts.cost),
        "Revenue less every cost line." if priced else "All cost lines.",
        None if change is None else money(scenario, change, signed=True),
        "the other",
        "more" if priced else "less",
    )
