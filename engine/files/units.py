"""The unit that a header names, and the factor that turns it into an input's own."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from engine.scenario.declare import Input

_DAY, _YEAR, _MILE = 1440.0, 365 * 1440.0, 1.609344
_SIZES: dict[str, dict[str, float]] = {
    "time": {
        "ms millisecond": 1 / 60_000, "s sec second": 1 / 60, "min mn minute": 1, "h hr hour std": 60,
        "d day": _DAY, "w wk week": 7 * _DAY, "fortnight": 14 * _DAY, "mo mth month": _YEAR / 12,
        "qtr quarter": _YEAR / 4, "y yr year annum": _YEAR,
    },
    "distance": {
        "km kilometre kilometer distance": 1, "m metre meter mtr": 0.001, "mi mile": _MILE,
        "ft foot feet": 0.0003048, "yd yard": 0.0009144, "nmi": 1.852,
    },
    "weight": {
        "kg kilo kilogram kilogramme": 1, "g gram gramme": 0.001, "t tonne ton mt": 1000,
        "lb pound": 0.45359237, "oz ounce": 0.028349523125,
    },
    "volume": {"l ltr litre liter": 1, "ml": 0.001, "hl": 100, "m3 cbm": 1000},
    "pallets": {"pallet plt": 1},
    "cages": {"cage rollcage trolley dolly": 1},
    "pieces": {"unit piece pc item ea case cs crate box boxes carton tray tote pack bag": 1},
    "money": {"£ $ € ¥ ₹ gbp usd eur chf cad aud inr jpy cny sek nok dkk pln euro dollar": 1, "p pence cent ct": 0.01},
    "share": {"% percent pct": 0.01, "share": 1},
    "event": {"trip route run order delivery drop stop visit": 1},
    "number": {"k thousand 000": 1000, "hundred": 100, "million": 1e6, "dozen": 12},
}  # fmt: skip
"""Each kind's words, with their size in minutes, kilometres, kilograms or litres."""
_WORDS = {
    word: (kind, size)
    for kind, sizes in _SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}
GOODS = ("weight", "volume", "pallets", "cages", "pieces")
RATES = {
    "hourly": "hour", "daily": "day", "weekly": "week", "fortnightly": "fortnight", "monthly": "month",
    "quarterly": "quarter", "yearly": "year", "annual": "year", "annually": "year", "pa": "year", "pw": "week",
    "pcm": "month",
}  # fmt: skip
_SPEEDS = {"mph": "mile", "kph": "km", "kmh": "km", "kmph": "km", "knots": "nmi", "kn": "nmi"}
_PER = ("per", "a", "an", "each", "every")
JOINING = ("in", "and", "of", "metric", "after", "from", "since", "past", "midnight")
_REMARK = re.compile(
    r"avg|average|mean|approx|est|estimated|optional|required|max|total|planned|decimal|store|site|truck|vehicle"
    r"|driver|road|driving|working|calendar|h+|m+|s+|hhmm|hhmmss|local|time|am|pm|by|car|one|way"
)


@dataclass(frozen=True)
class Term:
    """One word of a unit. `power` is -1 after "per"; `kind` is empty for a word that is no unit."""

    word: str
    kind: str = ""
    size: float = 1.0
    power: int = 1

    @property
    def measure(self) -> str:
        return "goods" if self.kind in GOODS else self.kind


def words_of(text: str) -> list[str]:
    """The words of a name, in lower case, however they are joined: `AcmeStores`, `COST/KM`, `lead_time`."""
    text = unicodedata.normalize("NFKC", text[:200]).replace("/", " per ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text).casefold()
    text = re.sub(r"(?<=\d),(?=000)|(?<=000)s\b|(?<=\bp)\.(?=a\b)", "", text)  # 1,000, 000s and p.a.
    return re.findall(r"m3|[^\W\d_]+|\d+|[%£$€¥₹]", text)


def is_unit_word(word: str) -> bool:
    return word in (*_PER, *JOINING, *RATES, *_SPEEDS) or bool(_term(word).kind)


def _term(word: str) -> Term:
    if re.fullmatch(r"10{1,6}", word):
        return Term(word, "number", float(word))
    known = word if word in _WORDS or len(word) < 3 else word.removesuffix("s")
    return Term(known, *_WORDS[known]) if known in _WORDS else Term(word)


@lru_cache(maxsize=4096)
def terms_of(unit: str) -> tuple[Term, ...]:
    """The words of a unit such as `£ per 100 km`."""
    if re.fullmatch(r"(?i)\s*(h+[:.]?mm(:?ss)?|mm?:ss|24 ?h(rs?|ours?)?( clock)?|am/pm)\s*", unit):
        return ()
    terms: list[Term] = []
    power = 1
    for word in words_of(unit.replace("unit of distance", "km")):
        if word in _PER:
            power = -1
        elif word in RATES:
            terms.append(replace(_term(RATES[word]), power=-1))
        elif word in _SPEEDS:
            terms += [_term(_SPEEDS[word]), replace(_term("hour"), power=-1)]
        elif word.isdecimal() and power < 0 and 0 < len(word.lstrip("0")) < 7:
            terms.append(Term(word, "number", float(word), power))
        elif word not in JOINING and (_term(word).kind or not _REMARK.fullmatch(word)):
            terms.append(replace(_term(word), power=power))
    return tuple(terms)


def own_unit(declared: Input) -> str:
    """The unit in which an input is kept."""
    if declared.kind == "clock":
        return "minutes"
    unit = {"x": "km", "y": "km", "days": "days"}.get(declared.name, declared.unit)
    return re.sub(r"(unit of )?distance", "km", unit)


def goods_in(unit: str) -> Term | None:
    """What a unit counts goods in, if it says."""
    named = [term for term in terms_of(unit) if term.kind in GOODS]
    return max(named, key=lambda term: term.word != "unit", default=None)


def factor_of(declared: Input, unit: str, goods: Term | None = None) -> float:
    """What turns a value in `unit` into the input's own unit. `goods` is what the scenario counts goods in.

    Raises `ValueError`, which names the unit, where nothing does.
    """
    own = own_unit(declared)
    terms = terms_of(unit)
    if own in ("", "degrees"):
        return 0.01 if any(term.word == "%" for term in terms) else 1.0
    wanted = {term.measure: term for term in terms_of(own) if term.kind}
    is_money = own.startswith("per ")
    is_rate = any(term.power < 0 for term in wanted.values() if term.kind != "event")
    for_each = ("unit", "piece", "item", "ea") if own == "kg" else ("unit",) if is_money else ()
    factor, met = 1.0, set()
    for term in terms:
        term = _in_context(term, wanted, is_money)
        target = wanted.get(term.measure)
        if not term.kind or (term.word == "day" and term.power < 0 and _may_be_daily(own, target)):
            continue
        if (
            term.kind == "number"
            or (term.kind, is_money) == ("money", True)
            or (target and term.kind == "share")
        ):
            factor *= term.size**term.power
        elif (term.kind == "event" and not is_rate) or (term.word in for_each and target):
            continue
        elif target and term.measure not in met and term.power in (1, target.power):
            if declared.name == "cost_per_hour" and term.size >= _DAY:  # A driver's day is not 24 hours.
                raise _refusal(declared, unit)
            base = (goods or term) if term.measure == "goods" and own != "kg" else target
            if base.kind != term.kind and own == "kg":
                raise _refusal(declared, unit)
            if base.kind != term.kind:
                raise ValueError(
                    f"'{unit}' cannot be turned into {base.word}, in which this scenario counts its goods. "
                    "Give all quantities in one unit."
                )
            factor *= (term.size / base.size) ** target.power
            met.add(term.measure)
        else:
            raise _refusal(declared, unit)
    if _hides_a_unit(terms, wanted, met):
        raise _refusal(declared, unit)
    return factor


def _in_context(term: Term, wanted: dict[str, Term], is_money: bool) -> Term:
    """`m` is minutes for a length of time, and pounds are money for a cost."""
    if term.word == "m" and list(wanted) == ["time"] and wanted["time"].size == 1:
        return replace(term, kind="time", size=1.0)
    if term.word == "pound" and is_money and term.power > 0:
        return replace(term, kind="money", size=1.0)
    return term


def _may_be_daily(own: str, time: Term | None) -> bool:
    """A shift, a trip's cost or a truck's load "a day" is the same without those words."""
    return own != "per planning period" and (time is None or time.power > 0)


def _hides_a_unit(terms: Sequence[Term], wanted: dict[str, Term], met: set[str]) -> bool:
    """Whether an unknown word stands where a time or a distance is still missing."""
    open_powers = {wanted[kind].power for kind in ("time", "distance") if kind in wanted and kind not in met}
    return any(not term.kind and term.power in open_powers for term in terms)


def _refusal(declared: Input, unit: str) -> ValueError:
    return ValueError(
        f"The unit '{unit}' cannot be converted: {declared.name or declared.label.lower()} is read as "
        f"'{own_unit(declared)}'. Convert the values, and correct the header."
    )
