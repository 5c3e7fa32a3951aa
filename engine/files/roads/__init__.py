"""The `distances` and `travel_times` tables."""
