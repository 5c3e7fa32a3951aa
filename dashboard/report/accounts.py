"""What every study says of its plans: the rules that they break, their cost lines, and what is proven."""

from collections.abc import Iterator, Mapping
from functools import partial

from dashboard.charts.crossdock import line_title
from dashboard.charts.theme import cost_lines
from dashboard.headlines.headline import period
from dashboard.report.document import Block, Table, chart, of
from dashboard.text import count, line_name, money, money_label
from engine.scenario import Scenario
from engine.service import Accounts, Result, find_study
from engine.service.expected import expected_of, only_misses_target

_MOST_RULES = 6
_CENT = 0.005
_DECIDERS = ("vendor", "buyer")


def broken_rules(name: str, result: Result) -> Block:
    rules = [violation.message for violation in result.violations]
    more = [f"And {len(rules) - _MOST_RULES:,} more."] * (len(rules) > _MOST_RULES)
    if only_misses_target(result):
        title, note = "This plan misses the fill-rate target", "It keeps every other rule."
    else:
        title, note = (
            f"This plan breaks {count(len(rules), 'rule')}",
            "It cannot be carried out as it stands.",
        )
    return Block(of(name, title), note, points=rules[:_MOST_RULES] + more)


def costed_period(result: Result) -> str:
    return "expected " * bool(expected_of(result)) + period(result)


def costs(study: str, plans: Mapping[str, tuple[Scenario, Accounts]], when: str) -> list[Block]:
    """The cost lines of some plans side by side. Plans in different currencies share no chart."""
    title = line_title if study == "crossdock" else line_name
    ledgers = [accounts for _, accounts in plans.values()]
    lines = dict.fromkeys(line for each in ledgers for line, cost in each.costs.items() if abs(cost) >= _CENT)
    amounts = [(title(line), [each.costs.get(line, 0.0) for each in ledgers]) for line in lines]
    amounts.append(("Total cost", [each.cost for each in ledgers]))
    if any(each.revenue for each in ledgers):
        amounts += [("Revenue", [e.revenue for e in ledgers]), ("Profit", [e.profit for e in ledgers])]
    rows = [[name, *(f"{amount:z,.2f}" for amount in row)] for name, row in amounts]
    columns = ["", *(money_label(scenario, name) for name, (scenario, _) in plans.items())]
    table = Block(f"Cost lines, {when}", table=Table(columns, rows, sums=("Total cost", "Profit")))
    scenarios = [scenario for scenario, _ in plans.values()]
    if len({scenario.settings.currency for scenario in scenarios}) > 1:
        return [table]
    series = {
        name: {title(line): cost for line, cost in accounts.costs.items() if line != "goods"}
        for name, (_, accounts) in plans.items()
    }
    note = "The cost of the goods themselves is in the table only: it would dwarf the rest." * (
        "goods" in lines
    )
    return [table, chart("Where the money goes", cost_lines(series, money_label(scenarios[0], "Cost")), note)]


def proof(results: Mapping[str, Result], *more: str) -> Block:
    points = [
        of(name, sentence)
        for name, result in results.items()
        for sentence in (f"{_origin(result)} {_certainty(result)}", *result.notes)
    ]
    note = (
        "All figures are worked out from the plan itself, and hold as far as the assumptions at the end do."
    )
    return Block("What is proven, and what is not", note, points=[*points, *more])


def _origin(result: Result) -> str:
    if method := find_study(result.study).methods.get(result.method):
        return f"Planned by the method '{method.title}'."
    return "Edited by hand." if result.method == "edited" else "Made elsewhere, and costed here."


def _certainty(result: Result) -> str:
    if only_misses_target(result):
        return "It misses the fill-rate target, which is not proven to be out of reach."
    if not result.feasible:
        return "It breaks rules, so its figures may not be reached."
    if result.optimal:
        decider = f" for the {result.mode}" if result.mode in _DECIDERS else ""
        return f"It keeps every rule, and is proven to be the best possible{decider}."
    return " ".join(["It keeps every rule, but is not proven to be the best possible.", *_bound(result)])


def _bound(result: Result) -> Iterator[str]:
    # Where one side decides, other plans may well cost less in all. The search's own note gives its gap.
    if (ceiling := result.profit_bound) is not None and result.mode not in _DECIDERS:
        cash = partial(money, result.scenario)
        limit = f"earn more than {cash(ceiling)}" if result.revenue else f"cost less than {cash(-ceiling)}"
        yield f"No plan can {limit}, which is {cash(max(ceiling - result.profit, 0.0))} from this one."
