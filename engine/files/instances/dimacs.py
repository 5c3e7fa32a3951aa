"""DIMACS inventory-routing instances as scenarios."""

from engine.files.build import Reading
from engine.files.sheet import Findings, Rows
from engine.files.tables import read_tables
from engine.files.text import decode
from engine.scenario import InputError, Problem
from engine.scenario.values import Cell

_COLUMNS: list[Cell] = [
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
    sites: Rows = [_COLUMNS, [depot[0], "depot", *depot[1:5], None, None, None, depot[5]]]
    sites += [[words[0], "store", *words[1:4], None, *words[4:]] for words in stores]
    vehicles: Rows = [["name", "count", "capacity", "cost_per_distance"], ["truck", trucks, capacity, 1]]
    settings: Rows = [
        ["name", "value"],
        ["title", name.rpartition(".")[0]],
        ["days", days],
        ["round_distances", "yes"],
    ]
    return read_tables({"sites": sites, "vehicles": vehicles, "settings": settings})
