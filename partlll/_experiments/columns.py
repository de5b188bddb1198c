"""The order of the columns in the rows of a comparison and of a sweep.

Programs read the CSV by position. So no column ever moves, and a new one goes at the end of each
tuple below that should have it. A row has no column that is not listed here.

Most are named for an option or a key of the report. Of the others, ``allowed_colors`` is the option
``colors``; ``digest`` is a hash of the instance and of how it was read, or of a family's code;
``code`` is one of the user's protocol and split; and ``answers`` counts the yes and no answers to a
file in iCNF, with a checksum of their order.
"""

from partlll._experiments.rows import Row

COMPARISON_COLUMNS = (
    *("file", "problem", "seed", "solver", "verdict", "verified", "bits", "charged"),
    *("handover_bits", "rounds", "resamplings", "disclosed", "colors", "seconds", "peak_mb"),
    *("note", "solver_version", "variable_count", "delta", "lambda", "guaranteed", "bound_bits"),
    *("bound_rounds", "floor_bits", "floor_estimated", "eps", "budget", "allowed_colors", "split"),
    *("alice_share", "disclose", "coins", "private_variables", "max_degree", "unknown_degree"),
    *("palettes", "xi", "load", "max_bits", "cross_check", "timeout", "code", "protocol_version"),
    *("disagreement", "worst_split", "questions", "answers", "per_round"),
)
# A sweep has no peak_mb: its workers make many runs each, so their peak says nothing about one.
SWEEP_COLUMNS = (
    *("instance", "size", "width", "degree", "ratio", "list_size", "exponent", "eps", "budget"),
    *("allowed_colors", "split", "solver", "problem", "alice_share", "disclose", "coins"),
    *("private_variables", "max_degree", "unknown_degree", "palettes", "xi", "load", "max_bits"),
    *("cross_check", "timeout", "digest", "code", "seed", "verdict", "verified", "bits", "charged"),
    *("handover_bits", "rounds", "resamplings", "disclosed", "colors", "seconds", "note"),
    *("solver_version", "variable_count", "delta", "lambda", "guaranteed", "bound_bits"),
    *("bound_rounds", "floor_bits", "floor_estimated"),
    *("protocol_version", "worst_split", "questions", "answers", "per_round"),
)
# What identifies a row of the first release. Every stored row has these.
FIRST_KEY = (
    *("instance", "size", "width", "degree", "ratio", "list_size", "exponent", "eps", "split"),
    *("solver", "problem", "digest", "alice_share", "disclose", "timeout", "seed"),
)
_SECOND_RELEASE = ("budget", "code", "protocol_version")  # the columns that it added
# What held for every run before its column was added, where that is not null.
_FORMERLY = {"protocol_version": 1, "coins": "public"}


def completed(row: Row) -> Row:
    """A stored row with its own columns in place, followed by those that were added since."""
    lacking = (name for name in (*_SECOND_RELEASE, *SWEEP_COLUMNS) if name not in row)
    return row | {name: _FORMERLY.get(name) for name in lacking}
