"""The page Depots."""
