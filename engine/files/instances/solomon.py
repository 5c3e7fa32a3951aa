"""Solomon's layout for routing with time windows, put into VRPLIB's words.

`vrplib` has a parser for it, which drops the customers' numbers and reads every decimal as -1.
"""

import re

from engine.files.instances.parsing import Lines
from engine.scenario import InputError, Problem

_HEADER = re.compile(r"^[ \t]*CUST\.?[ \t]*NO\.?[ \t]+XCOORD.*", re.IGNORECASE | re.MULTILINE)
_FLEET = re.compile(
    r"VEHICLES?\s+(?:NUMBER\s+CAPACITY\s+(\S+)|NUMBER\s+(\S+)\s+CAPACITY)\s+(\S+)(?:\s+CUSTOMERS?)?",
    re.IGNORECASE,
)
_COLUMNS = "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME"
_SECTIONS = {"NODE_COORD": (1, 3), "DEMAND": (3, 4), "TIME_WINDOW": (4, 6), "SERVICE_TIME": (6, 7)}


def is_solomon(text: str) -> bool:
    return _HEADER.search(text) is not None


def solomon_as_vrplib(lines: Lines, name: str) -> Lines:
    """The same instance as VRPLIB lines, each with the number of the line that it came from."""
    filled = [(number, line.strip()) for number, line in lines if line.strip() not in ("", "EOF")]
    at = next((at for at, (_, line) in enumerate(filled) if _HEADER.match(line)), 0)
    start, header = filled[at]
    if re.sub(r"\W", "", header.upper()) != re.sub(r"\W", "", _COLUMNS):
        raise InputError(
            [Problem(f"A Solomon file has these columns and no others: {_COLUMNS}.", name, start)]
        )
    above = [line for _, line in filled[:at]]
    fleet = _FLEET.fullmatch(" ".join(above[1:])) or _FLEET.fullmatch(" ".join(above))
    if fleet is None:
        message = (
            "A Solomon file starts with its name, VEHICLE, NUMBER and CAPACITY, their values, and CUSTOMER."
        )
        raise InputError([Problem(f"{message} It holds nothing else above this line.", name, start)])
    rows = [(number, line.split()) for number, line in filled[at + 1 :]]
    for number, words in rows:
        if len(words) != 7:
            raise InputError([Problem(f"A line here holds 7 numbers: {_COLUMNS}.", name, number)])
    fields = {"VEHICLES": fleet[1] or fleet[2], "CAPACITY": fleet[3], "EDGE_WEIGHT_TYPE": "FLOAT_2D"}
    written = [(filled[at - 1][0], f"{key} : {value}") for key, value in fields.items()]
    written.append((start, f"DIMENSION : {len(rows)}"))
    for section, (first, last) in _SECTIONS.items():
        written.append((start, f"{section}_SECTION"))
        written += [(number, " ".join([words[0], *words[first:last]])) for number, words in rows]
    return written
