"""Where the browser gets a map's detailed background, when it can."""

import os
import re
from typing import Any

_OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_BAD_ADDRESS = "FRESHROUTE_TILES must be none, or a web address with {z}, {x} and {y}."


def tile_source() -> dict[str, Any]:
    """The tiles' `address` and `credit` (words and a link); or neither, and a `note` if the setting is wrong."""
    address = os.environ.get("FRESHROUTE_TILES", "").strip() or _OPENSTREETMAP
    if address.lower() == "none":
        return {}
    fields = {field.replace("-y", "y") for field in re.findall(r"\{([^}]*)\}", address)}
    if not re.match(r"(?i)https?://", address) or fields - {"s", "r"} != {"x", "y", "z"}:
        return {"note": _BAD_ADDRESS}
    if credit := os.environ.get("FRESHROUTE_TILES_CREDIT", "").strip():
        return {"address": address, "credit": [credit, None]}
    return {
        "address": address,
        "credit": ["© OpenStreetMap contributors", "https://www.openstreetmap.org/copyright"],
    }
