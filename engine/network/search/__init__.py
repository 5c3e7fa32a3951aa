"""The parts of `auto`: a compiled search for stores, routes and intervals, and the choice of sites above it."""
