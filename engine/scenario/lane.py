"""A row of `lane_costs`: what one lane of the cross-dock study costs, apart from the others."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from engine.scenario.checks import FIRST_ROW, record_faults
from engine.scenario.declare import declare, inputs_of
from engine.scenario.problems import Problem, nearest
from engine.scenario.site import Site
from engine.scenario.vehicle import Vehicle

LANE_ROLES = (("plant", "crossdock"), ("crossdock", "store"))
"""The roles at the two ends of a lane."""
ENDS = ("origin", "destination")


@dataclass(frozen=True)
class LaneCost:
    """The rate is Dolgui's C1 or C2. It holds in one direction."""

    origin: str = declare(
        "From",
        "The id of a plant or a cross-dock.",
        "",
        kind="text",
        used_by="crossdock",
        synonyms=("from", "source", "from id", "from site", "origin id"),
    )
    destination: str = declare(
        "To",
        "The id of a cross-dock or a store.",
        "",
        kind="text",
        used_by="crossdock",
        synonyms=("to", "target", "to id", "to site", "destination id"),
    )
    cost_per_load_distance: float | None = declare(
        "Load cost",
        "For carrying one unit over one distance unit on this lane, in place of each truck type's own.",
        None,
        unit=inputs_of(Vehicle)["cost_per_load_distance"].unit,
        used_by="crossdock",
        synonyms=(*inputs_of(Vehicle)["cost_per_load_distance"].synonyms, "load cost"),
    )
    toll: float = declare(
        "Toll",
        "For each truck on this lane, out and back, on top of its fixed cost.",
        unit=inputs_of(Vehicle)["fixed_cost"].unit,
        used_by="crossdock",
        synonyms=("tolls", "surcharge", "toll per truck"),
    )


def lane_faults(lanes: Sequence[LaneCost], sites: Sequence[Site]) -> Iterator[Problem]:
    """Amounts out of range, and rows that name no lane or one that an earlier row names."""
    yield from record_faults("lane_costs", lanes)
    roles, seen = {site.id: site.role for site in sites} if lanes else {}, set()
    for row, lane in enumerate(lanes, FIRST_ROW):
        ends = lane.origin, lane.destination
        if unknown := [(name, end) for name, end in zip(ENDS, ends, strict=True) if end not in roles]:
            for name, end in unknown:
                fault = f"'{end[:60]}' is not a known site" if end else "The site is blank"
                hint = nearest(end, list(roles)[:200]) if end else ""
                yield Problem(f"{fault}. Enter a site's id.{hint}", "lane_costs", row, name)
        elif (roles[ends[0]], roles[ends[1]]) not in LANE_ROLES:
            advice = "Goods go from a plant to a cross-dock, and from there to a store."
            yield Problem(f"'{ends[0]}' to '{ends[1]}' is not a lane. {advice}", "lane_costs", row, ENDS[1])
        elif ends in seen:
            fault = f"'{ends[0]}' to '{ends[1]}' is listed twice. Keep one row."
            yield Problem(fault, "lane_costs", row, ENDS[1])
        seen.add(ends)
