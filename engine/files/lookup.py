"""Finding the site or vehicle that a cell names."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

from engine.scenario.problems import nearest
from engine.scenario.site import Site
from engine.scenario.values import Cell, as_text


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def _as_number(text: str) -> str:
    """What is left of an id after a spreadsheet took it for a number, so that 007, 7.0 and 7E+00 agree."""
    if len(text) > 40 or not re.fullmatch(r"\d+([.,]0+|([.,]\d+)?[eE]\+?\d\d?)?", text, re.ASCII):
        return text
    return f"{Decimal(text.replace(',', '.')):.10f}"


class Lookup:
    """Positions by id. Failing that, by an id's spreadsheet form, any letter case, or a name, if unique."""

    def __init__(self, ids: Sequence[str], names: Sequence[str] = (), *, noun: str = "site") -> None:
        self.ids, self._noun = ids, noun
        self._found: dict[str, int | None] = {text: at for at, text in reversed(list(enumerate(ids)))}
        self._looser: list[tuple[Callable[[str], str], dict[str, int | None]]] = [
            (form, self._unique(map(form, texts)))
            for form, texts in ((_as_number, ids), (_folded, ids), (_folded, names))
        ]
        self._hints = 0

    @classmethod
    def of_sites(cls, sites: Sequence[Site]) -> "Lookup":
        return cls([site.id for site in sites], [site.name for site in sites])

    @staticmethod
    def _unique(texts: Iterable[str]) -> dict[str, int | None]:
        positions: dict[str, int | None] = {}
        for position, text in enumerate(texts):
            positions[text] = None if text in positions or not text else position
        return positions

    def find(self, cell: Cell) -> int | None:
        text = as_text(cell)
        if text not in self._found:
            matches = (table.get(form(text)) for form, table in self._looser)
            self._found[text] = next((position for position in matches if position is not None), None)
        return self._found[text]

    def is_ambiguous(self, text: str) -> bool:
        """Whether `find` gives nothing because several fit."""
        return self.find(text) is None and any(form(text) in table for form, table in self._looser)

    def complaint(self, cell: Cell) -> str:
        """Why `find` gave nothing."""
        text = as_text(cell)
        if not text:
            return f"The {self._noun} is blank. Enter one."
        if self.is_ambiguous(text):
            return f"'{text}' fits more than one {self._noun}. Write its id exactly."
        self._hints += 1  # Each hint scans every id, so a file that is wrong throughout gets only a few.
        hint = nearest(text, self.ids) if self._hints <= 20 else ""
        return f"'{text[:60]}' is not a known {self._noun}. Correct it, or add it to the scenario.{hint}"
