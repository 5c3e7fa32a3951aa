"""Both tables from their sheets, whatever their form."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.files.lookup import Lookup
from engine.files.roads.binary import Matrix
from engine.files.roads.cells import UNIT_SETTINGS, Roads
from engine.files.roads.lists import fill_from_list, list_layout
from engine.files.roads.matrices import fill_from_matrix
from engine.files.sheet import Findings, Sheet
from engine.scenario import Settings, inputs_of

_PARTS = {"distances": "distance_table", "travel_times": "time_table"}


def read_roads(
    sheets: Mapping[str, Sheet], lookup: Lookup, settings: dict[str, Any], findings: Findings
) -> dict[str, Any]:
    """The distances and travel times. The units that their headers name go into `settings`."""
    tables: dict[str, Any] = {}
    for sheet in (sheets[table] for table in _PARTS if table in sheets):
        if isinstance(sheet.rows, Matrix) and sheet.rows.fits(lookup.ids):
            tables.setdefault(_PARTS[sheet.name], sheet.rows.over(lookup.ids))
            continue
        # A list with both measures fills the other table too, unless that has a file of its own.
        wanted = {
            table: Roads(
                table,
                np.full((len(lookup.ids),) * 2, np.nan),
                settings.get(setting, inputs_of(Settings)[setting].default),
                sheet.decimal_mark(),
            )
            for table, setting in UNIT_SETTINGS.items()
            if table == sheet.name or (not sheet.clean and (table not in sheets or sheets[table].clean))
        }
        filled = [wanted[sheet.name]]
        if layout := list_layout(sheet, lookup, findings):
            filled = fill_from_list(layout, wanted, lookup, findings)
        else:
            fill_from_matrix(filled[0], sheet, lookup, findings)
        for roads in (roads for roads in filled if not (sheet.clean and _PARTS[roads.table] in tables)):
            roads.settle(sheet, findings)
            tables[_PARTS[roads.table]], setting = roads.values, UNIT_SETTINGS[roads.table]
            if not roads.stated:
                continue
            findings.units.append((setting, roads.table, roads.unit))
            if settings.get(setting, roads.unit) != roads.unit and not sheets["settings"].clean:
                message = f"The header says {roads.unit}, but {setting} is {settings[setting]}. Correct one."
                findings.error(message, sheet.name)
            settings[setting] = roads.unit
    return tables
