"""The fields and sections of a VRPLIB file, with every one accounted for.

`vrplib` reads the values. It drops the number at the start of each row, keeps the last of two entries with one
name, and stops at any line that holds EOF. So the lines are first checked here, and put in order of number.
"""

import re
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np
from vrplib.parse import parse_vrplib  # type: ignore[import-untyped]

from engine.scenario import Floats, InputError, Problem, refuse
from engine.scenario.limits import MAX_AMOUNT, MAX_SITES

Lines = list[tuple[int, str]]
"""Lines of text, each with its number in the file."""

_REMARKS = (
    "NAME",
    "COMMENT",
    "AUTHOR",
    "BEST_KNOWN",
    "BKS",
    "OPTIMAL_VALUE",
    "DISPLAY_DATA_TYPE",
    "NODE_COORD_TYPE",
)
"""These say nothing about the problem that its sections do not."""
_BY_VEHICLE = (
    "CAPACITY",
    "VEHICLES_DEPOT",
    "VEHICLES_FIXED_COST",
    "VEHICLES_UNIT_DISTANCE_COST",
    "VEHICLES_MAX_DISTANCE",
    "VEHICLES_MAX_DURATION",
    "VEHICLES_RELOAD_DEPOT",
    "VEHICLES_MAX_RELOADS",
)
"""Each is a field with one value for all vehicles, or a section with a row for each."""
_BY_NODE = {
    "NODE_COORD": 2,
    "DISPLAY_DATA": 2,
    "DEMAND": 1,
    "SERVICE_TIME": 1,
    "TIME_WINDOW": 2,
    "RELEASE_TIME": 1,
}
"""The sections with a row for each node, and how many values follow the node's number."""
_STREAMS = ("DEPOT", "EDGE_WEIGHT")
"""Sections whose numbers may be spread over the lines in any way."""
_FIELDS = (
    "TYPE",
    "DIMENSION",
    "VEHICLES",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "DISTANCE",
    "SERVICE_TIME",
)
_KNOWN = (*_FIELDS, *_BY_VEHICLE, *(f"{key}_SECTION" for key in (*_BY_NODE, *_BY_VEHICLE, *_STREAMS)))
_TYPES = re.compile(r"A?TSP(TW)?|(M[DT]|HF?|[ACDO]){0,4}VRP(TWR?)?")
"""Several depots or trips, mixed fleet, asymmetric, capacitated, limited distance, open, windows, release times."""

_HEADING = re.compile(r"(\w+_SECTION)\b[\s:]*(.*)", re.IGNORECASE)
_FIELD = re.compile(r"([A-Za-z][\w -]{0,60}):(.*)")


@dataclass
class Instance:
    """A parsed file. `values` and `lines` go by a field's name, or a section's without `_SECTION`."""

    name: str
    nodes: list[int] = field(default_factory=list)
    """The nodes' numbers in rising order, which is that of every section's rows and of the matrix."""
    values: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)

    def refuse(self, key: str, message: str) -> NoReturn:
        raise InputError([Problem(message, self.name, self.lines.get(key))])

    def warn(self, key: str, message: str) -> None:
        self.warnings.append(Problem(message, self.name, self.lines.get(key)))

    def word(self, key: str, default: str = "") -> str:
        return str(self.values.get(key, default)).upper()

    def amounts(self, key: str, count: int, default: float) -> Floats:
        """A value of 0 or more for each of `count` nodes or vehicles, from a field or a section."""
        if key not in self.values:
            return np.full(count, default, dtype=float)
        given = self.values[key]
        if isinstance(given, str) or not np.all((given >= 0) & (given <= MAX_AMOUNT)):
            self.refuse(key, f"{key} takes numbers from 0 to {MAX_AMOUNT:,.0f}.")
        return np.full(count, given, dtype=float)

    def fleet_size(self) -> int | None:
        """The rows of each vehicle section, if there is one."""
        return next((len(self.values[key]) for key in _BY_VEHICLE if np.ndim(self.values.get(key, 0))), None)


def is_vrplib(text: str) -> bool:
    return all(re.search(rf"(?im)^[ \t]*{start}", text) for start in (r"DIMENSION[ \t]*:", r"\w+_SECTION\b"))


def parse_instance(lines: Lines, name: str) -> Instance:
    """Raises `InputError`, which names every field and section that has no place in a scenario."""
    instance = Instance(name)
    fields, sections = _entries(instance, lines)
    for key, text in fields.items():
        # In lower case, a value cannot be taken for EOF or a heading.
        [instance.values[key]] = parse_vrplib(f"{key} : {text.lower()}", compute_edge_weights=False).values()
    for key, rows in sections.items():
        if key in _STREAMS:
            instance.values[key] = np.concatenate([[], *(_numbers(instance, key, *row) for row in rows)])
        else:
            instance.values[key] = _table(instance, key, rows)
    size, stated = len(instance.nodes), instance.values.get("DIMENSION")
    if not size and isinstance(stated, int) and 0 < stated <= MAX_SITES and "EDGE_WEIGHT" in sections:
        instance.nodes = list(range(1, stated + 1))
    elif stated != size or not 0 < size <= MAX_SITES:
        instance.refuse(
            "DIMENSION", f"DIMENSION must count the {size:,} nodes listed, from 1 to {MAX_SITES:,}."
        )
    return instance


def _entries(instance: Instance, lines: Lines) -> tuple[dict[str, str], dict[str, Lines]]:
    fields: dict[str, str] = {}
    sections: dict[str, Lines] = {}
    faults: list[tuple[int, str]] = []
    rows: Lines | None = None
    for number, raw in lines:
        line = raw.strip()
        if not line or line.startswith("#") or line.upper() == "EOF":
            continue
        entry = _HEADING.fullmatch(line) or _FIELD.fullmatch(line)
        if entry is None:
            if rows is None:
                faults.append((number, "This line is neither 'KEY : value' nor part of a section."))
                break
            rows.append((number, line))
            continue
        written, rest = entry[1].strip().upper(), entry[2].strip()
        key = written.removesuffix("_SECTION")
        rows = None if key == written else [(number, rest)] if rest else []
        if written in _REMARKS:
            continue
        if written not in _KNOWN:
            faults.append((number, f"{written} is not supported: a plan would not keep to it."))
        elif written == "TYPE" and not _TYPES.fullmatch(rest.upper()):
            faults.append(
                (
                    number,
                    f"TYPE {rest[:40]} is not supported. CVRP, VRPTW, OVRP, MDVRP, HFVRP and MTVRPTWR are.",
                )
            )
        elif key in instance.lines:
            faults.append(
                (number, f"{key} is given twice, here and on line {instance.lines[key]}. Keep one.")
            )
        elif rows is None:
            fields[key] = rest
        else:
            sections[key] = rows
        instance.lines.setdefault(key, number)
    refuse(Problem(message, instance.name, number) for number, message in faults[:50])
    return fields, sections


def _numbers(instance: Instance, key: str, number: int, line: str) -> Floats:
    try:
        values = np.array(line.split(), dtype=float)
    except ValueError:
        values = np.array([np.nan])
    if not (np.abs(values) <= MAX_AMOUNT).all():
        message = f"{key}_SECTION takes numbers up to {MAX_AMOUNT:,.0f}, and this line has '{line[:40]}'."
        raise InputError([Problem(message, instance.name, number)])
    return values


def _table(instance: Instance, key: str, rows: Lines) -> Floats:
    """A section's values in order of node or vehicle."""
    noun, width = ("node", _BY_NODE[key]) if key in _BY_NODE else ("vehicle", 1)
    by_number: dict[int, str] = {}
    for number, line in rows:
        own, *values = _numbers(instance, key, number, line)
        if len(values) != width or own != int(own) or own < 0:
            message = f"A line of {key}_SECTION holds a {noun}'s number and {width} value{'s' * (width > 1)}."
            raise InputError(
                [Problem(f"{message} More dimensions are not supported.", instance.name, number)]
            )
        if int(own) in by_number:
            raise InputError([Problem(f"{key}_SECTION lists {noun} {own:.0f} twice.", instance.name, number)])
        by_number[int(own)] = line
    numbers = sorted(by_number)
    if key in _BY_NODE:
        instance.nodes = instance.nodes or numbers
        if odd := set(instance.nodes) ^ set(numbers):
            instance.refuse(
                key, f"{key}_SECTION and the sections above it differ on node {min(odd)}. List it in all."
            )
    elif len(numbers) != (size := instance.values.get("VEHICLES", instance.fleet_size() or len(numbers))):
        instance.refuse(key, f"{key}_SECTION lists {len(numbers)} vehicles, and there are {size}.")
    if not numbers:
        instance.refuse(key, f"{key}_SECTION is empty. Fill it, or remove it.")
    text = "\n".join([f"{key}_SECTION", *(by_number[own] for own in numbers)])
    return np.asarray(parse_vrplib(text, compute_edge_weights=False)[key.lower()], dtype=float)
