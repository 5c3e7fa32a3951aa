"""The page Roads."""
