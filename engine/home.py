"""Where FreshRoute keeps a user's work."""

import os
from pathlib import Path

from platformdirs import user_data_path


def home() -> Path:
    """The folder that `FRESHROUTE_HOME` names, or else the user's data folder."""
    return Path(os.environ.get("FRESHROUTE_HOME") or user_data_path("freshroute"))
