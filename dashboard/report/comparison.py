"""The report of two scenarios side by side, in one study and mode."""

from collections import Counter
from collections.abc import Sequence

from dashboard.headlines.comparison import headline
from dashboard.report.accounts import broken_rules, costed_period, costs, proof
from dashboard.report.assumptions import assumptions
from dashboard.report.document import Block, Table, document
from dashboard.report.plans import map_of
from dashboard.text import count, line_name, mode_name
from engine.scenario import Scenario
from engine.service import TITLES, Result
from engine.service.expected import on_average
from engine.service.whatif import differences

_MOST_OF_A_TABLE = 8


def comparison_report(names: Sequence[str], results: Sequence[Result]) -> bytes:
    first, second = results
    labels = list(names) if names[0] != names[1] else [f"{name} ({n})" for n, name in enumerate(names, 1)]
    named = dict(zip(labels, results, strict=True))
    periods = " and ".join(dict.fromkeys(map(costed_period, results)))
    blocks = [
        proof(named),
        *costs(
            first.study,
            {name: (result.scenario, on_average(result)) for name, result in named.items()},
            periods,
        ),
        _differences(labels, first.scenario, second.scenario),
        *(map_of(result, name) for name, result in named.items()),
        *assumptions({name: result.scenario for name, result in named.items()}, first.study),
    ]
    about = [
        f"{name}: {description}"
        for name, result in named.items()
        if (description := result.scenario.settings.description)
    ]
    subject = ", ".join(filter(None, ["Two scenarios compared", TITLES[first.study], mode_name(first.mode)]))
    broken = [broken_rules(name, result) for name, result in named.items()]
    verdict = headline((labels[0], labels[1]), (first, second))
    return document(" against ".join(labels), subject, about, broken, verdict, blocks)


def _differences(names: list[str], first: Scenario, second: Scenario) -> Block:
    """Every setting and truck that differs, and the first cells of each long table."""
    rows, seen = [], Counter[str]()
    for each in differences(first, second):
        seen[table := line_name(each.table)] += each.table not in ("settings", "vehicles")
        if seen[table] <= _MOST_OF_A_TABLE:
            rows.append([table, each.row, each.input, each.first, each.second])
    points = [
        f"{table}: at least {count(number, 'cell')} differ, and the first {_MOST_OF_A_TABLE} are listed."
        for table, number in seen.items()
        if number > _MOST_OF_A_TABLE
    ]
    return Block(
        "Inputs that differ",
        points=points if rows else ["None. Any difference between the plans comes from how they were made."],
        table=Table(["Table", "Row", "Input", *names], rows, words=5, most=len(rows)),
    )
