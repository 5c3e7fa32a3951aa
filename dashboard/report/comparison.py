"""The report of two scenarios side by side, in one study and mode."""

from collections.abc import Sequence

from dashboard.headlines.comparison import headline
from dashboard.report.accounts import broken_rules, costs, period, proof
from dashboard.report.assumptions import assumptions
from dashboard.report.document import Block, Table, document
from dashboard.report.plans import map_of
from dashboard.text import line_name, mode_name
from engine.service import TITLES, Result
from engine.service.whatif import differences


def comparison_report(names: Sequence[str], results: Sequence[Result]) -> bytes:
    first, second = results
    labels = list(names) if names[0] != names[1] else [f"{name} ({n})" for n, name in enumerate(names, 1)]
    named = dict(zip(labels, results, strict=True))
    periods = " and ".join(dict.fromkeys(map(period, results)))
    changed = [
        [line_name(each.table), each.row, each.input, each.first, each.second]
        for each in differences(first.scenario, second.scenario)
    ]
    blocks = [
        *costs({name: (result.scenario, result.accounts) for name, result in named.items()}, periods),
        Block(
            "Inputs that differ",
            points=[] if changed else ["None. Any difference between the plans comes from how they were made."],
            table=Table(["Table", "Row", "Input", *labels], changed, words=5),
        ),
        *(map_of(result, name) for name, result in named.items()),
        proof(named),
        *(block for name, each in named.items() for block in assumptions(each.scenario, each.study, name)),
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
