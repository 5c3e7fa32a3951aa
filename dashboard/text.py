"""Users' text made safe for each place that would interpret it, and figures as a planner reads them."""

import html
import re
from collections.abc import Mapping

from engine.scenario import InputError, Key, Overrides, Scenario
from engine.scenario.values import as_text

_MODES = {
    "franchise": "Franchise",
    "regular": "Owned chain",
    "centralized": "Centralized",
    "vendor": "Vendor decides",
    "buyer": "Buyer decides",
}
_JOINER = "\u2060"


def md(text: object) -> str:
    """Text for anything that Streamlit reads as Markdown: bodies, labels, captions, metrics and help."""
    # Links, emoji and icons are found after escapes are resolved, so an invisible joiner breaks those up.
    broken = re.sub(
        r"(?i):(?=[^\s\d])|@|\bwww(?=\.)|[<-](?=[->])", lambda match: match[0] + _JOINER, str(text)
    )
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", broken).replace("\n", "  \n")


def chart_text(text: object) -> str:
    """Text for a Plotly label, which would otherwise render tags, `%{...}` and `$...$`."""
    return html.escape(str(text), quote=False).replace("%", "&#37;").replace("$", "&#36;")


def map_text(text: object) -> str:
    """Text for a map's tooltip or badge. Escaping alone would let `${...}` and `{{...}}` run."""
    return "".join(char if char.isalnum() or char == " " else f"&#{ord(char)};" for char in str(text))


def money(scenario: Scenario, amount: float, *, signed: bool = False) -> str:
    """An amount in the scenario's currency, with cents only while it is small. Pass it through `md`."""
    digits = f"{abs(amount):,.{0 if abs(amount) >= 1000 else 2}f}"
    sign = "" if not digits.strip("0.") else "-" if amount < 0 else "+" if signed else ""
    currency = scenario.settings.currency
    return f"{sign}{currency}{' ' if currency[-1:].isalpha() else ''}{digits}"


def money_label(scenario: Scenario, label: str) -> str:
    """The heading of a column or an axis of money."""
    return f"{label} ({currency})" if (currency := scenario.settings.currency) else label


def mode_name(mode: str | None) -> str:
    return _MODES.get(mode or "", "")


def input_name(key: str) -> str:
    """An input that a result lists as ignored, such as `store.demand_sd` or `plant sites`, in plain words."""
    try:
        return Key.parse(key).label.lower()
    except InputError:
        return key.replace("_", " ").replace("crossdock", "cross-dock")


def short_names(names: Mapping[int, str], most: int) -> dict[int, str]:
    """Names cut to `most` characters, each keeping its start and the part in which it differs from its likest."""
    short = {}
    for number, name in names.items():
        shared = max((_shared_start(name, other) for n, other in names.items() if n != number), default=0)
        head = most // 3
        start = min(name.rfind(" ", 0, shared + 1) + 1, len(name) - (most - head - 1))
        start = max(start, min(shared, len(name)) - (most - head) // 2)
        cut = (
            name
            if len(name) <= most or shared < most - 4 or start <= head
            else f"{name[:head]}…{name[start:]}"
        )
        short[number] = cut if len(cut) <= most else f"{cut[: most - 1]}…"
    alike = list(short.values())
    return {n: f"{n}: {name}" if alike.count(name) > 1 else name for n, name in short.items()}


def _shared_start(one: str, other: str) -> int:
    return next(
        (at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other))
    )


def changes_text(overrides: Overrides) -> str:
    """Overrides in plain words."""
    return ", ".join(f"{Key.parse(key).label} {as_text(value)}" for key, value in overrides.items())


def line_name(key: str) -> str:
    """A cost line or a column, such as `store_holding`, in plain words."""
    return key.replace("_", " ").capitalize()


def count(number: float, noun: str) -> str:
    """`1 route`, `2 routes`."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"
