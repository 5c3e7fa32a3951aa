"""Sweeps, comparisons and stress tests, for any study."""
