"""What a page or a report opens on. All text is plain, and whoever draws it makes it safe."""

from dataclasses import dataclass
from typing import Literal

from dashboard.text import count, mode_name, money
from engine.service import Result, Results


@dataclass(frozen=True)
class Figure:
    """`change` is signed, and is measured `against` something. It is coloured only if it is clear what is `better`."""

    label: str
    value: str
    about: str
    change: str | None = None
    against: str = ""
    better: Literal["more", "less"] | None = None

    @property
    def changed(self) -> bool:
        """Whether there is a change that does not round to nothing."""
        return any(digit in "123456789" for digit in self.change or "")


@dataclass(frozen=True)
class Headline:
    """`more` has the sentences that qualify the first."""

    sentence: str
    figures: tuple[Figure, ...] = ()
    more: tuple[str, ...] = ()


def period(result: Result) -> str:
    """What the ledger's figures are for. A chain's are for a day, whatever the plan's length."""
    return "a day" if result.study == "chain" else f"in {count(result.scenario.days, 'day')}"


def worth(results: Results) -> str:
    """What plans earn, or cost where there is no price, as the end of a sentence."""
    priced = any(result.revenue for result in results.values())
    amounts = ", ".join(
        money(result.scenario, result.profit if priced else result.cost)
        + (f" ({mode_name(mode).lower()})" if mode else "")
        for mode, result in results.items()
    )
    broken = sum(len(result.violations) for result in results.values())
    return f"{'earns' if priced else 'costs'} {amounts}" + (
        f" and breaks {count(broken, 'rule')}" if broken else ""
    )
