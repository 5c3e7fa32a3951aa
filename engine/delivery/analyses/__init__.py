"""Further questions about a plan."""
