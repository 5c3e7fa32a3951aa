"""What a page or a report opens on. All text is plain, and whoever draws it makes it safe."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from dashboard.text import count, mode_name, money
from engine.scenario import Scenario
from engine.service import Result, Results
from engine.service.expected import expected_of, on_average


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


def worth(results: Results, *, rules: bool = True) -> str:
    """What plans earn, or cost where there is no price, and the `rules` that they break, as the end of a sentence."""
    priced = any(result.revenue for result in results.values())
    amounts = ", ".join(
        money(result.scenario, on_average(result).profit if priced else on_average(result).cost)
        + (f" ({mode_name(mode).lower()})" if mode else "")
        for mode, result in results.items()
    )
    broken = rules * sum(len(result.violations) for result in results.values())
    does = verb(priced=priced, expected=any(map(expected_of, results.values())))
    return f"{does} {amounts}" + (f" and breaks {count(broken, 'rule')}" if broken else "")


def verb(*, priced: bool, expected: bool) -> str:
    word = "earn" if priced else "cost"
    return f"is expected to {word}" if expected else f"{word}s"


def range_text(scenario: Scenario, profits: Iterable[float], *, priced: bool) -> str:
    """From a low and a high profit. Where there is no price, it is a range of cost."""
    return " to ".join(money(scenario, end) for end in sorted(end if priced else -end for end in profits))


def likely_range(result: Result) -> str:
    """Of a plan under uncertain demand: where its figure lies nine times in ten."""
    expected = expected_of(result)
    assert expected is not None
    return range_text(
        result.scenario, (expected.profit_low, expected.profit_high), priced=bool(result.revenue)
    )


def chances_text(likely: str, fill_rate: float, wasted: float) -> str:
    return f"Nine times in ten {likely}; fill rate {fill_rate:.1%}; {count(round(wasted), 'unit')} wasted."


def chances(result: Result) -> str:
    """What goes with an expected profit, as a sentence; nothing where demand is certain."""
    expected = expected_of(result)
    return chances_text(likely_range(result), expected.fill_rate, expected.units_wasted) if expected else ""
