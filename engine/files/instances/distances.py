"""An instance's distances, by the rules of TSPLIB 95 and of the `vrplib` package."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.files.instances.parsing import Instance
from engine.scenario import Floats

_FROM_COORDINATES = {"EUC_2D": (1, True), "FLOAT_2D": (1, False), "EXACT_2D": (1000, True)}
"""The rules that a scenario has itself: the factor on the coordinates, and whether distances are rounded."""
_BY_TABLE: dict[str, Callable[[Floats, Floats], Floats]] = {
    # Rounding first keeps a whole distance whole, whatever the last bit of its root.
    "CEIL_2D": lambda across, up: np.ceil(np.hypot(across, up).round(9)),
    "FLOOR_2D": lambda across, up: np.floor(np.hypot(across, up).round(9)),
    "ATT": lambda across, up: np.ceil((np.hypot(across, up) / np.sqrt(10)).round(9)),
    "MAN_2D": lambda across, up: np.floor(across + up + 0.5),
    "MAX_2D": lambda across, up: np.floor(np.maximum(across, up) + 0.5),
}
_TRIANGLES = {
    "LOWER_ROW": (True, -1),
    "UPPER_COL": (True, -1),
    "LOWER_DIAG_ROW": (True, 0),
    "UPPER_DIAG_COL": (True, 0),
    "UPPER_ROW": (False, -1),
    "LOWER_COL": (False, -1),
    "UPPER_DIAG_ROW": (False, 0),
    "LOWER_DIAG_COL": (False, 0),
}
"""Whether the weights fill the lower triangle row by row, else the upper, and its offset from the diagonal."""


@dataclass(frozen=True)
class Distances:
    """`scale` is the scenario's distance for one unit of the file's coordinates."""

    places: Floats | None
    table: Floats | None = None
    rounded: bool = False
    scale: int = 1


def read_distances(instance: Instance) -> Distances:
    places = instance.values.get("NODE_COORD", instance.values.get("DISPLAY_DATA"))
    listed = "EDGE_WEIGHT" in instance.values
    kind = instance.word("EDGE_WEIGHT_TYPE", "EXPLICIT" if listed else "EUC_2D")
    if kind == "EXPLICIT":
        return Distances(places, _explicit(instance))
    if kind not in (kinds := [*_FROM_COORDINATES, *_BY_TABLE]):
        message = f"EDGE_WEIGHT_TYPE {kind[:40]} is not supported. Use {', '.join(kinds)} or EXPLICIT."
        instance.refuse("EDGE_WEIGHT_TYPE", message)
    if listed:
        instance.refuse(
            "EDGE_WEIGHT", f"EDGE_WEIGHT_SECTION needs the EDGE_WEIGHT_TYPE EXPLICIT, not {kind}."
        )
    if places is None:
        instance.refuse("EDGE_WEIGHT_TYPE", f"EDGE_WEIGHT_TYPE {kind} needs a NODE_COORD_SECTION.")
    if kind == "EUC_2D" and instance.word("TYPE") == "MTVRPTWR":
        message = "TYPE MTVRPTWR has distances and times cut to one decimal, as its published results do."
        instance.warn("TYPE", f"{message} For others, write FLOAT_2D or give the weights.")
        tenths = [np.floor((10 * np.hypot(*(places - place).T)).round(9)) for place in places]
        return Distances(places, np.array(tenths) / 10)
    if kind in _BY_TABLE:
        return Distances(places, np.array([_BY_TABLE[kind](*np.abs(places - place).T) for place in places]))
    scale, rounded = _FROM_COORDINATES[kind]
    if scale != 1:
        instance.warn(
            "EDGE_WEIGHT_TYPE",
            f"{kind} counts distance in whole thousandths, so coordinates, distances and costs are {scale:,} "
            "times the file's. For distances that are neither scaled nor rounded, write FLOAT_2D.",
        )
    return Distances(places * scale, rounded=rounded, scale=scale)


def _explicit(instance: Instance) -> Floats:
    """The matrix by node number. A triangle leaves the other half blank, which a scenario mirrors."""
    size, weights = len(instance.nodes), instance.values.get("EDGE_WEIGHT", ())
    form = instance.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    if form == "FULL_MATRIX":
        given = np.ones((size, size), dtype=bool)
    elif form in _TRIANGLES:
        lower, offset = _TRIANGLES[form]
        given = np.tri(size, k=offset, dtype=bool) if lower else np.tri(size, k=offset, dtype=bool).T
    else:
        message = f"EDGE_WEIGHT_FORMAT {form[:40]} is not supported. Use FULL_MATRIX or a triangle such as LOWER_ROW."
        instance.refuse("EDGE_WEIGHT_FORMAT", message)
    if given.sum() != len(weights):
        message = (
            f"The {len(weights):,} weights in EDGE_WEIGHT_SECTION do not make a {form} of {size:,} nodes."
        )
        instance.refuse("EDGE_WEIGHT", message)
    table = np.full((size, size), np.nan)
    table[given] = weights
    np.fill_diagonal(table, np.maximum(table.diagonal(), 0.0))  # Some files mark it with -1.
    if (table < 0).any():
        instance.refuse("EDGE_WEIGHT", "EDGE_WEIGHT_SECTION has a negative weight. Enter 0 or more.")
    return table
