"""A row of the `vehicles` table."""

from dataclasses import dataclass

from engine.scenario.declare import NO_LIMIT, declare

_ROUTED = "delivery chain network"


@dataclass(frozen=True)
class Vehicle:
    """A type of truck."""

    name: str = declare(
        "Name",
        "A text that no other type has.",
        "",
        kind="text",
        synonyms=("vehicle", "type", "vehicle type", "vehicle name", "truck", "id"),
        hints=(
            "code",
            "registration",
            "reg",
            "reg no",
            "plate",
            "number plate",
            "licence plate",
            "license plate",
            "no",
            "van",
            "description",
            "model",
        ),
    )
    count: float = declare(
        "Count",
        "How many can leave on one day. Blank for as many as are needed.",
        NO_LIMIT,
        kind="whole",
        unit="a day",
        high=1e6,
        used_by=_ROUTED,
        synonyms=("number", "available", "fleet size", "quantity"),
        hints=(
            "qty",
            "number of vehicles",
            "number of trucks",
            "number available",
            "num",
        ),
    )
    capacity: float = declare(
        "Capacity",
        "The most that one truck carries.",
        NO_LIMIT,
        unit="units",
        positive=True,
        synonyms=("payload", "max load", "truck capacity"),
        hints=(
            "max capacity",
            "load capacity",
            "max payload",
            "cap",
            "load",
        ),
    )
    fixed_cost: float = declare(
        "Fixed cost",
        "Charged each time a truck leaves.",
        unit="per trip",
        synonyms=("cost per trip",),
        hints=(
            "trip cost",
            "cost per day",
        ),
    )
    cost_per_distance: float = declare(
        "Driving cost",
        "Charged on the distance driven.",
        unit="per unit of distance",
        used_by=_ROUTED,
        synonyms=("cost per km", "cost per kilometre", "cost per kilometer"),
        hints=(
            "rate per km",
            "variable cost",
            "running cost",
            "distance cost",
        ),
    )
    cost_per_hour: float = declare(
        "Hourly cost",
        "Charged from departure to return.",
        unit="per hour",
        used_by="delivery network",
        hints=(
            "rate per hour",
            "driver cost",
            "driver cost per hour",
            "wage",
        ),
    )
    cost_per_load_distance: float = declare(
        "Load cost",
        "Charged on each unit carried, for each unit of distance.",
        unit="per unit and distance",
        used_by="delivery crossdock",
    )
    max_shift_minutes: float = declare(
        "Longest shift",
        "A truck is back within this time.",
        NO_LIMIT,
        unit="minutes",
        positive=True,
        used_by="delivery network",
        synonyms=("max shift", "shift minutes", "shift length"),
        hints=(
            "max duration",
            "max route duration",
            "max route time",
            "max working time",
            "shift duration",
            "working minutes",
            "max minutes",
        ),
    )
    depot: str = declare(
        "Depot",
        "The id of the depot that has these trucks. Blank if all depots share them.",
        "",
        kind="text",
        used_by=_ROUTED,
        synonyms=("home depot", "base"),
    )
