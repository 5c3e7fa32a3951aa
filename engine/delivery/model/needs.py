"""What the delivery study needs of a scenario."""

from collections.abc import Iterator

import numpy as np

from engine.scenario import Problem, Scenario


def missing(scenario: Scenario) -> Iterator[Problem]:
    if not scenario.active("depot"):
        yield Problem("There is no open depot. Add a site with the role depot.", "sites", column="role")
    if not (stores := scenario.active("store")):
        yield Problem("There is no open store. Add a site with the role store.", "sites", column="role")
    elif (
        scenario.catalogue.demand_table is None
        and np.isnan(scenario.catalogue.by_pair("demand")[:, stores]).all()
    ):
        table = "assortment" if len(scenario.products) > 1 else "sites"
        yield Problem(
            "No store has a demand. Fill in this column, or add a demand table.", table, column="demand"
        )
