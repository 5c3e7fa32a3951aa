"""Addresses as people write them, reduced to what two spellings of one address share."""

import re
import unicodedata
from collections.abc import Iterator

_SAME = {
    "street": "st str strasse straat saint sankt sant",
    "road": "rd",
    "avenue": "av ave avd avda avgda avinguda avenida",
    "carrer": "c cl calle",
    "carretera": "ctra crta",
    "place": "pl placa plaza platz",
    "boulevard": "bd blvd",
    "lane": "ln",
    "drive": "dr doctor",
    "square": "sq",
    "north": "n",
    "south": "s",
    "east": "e",
    "west": "w",
}
_USUAL = {short: word for word, shorts in _SAME.items() for short in shorts.split()}
_PARTICLES = (
    "d", "da", "de", "del", "dels", "des", "di", "du", "el", "l", "la", "las", "le", "les", "los", "the",
)  # fmt: skip
_JOINED_ENDING = re.compile(r"\B(strasse|straat|str|platz)\b")
_NUMBER = r"(?:n[or]?[.º°]\s*)?(\d{1,5}(?:\s?[a-z](?![\w/'’]))?(?:\s?[-/]\s?\d{1,4}[a-z]?)?)(?![\w])"
_ANY_NUMBER = re.compile(rf"(?<![\w-]){_NUMBER}", re.IGNORECASE)


def _words(text: str) -> list[str]:
    plain = text.casefold()
    if not plain.isascii():
        plain = "".join(
            char for char in unicodedata.normalize("NFKD", plain) if not unicodedata.combining(char)
        )
    return re.findall(r"[^\W_]+", plain)


def key(name: str) -> str:
    """A street or a town without case, accents, spaces, small words and the usual abbreviations."""
    parts = _JOINED_ENDING.sub(r" \1", " ".join(_words(name))).split()
    joined = "".join(_USUAL.get(word, word) for word in parts if word not in _PARTICLES) or "".join(parts)
    return re.sub(r"(?<=[aou])e", "", joined)  # Müller is also written Mueller.


def code(text: str) -> str:
    """A postcode or a house number without case and spaces."""
    return "".join(_words(text))


def postcode_key(text: str) -> str:
    """Without the country that may stand before it, as in FL-9490."""
    return code(re.sub(r"^\s*[A-Za-z]{1,3}-(?=\d)", "", text))


def numbers(text: str) -> set[str]:
    """The house numbers that a text stands for: `23-25` for 23 and 25, and `4;6` for 4 and 6."""
    return {code(part) for part in re.split(r"[-;,]", text)} - {""}


def streets(address: str) -> Iterator[tuple[str, str, str]]:
    """Each way to read an address as (street, house number, what follows them), the likeliest first."""
    address = re.sub(r"(?i)\bs[/.]n\b\.?", ",", address[:300])  # Spanish for a house without a number.
    parts = [part.strip() for part in re.split(r"[,;\n]", address) if part.strip()]
    bare = []
    for at, part in enumerate(parts):
        rest = ", ".join(parts[at + 1 :])
        for number in _ANY_NUMBER.finditer(part):
            before, after = part[: number.start()].strip(), part[number.end() :].strip()
            if before:
                yield before, number[1], f"{after}, {rest}"
            else:
                yield from _cut(after, number[1], rest)
        if at + 1 < len(parts) and (number_after := _ANY_NUMBER.fullmatch(parts[at + 1])):
            yield part, number_after[1], ", ".join(parts[at + 2 :])
        if at and (number_before := _ANY_NUMBER.fullmatch(parts[at - 1])):
            yield part, number_before[1], rest
        bare.append((part, "", rest))
    yield from bare


def _cut(text: str, number: str, rest: str) -> Iterator[tuple[str, str, str]]:
    """Without a comma, the town may follow the street at any word."""
    words = text.split()
    for end in range(len(words), 0 if not rest else len(words) - 1, -1):
        if end:
            yield " ".join(words[:end]), number, f"{' '.join(words[end:])}, {rest}"


def localities(text: str) -> tuple[list[str], list[str]]:
    """The keys of what may be postcodes in the end of an address, and of what may be towns."""
    postcodes, towns = [], []
    for part in re.split(r"[,;\n(]", text[:300]):
        words = part.split()
        coded = [word for word in words if re.search(r"\d", word)]
        if coded:
            after = words[words.index(coded[-1]) + 1 :][:1]
            letters = [word for word in after if re.fullmatch(r"[A-Z]{2}", word)]  # As in 1012 AB.
            postcodes += [postcode_key(" ".join([*coded, *letters])), postcode_key(coded[0])]
            words = [word for word in words if word not in (*coded, *letters)]
        if town := key(" ".join(words)):
            towns.append(town)
    return postcodes, towns
