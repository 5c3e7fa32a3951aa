"""The tables `sales`, `events` and `overrules`."""
