"""What the adaptive code for sets remembers, and where in its arrays."""

from typing import NamedTuple

from partlll._rows import Array

CONTEXTS, GUESSES = 8, 6
# What a number stands for. The last two are a set's further variables.
WIDTH, GROUP, SIGN, HEAD, AGREEING, FREE = range(6)
STAGES = 4
NO_GUESS = -1
# Columns of ``SetState.memory``: the last two variables that followed this one, and its last signs.
NEXT, OLDER_NEXT, SIGNS = range(3)
# Rows of ``SetState.hints``, and places in ``SetState.recent``.
CONTEXT, GUESS, HITS = range(3)
GAPS, HEAD_GAPS, WIDTHS, GROUPS, SHAPES = 0, 1, 2, 3, 4
SHAPE_WIDTHS = 16


class SetState(NamedTuple):
    signed: int  # items have a sign bit
    groups: Array  # per variable
    members: Array  # per group: how many of its members lie below each variable
    uses: Array  # per group: a Fenwick tree of how often each member was sent
    memory: Array
    recent: Array  # the last gaps, widths and groups, and where each width was last seen
    hints: Array


class Span(NamedTuple):
    """The numbers base + direction·gap, for gaps below ``size``; with a ``group``, its members."""

    base: int
    direction: int
    size: int
    group: int
