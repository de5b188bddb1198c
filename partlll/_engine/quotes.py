"""What each party's handover would cost, as far as the parties have told each other.

A share that is slow to code is first quoted by an *estimate*. Its true cost is proved to be at
least a fifth of that. The quotes are made exact before a rule spends more than that allows, and
before it is given up.
"""

from partlll._codes.bits import Reader, Writer
from partlll._engine.side import Role

PROVED_PART = 5
_MAX_QUOTE_BITS = 48
_ESTIMATE_BITS = 5  # after its highest
_SPARE_BITS = 128


def write_estimate(writer: Writer, bits: int) -> None:
    """It is rounded down."""
    shift = max(bits.bit_length() - _ESTIMATE_BITS - 1, 0)
    writer.count(shift)
    writer.fixed(bits >> shift, _ESTIMATE_BITS + 1)


def at_worst(estimate: int) -> int:
    """The true cost is seldom lower. A rule that would stall at this asks for exact quotes."""
    return 3 * estimate // 4


def is_within_estimate(total: int, estimate: int) -> bool:
    """Whether ``total`` bits are sure to be at most three quarters of the true cost."""
    return 4 * PROVED_PART * total <= 3 * estimate


class Quotes:
    """Public. A party that may not disclose quotes 0."""

    def __init__(self) -> None:
        self.bits: dict[Role, int] = {}
        self.estimated: set[Role] = set()

    @property
    def are_both_in(self) -> bool:
        return len(self.bits) == len(Role)

    def read_exact(self, reader: Reader, role: Role) -> None:
        self.bits[role] = reader.count(1 << _MAX_QUOTE_BITS)
        self.estimated.discard(role)

    def read_estimate(self, reader: Reader, role: Role) -> None:
        shift = reader.count(_MAX_QUOTE_BITS)
        self.bits[role] = reader.fixed(_ESTIMATE_BITS + 1) << shift
        self.estimated.add(role)

    def is_still_best(self, favored: Role, spent: int) -> bool:
        """Whether a party that has been disclosing should send the rest, even of the dearer share.

        About a quarter of what was ``spent`` comes back if it does.
        """
        ours, theirs = self.bits[favored], self.bits[favored.peer]
        keeps_promise = spent + ours <= 2 * theirs + _SPARE_BITS
        return ours <= theirs or (ours - spent // 4 <= theirs and keeps_promise)
