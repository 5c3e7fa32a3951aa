"""The standing delivery calendar of a franchised or an owned chain (Liao, Li and Wu 2013)."""
