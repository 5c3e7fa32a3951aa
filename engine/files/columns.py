"""Finding a sheet's header, and deciding which of its columns holds which input."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

from engine.files.cells import is_blank, read_cell
from engine.files.choices import chosen_columns
from engine.files.names import CHOSEN, HINTED, PROPER, REWORDED, Columns, Meaning, Vocabulary, unit_in
from engine.files.sheet import Findings, Sheet, cell_at
from engine.files.units import Term, factor_of, goods_in, is_unit_word, own_unit, words_of
from engine.scenario.declare import Input
from engine.scenario.problems import listed, nearest
from engine.scenario.values import Cell, as_text

HEADER_ROWS = 30
"""How far down a header may stand, under titles and notes."""
WIDEST = 500
_SAMPLED = 200


@dataclass
class Layout:
    """Where a sheet's header ends, and for each input its column and the unit that this names."""

    sheet: Sheet
    columns: Columns
    row: int
    header: list[Cell]
    at: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    ranks: dict[str, int] = field(default_factory=dict)
    rivals: dict[int, str] = field(default_factory=dict)
    """The columns that lost an input to another, with that input."""
    left_out: set[int] = field(default_factory=set)
    remarks: dict[str, str] = field(default_factory=dict)
    goods: Term | None = None

    def title(self, position: int) -> str:
        return as_text(cell_at(self.header, position)) or f"column {position + 1}"

    def sample(self, position: int, count: int = _SAMPLED) -> list[Cell]:
        """The first cells of a column that hold anything."""
        cells = (cell_at(row, position) for row in self.sheet.rows[self.row : self.row + count])
        return [cell for cell in cells if as_text(cell)]

    def spare(self) -> list[int]:
        """The headed columns that hold no input, and that the planner did not leave out."""
        taken = {*self.at.values(), *self.left_out}
        return [at for at, cell in enumerate(self.header[:WIDEST]) if as_text(cell) and at not in taken]

    def take(self, name: str, position: int, unit: str = "", rank: int = HINTED) -> None:
        self.at[name], self.units[name], self.ranks[name] = position, unit, rank
        self.rivals.pop(position, None)

    def found(self) -> str:
        """The header, for a message."""
        return listed([f"'{as_text(cell)[:40]}'" for cell in self.header if as_text(cell)], 30)

    def lacks(self, what: str, name: str) -> str:
        """A message that says what was found, what is needed, and how to match the two."""
        spare = [self.title(at) for at in self.spare()]
        example = next((text for text in spare if nearest(name, [text.lower()])), "HEADER")
        return (
            f"No column holds {what}. The header has {self.found()}. "
            f"Head one '{name}', or say which it is: --column '{example}={name}'."
        )


def find_header(sheet: Sheet, columns: Columns, *, generous: bool = False) -> tuple[int, list[Cell]]:
    """The first row that names the most columns, with its number; failing that, the first of the widest."""
    vocabulary = Vocabulary(columns, generous=generous)

    def likeness(numbered: tuple[int, list[Cell]]) -> tuple[int, int]:
        cells = [cell for cell in numbered[1][:WIDEST] if as_text(cell)]
        worded = (cell for cell in cells if isinstance(cell, str) and re.search(r"[^\W\d]", cell))
        best = [meanings[0] for cell in worded if (meanings := vocabulary.meanings(cell))]
        matched = len({meaning.name for meaning in best})
        if matched == 1 and generous:
            return (
                (1, 0) if best[0].rank <= PROPER else (0, len(cells))
            )  # One word may be a title, or a value.
        return matched, 0 if matched else len(cells)

    return max(islice(sheet.numbered(), HEADER_ROWS), key=likeness, default=(1, []))


def match_columns(header: list[Cell], columns: Columns) -> dict[str, int]:
    """Where each column stands in the header, by its name alone. A proper name wins over a synonym."""
    layout = Layout(Sheet("", [header]), columns, 1, header)
    _match(layout, Vocabulary(columns, generous=False), {})
    return layout.at


def lay_out(sheet: Sheet, columns: Columns, findings: Findings, *, generous: bool = True) -> Layout:
    """Match a sheet's columns: by the planner's choice, then by name, unit and content."""
    generous = generous and not sheet.clean
    layout = Layout(sheet, columns, *find_header(sheet, columns, generous=generous), goods=findings.goods)
    for number, row in islice(sheet.numbered(), HEADER_ROWS if findings.choices else 0):
        named = chosen_columns(sheet, row, columns, Findings(choices=_by_header(findings.choices)))
        if named and number < layout.row:
            layout.row, layout.header = number, row
    if generous:
        _join_unit_row(layout)
    _match(
        layout,
        Vocabulary(columns, generous=generous),
        chosen_columns(sheet, layout.header, columns, findings),
    )
    return layout


def _by_header(choices: Mapping[str, str]) -> dict[str, str]:
    return {key: target for key, target in choices.items() if not re.search(r"column \d+$", key)}


def _join_unit_row(layout: Layout) -> None:
    """Take a row of units or dashes under the header, or the lower half of merged cells, as part of it."""
    below = list(map(as_text, layout.sheet.rows[layout.row])) if layout.row < len(layout.sheet.rows) else []
    own = {
        at: text.strip("()[]")
        for at, text in enumerate(below[:WIDEST])
        if text.strip("-–=") and text != as_text(cell_at(layout.header, at))
    }
    words = [words_of(text) for text in own.values()]
    is_units = all(some and all(map(_is_unit_or_format, some)) for some in words)
    is_an_id = list(own) == [0] or (
        0 in own and all(len(text) == 1 for text in own.values())
    )  # A site named S.
    if any(below) and is_units and not is_an_id:
        layout.header = [
            f"{as_text(cell)} ({own[at]})" if at in own else cell for at, cell in enumerate(layout.header)
        ]
        layout.row += 1


def _is_unit_or_format(word: str) -> bool:
    return (is_unit_word(word) and not word.isdecimal()) or word in ("hh", "mm", "deg", "degrees")


def _match(layout: Layout, vocabulary: Vocabulary, chosen: Mapping[int, tuple[str, str]]) -> None:
    candidates = []
    for position, cell in enumerate(layout.header[:WIDEST]):
        meanings = vocabulary.meanings(cell)
        if position in chosen:
            name, unit = chosen[position]
            named = next((meaning.unit for meaning in meanings if meaning.name == name), unit_in(cell))
            meanings = [Meaning(name, CHOSEN, unit or named)] if name else []
            layout.left_out |= set() if name else {position}
        for meaning in meanings:
            if (doubt := _doubt(layout, position, meaning)) is not None:
                candidates.append((doubt, position, meaning))
    for _, position, meaning in sorted(candidates, key=lambda candidate: candidate[:2]):
        if position in layout.at.values():
            continue
        if meaning.name in layout.at:
            layout.rivals.setdefault(position, meaning.name)
        else:
            layout.take(meaning.name, position, meaning.unit, meaning.rank)


def _doubt(layout: Layout, position: int, meaning: Meaning) -> tuple[int, ...] | None:
    """What speaks against a match, the gravest first; nothing if it is a guess that the column refutes."""
    if meaning.rank == CHOSEN:
        return (-1,)
    declared, cells = layout.columns[meaning.name], layout.sample(position)
    misfit = _is_money(declared, cells)
    try:
        factor_of(declared, meaning.unit if declared.numeric or declared.kind == "clock" else "")
    except ValueError:
        misfit = True

    fits = _fits(meaning.name, declared, cells)
    if meaning.rank >= REWORDED:
        said_money = bool(re.search(r"[£$€]", meaning.unit)) or meaning.rank >= HINTED
        if (misfit and said_money) or not fits:
            return None
    repeats = meaning.name == "id" and meaning.rank > PROPER and len(set(cells)) < len(cells)
    if repeats and meaning.rank >= REWORDED:
        return None
    goods = goods_in(meaning.unit)
    other_goods = goods is not None and goods.kind != (layout.goods.kind if layout.goods else "pieces")
    return misfit or (meaning.rank > PROPER and not fits), repeats, other_goods, meaning.rank


def _is_money(declared: Input, cells: list[Cell]) -> bool:
    counts_goods = own_unit(declared).startswith("units")
    return counts_goods and any(isinstance(cell, str) and re.search("[£$€]", cell) for cell in cells)


def _fits(name: str, declared: Input, cells: list[Cell]) -> bool:
    """Whether most of the cells can be read as this input."""
    if declared.kind == "text" or name == "role":
        return bool(cells)
    filled, readable = [cell for cell in cells[:40] if not is_blank(cell)], 0
    for cell in filled:
        with suppress(ValueError):
            if declared.kind != "clock" or not re.fullmatch(r"\d{1,5}([.,]\d+)?", as_text(cell)):
                read_cell(declared if declared.kind != "number" else _unbounded(declared), cell, ".")
            readable += 1
    is_flag = declared.kind == "clock" and set(map(as_text, filled)) <= {"0", "1"}
    return readable > len(filled) / 2 and not is_flag


def _unbounded(declared: Input) -> Input:
    """The input without its range, which holds only after its unit is converted."""
    return (
        declared
        if declared.unit == "degrees"
        else Input("", "", None, unit=declared.unit, low=-1e12, high=1e300)
    )
