"""A report to hand on: one HTML file that has no script, fetches nothing and prints on A4."""
