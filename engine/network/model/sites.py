"""The sites that a design may use."""

from engine.scenario import Scenario


def possible(scenario: Scenario, role: str) -> list[int]:
    """The positions of the sites of one role that are not closed, whether they work today or are candidates."""
    return [at for at, site in enumerate(scenario.sites) if site.role == role and site.status != "closed"]
