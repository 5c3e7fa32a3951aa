"""How each file, sheet and column was understood, and many problems with one cause as one."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from engine.scenario.declare import Input
from engine.scenario.problems import Problem, listed

MOST_PROBLEMS = 10_000
_GRIDS = ("demand", "distances", "travel_times")


@dataclass
class ColumnReport:
    """A column, or a row of the settings. `input` is empty if it was not read. `key` names it in a choice."""

    header: str
    key: str
    input: str = ""
    note: str = ""
    sample: str = ""


@dataclass
class TableReport:
    """A file or sheet. `table` is empty if it was not read. `inputs` are what its columns could be."""

    origin: str = ""
    table: str = ""
    note: str = ""
    columns: list[ColumnReport] = field(default_factory=list)
    inputs: Mapping[str, Input] = field(default_factory=dict)
    readable: bool = True
    guessed: bool = False
    """Whether neither its own name nor the planner said which table it is."""

    def lines(self) -> Iterator[str]:
        verdict = f"read as {self.table}" if self.table else "not read"
        yield f"{self.origin}: {verdict}" + (f" ({self.note})" if self.note else "")
        for column in self.columns:
            verdict = f"-> {column.input}" if column.input else "not read"
            yield f"  '{column.header}' {verdict}" + (f" ({column.note})" if column.note else "")


def gathered(problems: Iterable[Problem], most: int = 3) -> list[Problem]:
    """The problems, with more than `most` of one cause told as one, at the place of the first."""
    problems = list(dict.fromkeys(problems))
    groups: dict[object, list[Problem]] = {}
    for problem in problems:
        groups.setdefault(_cause(problem), []).append(problem)
    many = {group[0]: group for group in groups.values() if len(group) > most}
    told = {problem for group in many.values() for problem in group[1:]}
    cut_short = len(problems) >= MOST_PROBLEMS
    return [_as_one(many[p], cut_short) if p in many else p for p in problems if p not in told]


def _cause(problem: Problem) -> object:
    """Problems in one column that end in the same advice have one cause. So do those all over a grid."""
    if problem.row is None or "was not read" in problem.message:
        return problem
    text = re.sub(r"'.*?'(?!\w)|[\d.,]*\d", "", problem.message.partition(" Did you mean")[0])
    in_grid = problem.table in _GRIDS or "formula" in text
    advice = "" if " can mean " in text else text.rpartition(". ")[2]
    return problem.table, "" if in_grid else problem.column, advice


def _as_one(group: list[Problem], cut_short: bool) -> Problem:
    first, *rest = group
    rows = list(dict.fromkeys(str(problem.row) for problem in rest))
    quoted = (match[0] for problem in group if (match := re.match(r"'.*?'(?!\w)", problem.message)))
    others = list(dict.fromkeys(quoted))[1:]
    count = f"{'at least ' if cut_short else ''}{len(rest):,} more"
    places = f"row{'s' if len(rows) > 1 else ''} {listed(rows, 5)}"
    such_as = f", such as {', '.join(others[:5])}" if others else ""
    return replace(first, message=f"{first.message} The same holds for {count} ({places}){such_as}.")
