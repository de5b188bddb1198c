"""Limits on size. They keep every variable, literal and constraint index within 31 bits."""

MAX_TEXT_BYTES = 2**31
MAX_VARIABLES = 100_000_000
MAX_CONSTRAINTS = 500_000_000
MAX_ITEMS = 2**30
MAX_COLORS = 100_000_000
# Where a few bytes can stand for many objects.
MAX_COUNTED_EDGES = 50_000_000
MAX_SPARSE6_VERTICES = 2_000_000
