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
    count: float | tuple[float, ...] = declare(
        "Count",
        "How many trucks can work on one day: one value, or one a day separated by spaces. A short list repeats. "
        "Blank for as many as are needed.",
        NO_LIMIT,
        kind="whole",
        by_day=True,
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
        "The most that one truck carries. With products it is room, which they share.",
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
        "Charged from a truck's first departure of the day to its last return.",
        unit="per hour",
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
        "The most from a truck's first departure of the day to its last return.",
        NO_LIMIT,
        unit="minutes",
        positive=True,
        used_by=_ROUTED,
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
    max_trips: int = declare(
        "Trips a day",
        "The most routes that one truck drives on a day.",
        1,
        kind="whole",
        low=1,
        high=10_000,
        used_by="delivery",
        hints=("maximum trips", "max trips per day", "trips per day"),
    )
    reload_minutes: float = declare(
        "Reloading time",
        "The least time at the depot between two routes of one truck.",
        unit="minutes",
        high=1440,
        used_by="delivery",
        hints=("reload time", "turnaround time"),
    )
    day_cost: float = declare(
        "Day cost",
        "Charged for each truck that works on a day, however many routes it drives.",
        unit="per day",
        used_by=_ROUTED,
    )
    lease_cost: float = declare(
        "Lease cost",
        "Charged on every day of the plan, for each truck that the type's busiest day needs.",
        unit="per day",
        used_by=_ROUTED,
    )
    overtime_after_minutes: float = declare(
        "Overtime after",
        "The length of a shift beyond which overtime is paid.",
        NO_LIMIT,
        unit="minutes",
        used_by=_ROUTED,
    )
    overtime_cost: float = declare(
        "Overtime cost",
        "Charged on overtime, on top of the hourly cost.",
        unit="per hour",
        used_by=_ROUTED,
    )
    break_after_minutes: float = declare(
        "Break after",
        "The most time that passes in a shift without a rest.",
        NO_LIMIT,
        unit="minutes",
        positive=True,
        used_by="delivery",
    )
    break_minutes: float = declare(
        "Break length",
        "The length of a rest. It is taken at a site, and waiting counts when it is this long.",
        unit="minutes",
        high=1440,
        used_by="delivery",
        hints=("break duration", "rest minutes"),
    )
    max_weight: float = declare(
        "Weight limit",
        "The most that one truck's load may weigh, by the products' weights.",
        NO_LIMIT,
        unit="kg",
        positive=True,
        synonyms=("maximum weight", "weight capacity"),
    )
    zones: str = declare(
        "Zones",
        "The products' zones that it carries, each with its room if that is fixed, such as chilled=30 ambient. "
        "Blank for all.",
        "",
        kind="text",
        synonyms=("temperature zones", "compartments"),
        hints=("zone", "temperature zone", "temp zones"),
    )

    def count_on(self, day: int) -> float:
        """How many trucks can work on a day counted from 0."""
        return self.count[day % len(self.count)] if isinstance(self.count, tuple) else self.count

    @property
    def fleet_size(self) -> float:
        """The count on the day that has the most."""
        return max(self.count) if isinstance(self.count, tuple) else self.count

    @property
    def takes_breaks(self) -> bool:
        return self.break_minutes > 0 and self.break_after_minutes != NO_LIMIT
