"""Which inputs a header may mean, and how surely."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import dropwhile

from engine.files.sheet import plain_name
from engine.files.units import JOINING, RATES, is_unit_word, terms_of, words_of
from engine.scenario.declare import Input
from engine.scenario.values import Cell, as_text

Columns = Mapping[str, Input]

CHOSEN, PROPER, SYNONYM, REWORDED, HINTED = range(5)
"""How surely a header means an input. From `REWORDED` on, its cells have to fit too."""

_FILLER = re.compile(
    r"customer|cust|client|store|site|shop|outlet|branch|location|loc|node|vehicle|veh|truck|delivery|geo|gps"
    r"|wgs|84|dd|deg|degrees|decimal|avg|average|mean|usual|expected|forecast|planned|the"
)
_BRACKETS = re.compile(r"(?<=\S)\s*[(\[](.*?)[)\]]")


@dataclass(frozen=True)
class Meaning:
    """An input that a header may mean, and the unit that the header then names."""

    name: str
    rank: int
    unit: str


def names_of(columns: Columns) -> dict[str, str]:
    """Each accepted spelling of a column, in plain form, with its proper name."""
    others = {plain_name(text): name for name, c in columns.items() for text in (c.label, *c.synonyms)}
    return others | {plain_name(name): name for name in columns}


def unit_in(header: Cell) -> str:
    """The unit that a header names, in brackets or as its last words."""
    words, brackets = _parts(header)
    closing = dropwhile(lambda word: word in JOINING, _split(words)[1])
    return " ".join([*closing, *brackets]).strip()


def _parts(header: Cell) -> tuple[list[str], list[str]]:
    """A header's words, and what is surely about its unit: brackets, signs, and words such as weekly."""
    text = as_text(header)[:200]
    words = words_of(_BRACKETS.sub("", text))
    aside = [word for word in words if word in RATES or not word.isalnum()]
    return [word for word in words if word not in aside], [*aside, *_BRACKETS.findall(text)]


def _split(words: list[str]) -> tuple[list[str], list[str]]:
    """The words before a closing unit, and that unit."""
    end = len(words)
    while end and (is_unit_word(words[end - 1]) or words[end - 2 : end - 1] == ["per"]):
        end -= 1
    return words[:end], words[end:]


def _measures(unit: str) -> set[str]:
    return {term.measure for term in terms_of(unit)} - {"", "money", "number"}


@lru_cache(maxsize=4096)
def _forms(
    name: str, label: str, synonyms: tuple[str, ...], hints: tuple[str, ...], is_numeric: bool
) -> list[tuple[str, int, set[str]]]:
    """An input's plain names, each with its rank and the measures that a header's unit must then have."""
    forms: list[tuple[str, int, set[str]]] = []
    ranked = [(text, REWORDED) for text in (name, label, *synonyms)]
    for text, rank in ranked + [(hint, HINTED + at) for at, hint in enumerate(hints)]:
        forms.append((plain_name(text), rank, set()))
        words, aside = _parts(text)
        stem, unit = _split(words)
        if is_numeric and stem and (needs := _measures(" ".join(unit + aside))):
            forms.append(("".join(stem), rank, needs))
    return forms


class Vocabulary:
    """The names of some columns. A generous one also knows them reworded: `STORE_LAT`, `Weekly demand`."""

    def __init__(self, columns: Columns, *, generous: bool) -> None:
        self._columns, self._exact = columns, names_of(columns)
        self._loose: dict[str, list[tuple[str, int, set[str]]]] = {}
        for name, declared in columns.items() if generous else ():
            for form, rank, needs in _forms(
                name, declared.label, declared.synonyms, declared.hints, declared.numeric
            ):
                self._loose.setdefault(form, []).append((name, rank, needs))

    def meanings(self, header: Cell) -> list[Meaning]:
        """The surest first."""
        plain = plain_name(header)
        if not plain:
            return []
        words, aside = _parts(header)
        if name := self._exact.get(plain):
            signs = [part for part in aside if len(part) == 1 and not part.isalnum()]
            unit = " ".join(dict.fromkeys([*signs, *_BRACKETS.findall(as_text(header)[:200])]))
            return [Meaning(name, PROPER if plain == plain_name(name) else SYNONYM, unit)]
        return sorted(self._reworded(words, aside), key=lambda meaning: meaning.rank) if self._loose else []

    def _reworded(self, words: list[str], aside: list[str]) -> Iterator[Meaning]:
        rates = [part for part in aside if part in RATES]
        words = ["cost", *words] if words[:1] == ["per"] and aside else words  # As in $/mile.
        for end in range(len(words), max(len(_split(words)[0]), 1) - 1, -1):
            unit = " ".join([*(part for part in aside if part not in rates), *words[end:]])
            stated = any((term.kind, term.power) == ("time", -1) for term in terms_of(unit))
            unit = f"{unit} {'' if stated else ' '.join(rates)}".strip()
            head = words[:end]
            kept = [word for word in head if not _FILLER.fullmatch(word)]
            forms = [head, head[1:] if _FILLER.fullmatch(head[0]) else head, kept]
            for form in dict.fromkeys(map("".join, forms)):
                for name, rank, needs in self._loose.get(form, ()):
                    declared = self._columns[name]
                    takes_unit = declared.numeric or declared.kind == "clock"
                    if needs <= _measures(unit) and (takes_unit or not (words[end:] or rates)):
                        yield Meaning(name, rank, unit)
