"""A result's tables, worked out once for the pages, the downloads and the report."""

from functools import lru_cache

import pandas as pd

from engine.service import Result


@lru_cache(maxsize=6)
def tables(result: Result) -> dict[str, pd.DataFrame]:
    """They are shared, so do not change them."""
    return result.tables()
