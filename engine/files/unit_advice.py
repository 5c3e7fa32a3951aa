"""Warnings where one header names a unit, and another that has to agree with it names none."""

from collections.abc import Iterator

from engine.files.sheet import Findings
from engine.files.units import goods_in, terms_of
from engine.scenario import Problem, Scenario
from engine.scenario.problems import listed
from engine.scenario.travel import is_geographic


def mixed_units(scenario: Scenario, findings: Findings) -> Iterator[Problem]:
    if not scenario.products:  # Each product has a unit of its own, and room has another.
        yield from _goods(scenario, findings)
    yield from _distances(scenario, findings)


def _goods(scenario: Scenario, findings: Findings) -> Iterator[Problem]:
    named = {name: (header, goods) for name, header, unit in findings.units if (goods := goods_in(unit))}
    counted = {goods.word: header for header, goods in named.values() if goods.word != "unit"}
    base = findings.goods
    if base is None or not counted:
        return
    if base.kind == "pieces":
        if len(counted) > 1:
            headers = listed([f"'{header}'" for header in counted.values()])
            yield Problem(f"{headers} were all taken to count the same thing. Convert them if they do not.")
        return
    unnamed = ["the demand"] if not named.keys() & {"demand", "quantity"} else []
    unnamed += ["the trucks' capacity"] if scenario.vehicles and "capacity" not in named else []
    if unnamed:
        message = f"Goods are counted in {base.word}, as '{counted.get(base.word, '')}' says."
        yield Problem(f"{message} So is {' and '.join(unnamed)}, with no unit. Name its unit in the header.")


def _distances(scenario: Scenario, findings: Findings) -> Iterator[Problem]:
    in_miles = [
        f"'{header}'"
        for name, header, unit in findings.units
        if name not in ("x", "y", "distance_unit") and any(t.word in ("mile", "mi") for t in terms_of(unit))
    ]
    named = {name for name, _, _ in findings.units}
    if scenario.distance_table is not None:
        unnamed = "distance_unit" not in named and scenario.settings.distance_unit == "km"
        advice = "set distance_unit to miles"
    else:
        unnamed, advice = (
            not is_geographic(scenario.sites) and "x" not in named,
            "write x (miles) and y (miles)",
        )
    if in_miles and unnamed:
        message = (
            f"Miles are used in {listed(in_miles)}, but the distances name no unit, and were taken as km."
        )
        yield Problem(f"{message} If they are miles, {advice}.", "distances")
