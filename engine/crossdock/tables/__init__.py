"""The plan as tables: written out, read from a sheet, and stored."""
