"""Users' text made safe for each place that would interpret it, and figures as a planner reads them."""

import html
import re

from engine.scenario import Key, Overrides, Scenario
from engine.scenario.values import as_text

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


def changes_text(overrides: Overrides) -> str:
    """Overrides in plain words."""
    return ", ".join(f"{Key.parse(key).label} {as_text(value)}" for key, value in overrides.items())


def line_name(key: str) -> str:
    """A cost line or a column, such as `store_holding`, in plain words."""
    return key.replace("_", " ").capitalize()


def count(number: float, noun: str) -> str:
    """`1 route`, `2 routes`."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"
