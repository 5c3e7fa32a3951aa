"""Public benchmark formats as scenarios: DIMACS inventory routing and VRPLIB."""

import re
from pathlib import Path

from engine.files.build import Reading
from engine.files.sheet import Findings, Rows
from engine.files.source import Files
from engine.files.tables import read_tables
from engine.files.text import decode
from engine.scenario import InputError, Problem
from engine.scenario.limits import MAX_SITES
from engine.scenario.values import Cell

_DIMACS_COLUMNS: list[Cell] = [
    "id",
    "role",
    "x",
    "y",
    "initial_stock",
    "daily_supply",
    "storage_capacity",
    "min_stock",
    "demand",
    "holding_cost",
]
_VRPLIB_SECTIONS = ("NODE_COORD", "DISPLAY_DATA", "DEMAND", "DEPOT", "EDGE_WEIGHT")
_VRPLIB_UNSUPPORTED = ("DISTANCE", "SERVICE_TIME", "VEHICLES_MAX_DISTANCE")


def is_instance(files: Files) -> bool:
    """Whether the files are one DIMACS or VRPLIB instance."""
    return len(files) == 1 and Path(next(iter(files))).suffix.lower() in (".dat", ".vrp")


def read_instance(files: Files) -> Reading:
    [(name, data)] = files.items()
    return (read_dimacs if Path(name).suffix.lower() == ".dat" else read_vrplib)(data, name)


def read_dimacs(data: bytes, name: str) -> Reading:
    """An instance of the 12th DIMACS challenge's inventory-routing track."""
    lines = [
        (n, line.split())
        for n, line in enumerate(decode(data, name, Findings()).splitlines(), 1)
        if line.strip()
    ]
    layouts = ["nodes, days, truck capacity, trucks", "id, x, y, stock, daily supply, holding cost"]
    store = "id, x, y, stock, storage, minimum stock, demand, holding cost"
    for position, (number, words) in enumerate(lines):
        layout = layouts[position] if position < 2 else store
        if len(words) != layout.count(",") + 1:
            raise InputError([Problem(f"A DIMACS line here holds: {layout}.", name, number)])
    if len(lines) < 2 or lines[0][1][0] != str(len(lines) - 1):
        raise InputError(
            [Problem(f"The first number must count the {max(len(lines) - 1, 0)} nodes listed.", name, 1)]
        )
    (_, days, capacity, trucks), depot, *stores = (words for _, words in lines)
    sites: Rows = [_DIMACS_COLUMNS, [depot[0], "depot", *depot[1:5], None, None, None, depot[5]]]
    sites += [[words[0], "store", *words[1:4], None, *words[4:]] for words in stores]
    return _scenario(name, {"sites": sites}, trucks, capacity, [["days", days], ["round_distances", "yes"]])


def read_vrplib(data: bytes, name: str) -> Reading:
    """A capacitated routing instance, as a scenario of one day. Sites keep the file's node numbers."""
    spec, sections = _vrplib_parts(decode(data, name, Findings()), name)
    kind = spec.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    if kind not in ("EUC_2D", "EXACT_2D", "FLOAT_2D", "EXPLICIT"):
        raise InputError(
            [Problem(f"EDGE_WEIGHT_TYPE {kind} is not supported. Use EUC_2D or EXPLICIT.", name)]
        )
    demand = {words[0]: words[1] for words in sections.get("DEMAND", []) if len(words) == 2}
    places = {words[0]: words[1:3] for words in sections.get("NODE_COORD", sections.get("DISPLAY_DATA", []))}
    if spec.get("DIMENSION") != str(len(demand)) or len(demand) > MAX_SITES:
        message = f"DIMENSION must count the {len(demand)} nodes in DEMAND_SECTION, at most {MAX_SITES:,}."
        raise InputError([Problem(message, name)])
    depots = {word for words in sections.get("DEPOT", []) for word in words} & set(demand) or set(
        list(demand)[:1]
    )
    sites: Rows = [["id", "role", "demand", "x", "y"]]
    for node, amount in demand.items():
        sites.append(
            [node, *(("depot", None) if node in depots else ("store", amount)), *places.get(node, [])]
        )
    tables = {"sites": sites}
    if kind == "EXPLICIT":
        weights = [word for words in sections.get("EDGE_WEIGHT", []) for word in words]
        tables["distances"] = _explicit(
            list(demand), weights, spec.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX"), name
        )
    settings: Rows = [["days", 1], ["round_distances", "yes" if kind == "EUC_2D" else "no"]]
    return _scenario(name, tables, spec.get("VEHICLES"), spec.get("CAPACITY"), settings)


def _vrplib_parts(text: str, name: str) -> tuple[dict[str, str], dict[str, list[list[str]]]]:
    spec: dict[str, str] = {}
    sections: dict[str, list[list[str]]] = {}
    section = None
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        heading, pair = re.match(r"(\w+)_SECTION\b", line.upper()), re.match(r"([A-Za-z_]+)\s*:(.*)", line)
        if (heading and heading[1] not in _VRPLIB_SECTIONS) or (
            pair and pair[1].upper() in _VRPLIB_UNSUPPORTED
        ):
            raise InputError(
                [Problem(f"'{line[:40]}' is not supported: only capacities are read.", name, number)]
            )
        if heading:
            section = sections.setdefault(heading[1], [])
        elif pair:
            spec[pair[1].upper()] = pair[2].strip()
        elif line and line != "EOF":
            if section is None:
                raise InputError(
                    [Problem("This line is neither 'KEY : value' nor part of a section.", name, number)]
                )
            section.append(line.split())
    return spec, sections


def _explicit(nodes: list[str], weights: list[str], form: str, name: str) -> Rows:
    count = len(nodes)
    spans = {
        "FULL_MATRIX": [(0, count)] * count,
        "LOWER_ROW": [(0, row) for row in range(count)],
        "LOWER_DIAG_ROW": [(0, row + 1) for row in range(count)],
        "UPPER_ROW": [(row + 1, count) for row in range(count)],
        "UPPER_DIAG_ROW": [(row, count) for row in range(count)],
    }.get(form)
    if spans is None or sum(end - start for start, end in spans) != len(weights):
        raise InputError(
            [Problem(f"The {len(weights)} edge weights do not make a {form} of {count} nodes.", name)]
        )
    rows: Rows = [["from", *nodes]]
    taken = 0
    for node, (start, end) in zip(nodes, spans, strict=True):
        rows.append([node, *[""] * start, *weights[taken : taken + end - start], *[""] * (count - end)])
        taken += end - start
    return rows


def _scenario(name: str, tables: dict[str, Rows], trucks: Cell, capacity: Cell, settings: Rows) -> Reading:
    tables["vehicles"] = [["name", "count", "capacity", "cost_per_distance"], ["truck", trucks, capacity, 1]]
    tables["settings"] = [["name", "value"], ["title", name.rpartition(".")[0]], *settings]
    return read_tables(tables)
