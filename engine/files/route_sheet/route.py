"""One route of a sheet."""

from dataclasses import dataclass

from engine.files.records import Record


@dataclass(frozen=True)
class SheetRoute:
    """One route as the sheet has it. `depot`, `vehicle` and `sites` are the scenario's own ids and names.

    `records` has a row for each of `sites`, in driving order, with its `quantity` and any extra columns.
    `plate` is the sheet's name for the one truck that drives it, if it has one.
    """

    day: int
    label: str
    depot: str
    vehicle: str
    sites: tuple[str, ...]
    records: tuple[Record, ...]
    plate: str = ""

    @property
    def load(self) -> float:
        return sum(record.values.get("quantity") or 0.0 for record in self.records)
