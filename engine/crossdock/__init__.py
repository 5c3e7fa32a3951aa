"""Flows from plants through cross-docks to stores, decided together or apart (Dolgui et al., 2018)."""
