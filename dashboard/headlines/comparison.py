"""One scenario's plan against another's."""

from dashboard.headlines.headline import Figure, Headline, period, worth
from dashboard.text import count, money, short_names
from engine.service import Result
from engine.service.whatif import is_priced

_LONGEST_NAME = 40


def headline(names: tuple[str, str], results: tuple[Result, Result]) -> Headline:
    """Only what is comparable is subtracted. Otherwise each plan's own figure is given, with the reason."""
    one, other = (f"'{name}'" for name in short_names(dict(enumerate(names, 1)), _LONGEST_NAME).values())
    first, second = results
    if reasons := _obstacles((one, other), results):
        sentence = f"{one} {worth({None: first})}. {other} {worth({None: second})}."
        why = f"No difference is given, because {', and '.join(reasons)}."
        return Headline(sentence, (_figure(one, first), _figure(other, second)), (why,))
    priced = _priced(first)
    verb, change = ("earns", first.profit - second.profit) if priced else ("costs", first.cost - second.cost)
    amount = f"{money(first.scenario, abs(change))} {'more' if change > 0 else 'less'} than"
    sentence = f"{one} {verb} {'the same as' if abs(change) < 0.005 else amount} {other} {period(first)}."
    return Headline(sentence, (_figure(one, first, change), _figure(other, second)))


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
    if broken := [name for name, result in zip(names, results, strict=True) if not result.feasible]:
        reasons.append("both plans break rules" if broken[1:] else f"the plan for {broken[0]} breaks rules")
    return reasons


def _figure(name: str, result: Result, change: float | None = None) -> Figure:
    scenario, priced = result.scenario, _priced(result)
    return Figure(
        f"{'Profit' if priced else 'Cost'} {period(result)}: {name}",
        money(scenario, result.profit if priced else result.cost),
        "Revenue less every cost line." if priced else "All cost lines.",
        None if change is None else money(scenario, change, signed=True),
        "the other",
        "more" if priced else "less",
    )
