"""Public benchmark formats as scenarios: DIMACS inventory routing, VRPLIB and Solomon."""

from pathlib import Path

from engine.files.build import Reading
from engine.files.instances.dimacs import read_dimacs
from engine.files.instances.parsing import is_vrplib, parse_instance
from engine.files.instances.routing import routing_scenario
from engine.files.instances.solomon import is_solomon, solomon_as_vrplib
from engine.files.sheet import Findings
from engine.files.source import Files
from engine.files.text import decode

_HEAD_BYTES = 20_000


def is_instance(files: Files) -> bool:
    """Whether the files are one instance. A `.txt` file may be a table, so its content decides."""
    if len(files) != 1:
        return False
    [(name, data)] = files.items()
    suffix = Path(name).suffix.lower()
    if suffix != ".txt":
        return suffix in (".dat", ".vrp")
    head = data[:_HEAD_BYTES].replace(b"\0", b"").decode("ascii", "ignore")  # Good for UTF-16 too.
    return is_solomon(head) or is_vrplib(head)


def read_instance(files: Files) -> Reading:
    [(name, data)] = files.items()
    text = decode(data, name, Findings())
    lines = list(enumerate(text.splitlines(), 1))
    if is_solomon(text[:_HEAD_BYTES]):
        lines = solomon_as_vrplib(lines, name)
    elif Path(name).suffix.lower() == ".dat" and not is_vrplib(text[:_HEAD_BYTES]):
        return read_dimacs(data, name)
    return routing_scenario(parse_instance(lines, name))
