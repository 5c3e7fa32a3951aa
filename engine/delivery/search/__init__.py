"""The compiled search behind `auto`: ruin and recreate under simulated annealing.

It follows Christiaens and Vanden Berghe (2020), except that a removed store is re-planned over many days at once
by a dynamic program. `arrays` defines the data, `encode` fills it, and `anneal` is the main loop.
"""
