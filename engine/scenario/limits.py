"""The largest input that the product takes. What opens is never lowered, as stored scenarios must open."""

MAX_SITES = 5_000
MAX_DAYS = 366
MAX_VEHICLE_TYPES = 100
MAX_PRODUCTS = 1_000
MAX_PRODUCT_DAYS = 5_000_000
"""Products times sites times days. A ledger holds about twenty arrays of that size."""
MAX_SEARCHED_STORE_DAYS = 150_000
MAX_SEARCHED_LOADS = 1_000_000
"""Stores times days, and products times those, for a search of deliveries or cross-docks."""
MAX_PAIRED_STORES = 1_000
MAX_PAIR_DAYS = 15_000_000
"""Stores, and stores squared times days, for those of the papers' methods that weigh every pair of stores."""
MAX_BYTES = 200 * 1024 * 1024
"""All files of one scenario together, after unpacking."""
MAX_CELLS = 30_000_000
"""In one table. A full matrix of `MAX_SITES` has 25 million."""
MAX_AMOUNT = 1e12
"""Above this, a 64-bit float no longer holds a sum of amounts to the cent."""
