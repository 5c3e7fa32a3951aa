"""What the cross-dock study needs of a scenario."""

from collections.abc import Iterator

from engine.crossdock.model.network import Network
from engine.scenario import Problem, Scenario
from engine.scenario.checks import FIRST_ROW

MAX_LANE_DAYS = 2_000_000


def missing(scenario: Scenario) -> Iterator[Problem]:
    """What keeps the study from running."""
    network = Network(scenario)
    roles = {"plant": network.plants, "crossdock": network.docks, "store": network.stores}
    for role in (role for role, sites in roles.items() if not sites):
        message = (
            f"Goods flow from plants through cross-docks to stores. Add an open site with the role '{role}'."
        )
        yield Problem(message, "sites", column="role")
    if not all(roles.values()):
        return
    lane_days = len(network.docks) * (len(network.plants) + len(network.stores)) * scenario.days
    if lane_days > MAX_LANE_DAYS:
        yield Problem(
            f"Lanes times days come to {lane_days:,}, and the cross-dock study takes {MAX_LANE_DAYS:,}. "
            "Plan fewer days, or one region at a time.",
            "sites",
        )
        return
    for store in network.stores:
        if not network.sources[store] and (day := network.first_need[store]) < scenario.days:
            yield Problem(
                f"{scenario.sites[store].label} needs goods on day {day + 1}, and no lane reaches it from a "
                "cross-dock that a plant supplies. Enter the distances, or close the store.",
                "sites",
                store + FIRST_ROW,
            )
