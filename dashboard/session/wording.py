"""Tables, inputs and problems as the page Data names them. The engine names them as files do."""

import re
from functools import cache

from engine.scenario import Input, InputError, Key, LaneCost, Problem, Settings, Site, Vehicle, inputs_of
from engine.scenario.declare import choice_name
from engine.scenario.product import RECORDS
from engine.scenario.values import as_text
from engine.service.files import Row, Tables

TABLE_TITLES = {
    "sites": "Sites",
    "demand": "Demand",
    "distances": "Distances",
    "travel_times": "Travel times",
    "lane_costs": "Lane costs",
    "vehicles": "Vehicles",
    "settings": "Costs and settings",
    "products": "Products",
    "assortment": "Assortment",
    "stock": "Opening stock",
    "sales": "Sales",
    "events": "Events",
    "overrules": "Your own figures",
}
_RECORDS: dict[str, type] = {
    "sites": Site,
    "vehicles": Vehicle,
    "settings": Settings,
    **RECORDS,
    "lane_costs": LaneCost,
}
_FIRST_ROW = 2
"""A problem counts the header as row 1."""

_KEY = r"(?:\w+(?:\[.+?\])?\.)?\w+"
_SUBJECT = re.compile(rf"^(?P<key>{_KEY})(?:=.*?)?(?=: )", re.MULTILINE)
_WORD = re.compile(r"(?<!\w)'.*?'(?!\w)|[a-z]+\.[a-z_]+\b|\w+")
_MORE_ROWS = re.compile(r"\(rows? (?P<rows>\d+(?:, \d+)*)(?P<rest> and [\d,]+ more)?\)")


def declared_in(table: str) -> dict[str, Input]:
    """The inputs of a table of records. A table of days or distances has none."""
    return inputs_of(_RECORDS[table]) if table in _RECORDS else {}


@cache
def _code_names() -> dict[str, str]:
    """Those that are not ordinary words too."""
    inputs = [declared for table in _RECORDS for declared in declared_in(table).values()]
    names = {each.name: each.label for each in inputs if "_" in each.name or each.name in ("lat", "lon")}
    choices = (choice for each in inputs for choice in each.choices if "_" in choice or choice == "crossdock")
    return names | {choice: choice_name(choice) for choice in choices}


def _label(key: str) -> str | None:
    try:
        return Key.parse(key).label
    except InputError:
        return None


def plain(text: str) -> str:
    """A message of the engine's, or a note in the history, with labels for keys. What it quotes stays as it is."""

    def word(match: re.Match[str]) -> str:
        return (_label(match[0]) if "." in match[0] else _code_names().get(match[0])) or match[0]

    return _WORD.sub(word, _SUBJECT.sub(lambda match: _label(match["key"]) or match[0], text))


def rows_of(problem: Problem) -> list[int]:
    """The rows that a problem names, counted from 0 under the header."""
    more = _MORE_ROWS.search(problem.message)
    numbers = [problem.row or 0, *map(int, more["rows"].split(", ") if more else ())]
    return [number - _FIRST_ROW for number in numbers if number >= _FIRST_ROW]


def problem_text(problem: Problem, tables: Tables) -> str:
    """A problem in the scenario's own tables. The grids can be sorted and have no numbers, so a row goes by name."""
    table, message = problem.table, plain(problem.message)
    if table == "settings":
        return f"{TABLE_TITLES[table]}, {message}"
    header, *body = tables.get(table) or [[]]

    def named(at: int) -> str:
        row: Row = dict(zip(map(as_text, header), body[at], strict=False)) if at < len(body) else {}
        own = as_text(
            row.get("id" if table == "sites" else "name" if table == "vehicles" else as_text(header[0]))
        )
        own = " ".join(filter(None, (own, as_text(row.get("product")))))
        own = " to ".join(filter(None, (own, as_text(row.get("destination")))))
        name = as_text(row.get("name"))
        return (
            f"{name} ({own})"
            if own and name not in ("", own)
            else own or name or f"row {at + 1} from the top"
        )

    first, *others = list(map(named, rows_of(problem))) or [""]
    message = _MORE_ROWS.sub(lambda match: f"({', '.join(others)}{match['rest'] or ''})", message)
    where = ", ".join(filter(None, (TABLE_TITLES.get(table, table), first, _column(problem))))
    return f"{where}: {message}" if where else message


def _column(problem: Problem) -> str:
    if declared := declared_in(problem.table).get(problem.column):
        return declared.label
    if problem.column in ("", "site", "from", "product"):
        return ""
    if problem.table in ("sales", "events", "overrules"):
        return problem.column
    return f"{'day' if problem.table == 'demand' else 'to'} {problem.column}"
