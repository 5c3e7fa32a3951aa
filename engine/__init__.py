"""FreshRoute."""
