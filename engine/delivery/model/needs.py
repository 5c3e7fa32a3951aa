"""What the delivery study needs of a scenario."""

from collections.abc import Iterator

from engine.scenario import Problem, Scenario


def missing(scenario: Scenario) -> Iterator[Problem]:
    if not scenario.active("depot"):
        yield Problem("There is no open depot. Add a site with the role depot.", "sites", column="role")
    if not (stores := scenario.active("store")):
        yield Problem("There is no open store. Add a site with the role store.", "sites", column="role")
    elif scenario.demand_table is None and all(scenario.sites[store].demand is None for store in stores):
        yield Problem(
            "No store has a demand. Fill in this column, or add a demand table.", "sites", column="demand"
        )
