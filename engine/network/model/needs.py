"""What the network study needs of a scenario."""

from collections.abc import Iterator

from engine.network.model.sites import possible
from engine.scenario import Problem, Scenario

MOST_DEPOTS = 200
MOST_PLANTS = 20


def missing(scenario: Scenario) -> Iterator[Problem]:
    """What keeps the study from running. Too little capacity does not: the ledger says by how much."""
    if not possible(scenario, "depot"):
        message = (
            "There is no depot that may open. Add a site with the role depot, or make a closed one optional."
        )
        yield Problem(message, "sites", column="role")
    if not scenario.mean_demand[possible(scenario, "store")].any():
        yield Problem("No store has any demand. Enter each store's daily demand.", "sites", column="demand")
    if not possible(scenario, "plant") and any(site.role == "plant" for site in scenario.sites):
        message = "Every plant is closed. Open one, or remove the plants to plan without them."
        yield Problem(message, "sites", column="status")
    for role, most in (("depot", MOST_DEPOTS), ("plant", MOST_PLANTS)):
        if (count := len(possible(scenario, role))) > most:
            message = (
                f"There are {count:,} {role}s, and the network study takes {most}. Close the unlikely ones."
            )
            yield Problem(message, "sites", column="status")
