"""The page Franchise or own."""
