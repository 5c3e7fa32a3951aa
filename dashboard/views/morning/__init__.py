"""The page This morning."""
