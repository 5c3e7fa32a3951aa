"""From recorded sales to a distribution of demand. It knows arrays and dates, and nothing of scenarios or files."""
