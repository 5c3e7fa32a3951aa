"""The cells of a distance or travel-time table: their units, and the ways to write that there is no road."""

import re
from dataclasses import dataclass

import numpy as np

from engine.files.cells import DASHES, read_cell
from engine.files.sheet import Findings, Sheet
from engine.files.units import factor_of, terms_of
from engine.scenario import Floats, Input
from engine.scenario.limits import MAX_AMOUNT
from engine.scenario.problems import listed
from engine.scenario.travel import KILOMETRES_IN, MINUTES_IN
from engine.scenario.values import Cell, DecimalMark, amount_text

NO_ROAD = "inf"
"""How the clean tables write it. An editor's number column takes this text for infinity."""
UNIT_SETTINGS = {"distances": "distance_unit", "travel_times": "time_unit"}
MEASURES = {
    "distances": Input(
        "Distance",
        "From one site to the other.",
        None,
        unit="distance",
        synonyms=("distances", "dist", "road distance", "driving distance", "distance value"),
        hints=(
            "length",
            "travel distance",
            "drive distance",
            "route distance",
            "total distance",
            "distance text",
        ),
        name="distance",
    ),
    "travel_times": Input(
        "Time",
        "From one site to the other.",
        None,
        unit="minutes",
        synonyms=("travel time", "travel times", "duration", "drive time", "driving time", "duration value"),
        hints=(
            "travel duration",
            "transit time",
            "total time",
            "total travel time",
            "duration in traffic",
            "duration text",
        ),
        name="time",
    ),
}

_SIZES = {"distance_unit": KILOMETRES_IN, "time_unit": MINUTES_IN}
_NUMBER = Input("Value", "", None, high=np.inf)
_NO_ROAD_WORDS = (
    "inf", "+inf", "infinity", "infinite", "∞", "null", "none", "nil", "nan", "na", "n/a", "n.a.", "#n/a", "<na>",
    "x", "-1", "-1.0", "-1.00", "-1,0", "no road", "no route", "noroute", "no_route", "unreachable", "undefined",
    "zero_results", "not_found", "route_not_found", "\\n",
)  # fmt: skip
_NO_ROAD_CELLS = {
    form for word in _NO_ROAD_WORDS for form in (word, word.upper(), word.title(), word.capitalize())
} | {"NaN", -1}


def unit_word(setting: str, unit: str) -> str:
    """The setting's choice that `unit` spells, if it spells one."""
    terms = terms_of("min" if (setting, unit.lower()) == ("time_unit", "m") else unit)
    kind = "distance" if setting == "distance_unit" else "time"
    sizes = [term.size for term in terms if (term.kind, term.power) == (kind, 1)]
    return next((word for word, size in _SIZES[setting].items() if sizes == [size] and len(terms) == 1), "")


@dataclass
class Roads:
    """A table being filled. Its `values` are in `unit`, which is one of its setting's choices."""

    table: str
    values: Floats
    unit: str
    mark: DecimalMark
    stated: bool = False
    """Whether the header names the unit."""
    scale: float = 1.0

    def state_unit(self, unit: str) -> str:
        """Take the unit that a header names, and give a remark on it. Raises `ValueError` for a wrong one."""
        if not terms_of(unit):
            return ""
        setting = UNIT_SETTINGS[self.table]
        factor, word = factor_of(MEASURES[self.table], unit), unit_word(setting, unit)
        own = next(iter(_SIZES[setting]))
        self.stated, self.unit, self.scale = True, word or own, 1.0 if word else factor
        return f"in {own}" if factor == 1 else f"converted from '{unit}' to '{own}'"

    def read(self, cell: Cell) -> float:
        """NaN for a blank, and infinity for no road."""
        if cell in _NO_ROAD_CELLS or (isinstance(cell, str) and cell.lower() in _NO_ROAD_CELLS):
            return np.inf
        try:
            number = None if cell in DASHES else _NUMBER.read(cell, self.mark)
        except ValueError:  # It may name its own unit: 12 km, 1 hour 5 mins, 0:25.
            own = read_cell(MEASURES[self.table], cell, self.mark)
            return own / _SIZES[UNIT_SETTINGS[self.table]][self.unit]
        return np.nan if number is None else number * self.scale

    def read_row(self, cells: list[Cell]) -> Floats | None:
        """A row of plain numbers, blanks and no-roads, read at once; nothing if a cell needs a closer look."""
        values = self._plain(cells)
        if values is None and (closed := [at for at, cell in enumerate(cells) if cell in _NO_ROAD_CELLS]):
            values = self._plain(["" if cell in _NO_ROAD_CELLS else cell for cell in cells])
            if values is not None:
                values[closed] = np.inf
        return values

    def _plain(self, cells: list[Cell]) -> Floats | None:
        kinds = set(map(type, cells))
        if kinds <= {str}:
            if self.mark != "." or "".join(cells).strip("0123456789."):  # type: ignore[arg-type]
                return None
        elif not kinds <= {float, int, type(None), str} or (
            str in kinds and any(c for c in cells if type(c) is str)
        ):
            return None
        try:
            values = np.array([np.nan if cell == "" else cell for cell in cells], dtype=float)
        except (ValueError, OverflowError):
            return None
        return None if (values < 0).any() else values * self.scale

    def settle(self, sheet: Sheet, findings: Findings) -> None:
        """Take placeholders for no road, and say how many pairs have none."""
        values = self.values
        diagonal = values.diagonal().copy()
        np.fill_diagonal(values, np.nan)
        if not sheet.clean and (huge := _placeholders(values)):
            values[values >= min(huge)] = np.inf
            texts = listed([amount_text(value) if value < 1e15 else f"{value:.3g}" for value in huge], 3)
            message = f"{texts} is far above every other value, and was taken to mean that there is no road."
            findings.warn(f"{message} If it is real, change it by a little.", self.table)
        closed = np.isinf(values)
        count, pairs = int(closed.sum()), len(values) * (len(values) - 1) // 2
        if not sheet.clean and count == pairs > 1 and pairs in (np.triu(closed).sum(), np.tril(closed).sum()):
            values[closed] = np.nan
            findings.warn("One triangle has no values, so it takes those of the other.", self.table)
        elif count:
            findings.note(f"There is no road for {count:,} of the pairs of sites.", self.table)
        np.fill_diagonal(
            values, np.where(np.isinf(diagonal) & sheet.clean | (diagonal <= MAX_AMOUNT), diagonal, np.nan)
        )


def _placeholders(values: Floats) -> list[float]:
    """The largest values, if they stand for no road: 9999, 1e6 or 2147483647, far above the rest."""
    given = values[np.isfinite(values)]
    top = float(given.max(initial=0))
    if top < 999 or (top < 10_000 and _least_gap(top) > 100):
        return []
    largest = np.unique(given[given > 0])[::-1][:50].tolist()
    found: list[float] = []
    for count, value in enumerate(largest, 1):
        below = largest[count] if count < len(largest) else None
        if value > MAX_AMOUNT or (value >= _least_gap(value) * below if below else value >= 1e9 - 1):
            found = largest[:count]
        elif _least_gap(value) > 100:
            break
    return found


def _least_gap(value: float) -> float:
    """How many times the next value this one must be, to be taken for a placeholder."""
    digits = f"{value:.15g}"
    if re.fullmatch(r"9{3,}(\.9+)?", digits):
        return 3
    if value >= 32767 and any(np.log2(value + step) % 1 == 0 for step in (0, 1)):
        return 10
    if value >= 10_000 and re.fullmatch(r"10+|1e\+\d+", digits):
        return 5 if value >= 1e6 else 20 if value >= 1e5 else 50
    return 1000 if value >= 10_000 else np.inf
