"""What is wrong with an input, where it is, and what to do about it."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One fault in the input. `row` counts as a spreadsheet does: the file's first line is 1."""

    message: str
    table: str = ""
    row: int | None = None
    column: str = ""

    def __str__(self) -> str:
        place = [self.table, f"row {self.row}" if self.row else "", self.column and f"column {self.column}"]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


class InputError(ValueError):
    """Input that cannot be used. `problems` lists every fault that was found."""

    def __init__(self, problems: Iterable[Problem] | str) -> None:
        self.problems = (Problem(problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refuse(problems: Iterable[Problem]) -> None:
    """Raise all of `problems` together, if there are any."""
    if found := tuple(problems):
        raise InputError(found)


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name most like `word`, or nothing when none is close."""
    close = get_close_matches(word[:80], list(known), n=1, cutoff=0.7)
    return f" Did you mean '{close[0]}'?" if close else ""


def listed(names: Sequence[str], most: int = 10, count: int | None = None) -> str:
    """The first `most` of `count` names, and how many more there are."""
    more = (len(names) if count is None else count) - len(names[:most])
    return ", ".join(names[:most]) + (f" and {more:,} more" if more > 0 else "")


def check_choice(what: str, name: str, choices: Collection[str]) -> None:
    """Refuse a name that is not among the choices; `what` reads as in "a study"."""
    if name not in choices:
        options = (
            f"Choose from {', '.join(choices)}.{nearest(str(name), choices)}" if choices else "It has none."
        )
        raise InputError(f"'{name}' is not {what}. {options}")
