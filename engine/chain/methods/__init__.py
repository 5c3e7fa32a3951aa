"""The ways to search for a plan."""
