"""The page Cross-docks."""
