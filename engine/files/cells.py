"""Cells read in the unit that their header, or they themselves, name."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import Any

from engine.files.sheet import Findings
from engine.files.units import Term, factor_of, goods_in, is_unit_word, own_unit, terms_of, words_of
from engine.scenario.clock import duration_of
from engine.scenario.declare import Input
from engine.scenario.values import Cell, DecimalMark, as_text, read_number

DASHES = ("-", "–", "—", "--")
_NOT_GIVEN = (*DASHES, "n/a", "n.a.", "na", "null")
_BARE = re.compile(r"\d{1,6}([.,]\d+)?", re.ASCII)
_WITH_UNIT = re.compile(r"([£$€]?[\d., ]*\d) ?([A-Za-z/].{0,30})")


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    return not as_text(cell) or (isinstance(cell, str) and cell.lower() in _NOT_GIVEN)


def read_cell(
    declared: Input, cell: Cell, mark: DecimalMark, scale: float = 1.0, goods: Term | None = None
) -> Any:
    """One value, in the declared unit. `scale` converts a bare number: a cell that names its unit goes by that."""
    if declared.kind != "text" and is_blank(cell):
        return declared.default
    try:
        if scale == 1 or not declared.numeric or as_text(cell).endswith("%"):
            return declared.read(cell, mark)
        if declared.kind == "numbers":
            scaled = " ".join(repr(_times(number, scale)) for number in declared.read(cell, mark))
            return declared.read(scaled)
        number = _times(read_number(cell, mark), scale)
    except ValueError:
        if (own := _with_own_unit(declared, cell, mark, scale, goods)) is None:
            return declared.read(cell, mark)
        number = own
    return declared.read(number)


def _times(number: float, factor: float) -> float:
    return float(f"{number * factor:.13g}")


def _with_own_unit(
    declared: Input, cell: Cell, mark: DecimalMark, scale: float, goods: Term | None
) -> float | None:
    """The value of a cell such as `12 km` or `30 mph`."""
    match = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) and declared.numeric else None
    if not match or own_unit(declared) in ("", "degrees") or not all(map(is_unit_word, words_of(match[2]))):
        return None
    named = None if declared.unit == "kg" else goods_in(match[2])
    if not terms_of(match[2]) or (named and (scale != 1 or (named.kind != "pieces" and goods is None))):
        return (
            None  # A weight has nothing to be converted to, unless a header says what goods are counted in.
        )
    return _times(read_number(match[1], mark), factor_of(declared, match[2], goods))


def scale_of(declared: Input, unit: str, header: str, table: str, findings: Findings) -> tuple[float, str]:
    """The factor for a column whose header names `unit`, and a remark on it. Raises `ValueError` if there is none."""
    if not unit or not declared.numeric:
        return 1.0, ""
    goods = goods_in(unit)
    if goods and goods.word != "unit" and findings.goods is None and "unit" in own_unit(declared):
        findings.goods = goods
    factor = factor_of(declared, unit, findings.goods)
    if declared.unit != "kg":  # A weight says nothing of what goods are counted in.
        findings.units.append((declared.name, header, unit))
    if factor == 1:
        unknown = any(not term.kind for term in terms_of(unit)) and own_unit(declared) != "degrees"
        return 1.0, f"'{unit}' changes nothing" if unknown else ""
    own = (
        re.sub(r"\bunits?\b", findings.goods.word, own_unit(declared))
        if findings.goods
        else own_unit(declared)
    )
    by = f"divided by {1 / factor:.6g}" if factor < 1 else f"multiplied by {factor:.6g}"
    remark = f"converted from '{unit}' to '{own or 'share'}': {by}"
    findings.note(f"'{header}' is {remark}.", table)
    return factor, remark


def clock_unit(cells: Iterable[Cell]) -> tuple[str, bool]:
    """The unit of the bare numbers among times of day, and whether that is a guess. Empty for 830 as 08:30."""
    texts = [text for text in map(as_text, cells) if re.fullmatch(r"\d{1,6}", text, re.ASCII)]
    numbers = [number for number in map(int, texts) if number >= 48]
    if not numbers or any(len(text) > 2 and text.startswith("0") for text in texts):
        return "", False
    on_the_clock = all(number >= 100 and number % 100 < 60 and number < 4800 for number in numbers)
    if max(numbers) >= 4800:
        return ("seconds", True) if all(number % 60 == 0 for number in numbers) else ("", False)
    if not on_the_clock:
        return (
            ("minutes", True)
            if sum(n % 5 == 0 for n in numbers) > len(numbers) / 2 and not _slip(numbers)
            else ("", False)
        )
    if max(numbers) > 1440 or any(number % 15 for number in numbers):
        return "", False
    return ("" if all(number % 100 % 15 == 0 for number in numbers) else "minutes"), True


def _slip(numbers: list[int]) -> bool:
    """Whether most of the numbers make sense only on the clock, so that the others are mistyped."""
    return sum(number % 100 % 15 == 0 and number % 15 != 0 for number in numbers) > len(numbers) / 3


def in_minutes(declared: Input, cell: Cell, unit: str, mark: DecimalMark) -> Cell:
    """A time of day or a length of time that is written in `unit`, in a form that reads the same without it."""
    text = as_text(cell)
    if (
        declared.unit == "minutes"
        and re.fullmatch(r"\d{1,3}:\d\d", text)
        and re.fullmatch(r"(?i)mm?:ss", unit)
    ):
        return f"{duration_of(text):g}s"
    if declared.kind != "clock" or not _BARE.fullmatch(text) or not any(t.kind for t in terms_of(unit)):
        return cell
    factor = factor_of(declared, unit)
    number = read_number(cell, mark or ".")
    if factor == 60 and (number >= 48 or re.fullmatch(r"\d\d?\.(15|30|45)|0\d{3}", text)):
        return cell  # 0830 and 8.30 "hours" are on the clock.
    return dt.timedelta(minutes=number * factor)
