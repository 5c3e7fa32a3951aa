"""A scenario's fingerprint. Stored plans carry it, so an input that is left blank must not change it."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from engine.scenario.travel import Floats

_CELLS_AT_ONCE = 1_000_000


def digest_of(records: Iterable[Any], tables: Iterable[Floats | None], optional: Mapping[str, Any]) -> str:
    """`optional` holds arrays, texts and tuples of records, which count only where they are given."""
    digest = hashlib.sha256()
    for record in records:
        given = [
            (part.name, _as_float(value))
            for part in fields(record)
            if (value := getattr(record, part.name)) != part.default
        ]
        digest.update(repr(given).encode())
    for table in tables:
        for rows in () if table is None else np.array_split(table, 1 + table.size // _CELLS_AT_ONCE):
            digest.update(_bytes(rows)[:-1])
        digest.update(b"|")
    for name, table in optional.items():
        if isinstance(table, np.ndarray):
            digest.update(name.encode() + _bytes(table))
        elif isinstance(table, str):
            digest.update(f"{name}{table}".encode())
        elif table:
            for part in fields(table[0]):
                values = [getattr(record, part.name) for record in table]
                if values.count(part.default) < len(values):
                    cells = (
                        repr(values).encode() if part.type is str else _bytes(np.array(values, float) + 0.0)
                    )
                    digest.update(f"{name}.{part.name}".encode() + cells)
    return digest.hexdigest()


def _bytes(table: Floats) -> bytes:
    return np.nan_to_num(table, nan=-1.0).tobytes() + b"|"


def _as_float(value: Any) -> Any:
    """Equal numbers in one form, whatever their type."""
    if isinstance(value, tuple):
        return tuple(map(_as_float, value))
    return float(value) + 0.0 if isinstance(value, int | float | np.number) else value
