"""The messages of ``veto``.

Each party judges every batch and every window once, the one *opening* and the other *closing*.
A note closes what the peer opened, and opens what comes next, so each takes one round.
"""

from collections.abc import Callable

import numpy as np

from partlll._codes.bits import Reader, Writer, width_below
from partlll._codes.subsets import read_subset, write_subset
from partlll._codes.update import EMPTY, Update
from partlll._engine import stall
from partlll._engine.contract import Move, Named, PrivateParameters, Repairer, Role, Rule
from partlll._engine.versions import Kind
from partlll._errors import PeerError, Stall
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.veto.agenda import Agenda
from partlll._protocols.constraints.veto.neighbors import Neighbors
from partlll._protocols.constraints.walking import Walking
from partlll._rows import Array, Rows, distinct

# Smaller batches waste fewer vetoes on neighbors that then move on, but each costs a round and two
# counts. So a sweep has a batch for so many expected clashes, up to a limit.
_CLASHES_PER_BATCH, _MOST_BATCHES = 64, 8


def expected_clashes(problem: ConstraintProblem) -> int:
    """Among random colors: M·p."""
    return int(problem.bounds.event_count * problem.bounds.probability) if problem.bounds else 0


def _write_vetoes(writer: Writer, is_vetoed: Array) -> None:
    writer.fixed(int(is_vetoed.sum()), width_below(len(is_vetoed) + 1))
    write_subset(writer, len(is_vetoed), np.flatnonzero(is_vetoed))


def _read_vetoes(reader: Reader, size: int) -> Array:
    if (count := reader.fixed(width_below(size + 1))) > size:
        raise PeerError("a message vetoes more vertices than were tried")
    is_vetoed = np.zeros(size, np.bool_)
    is_vetoed[read_subset(reader, size, count)] = True
    return is_vetoed


def _write_counts(writer: Writer, counts: Array, lengths: Array) -> None:
    for length in distinct(lengths).tolist():
        writer.digits(counts[lengths == length], length + 1)


def _read_counts(reader: Reader, lengths: Array) -> Array:
    counts = np.zeros_like(lengths)
    for length in distinct(lengths).tolist():
        counts[lengths == length] = reader.digits(int((lengths == length).sum()), length + 1)
    return counts


class Vetoing(Rule[Rows]):
    """``walk`` makes the rule that goes on where this one is stuck."""

    name, gives_up = "veto", False

    def __init__(
        self, problem: ConstraintProblem, walk: Callable[[], Walking] | None = None
    ) -> None:
        self.problem, self.variables = problem, problem.variables
        self._walk = walk or (lambda: Walking(problem))
        self.is_opened = False
        self.peers_counts = self._vetoed = np.zeros(0, np.int64)
        # Each party says, by an empty note, that it could color its private vertices.
        self._confirmations = 2 * (len(self.variables.shared) < self.variables.count)

    def start(self, seed: int) -> None:
        batches = min(max(expected_clashes(self.problem) // _CLASHES_PER_BATCH, 1), _MOST_BATCHES)
        self.seed = seed
        self.agenda = Agenda(self.variables, seed, len(self.variables.shared) // batches + 1)

    def read_note(self, sender: Role, reader: Reader) -> int:
        agenda, self._vetoed = self.agenda, self._vetoed[:0]
        if agenda.is_stuck:
            raise PeerError("a message goes on with vetoes, though a vertex has no color left")
        if not self.is_opened and not agenda.is_open:
            self._confirmations -= 1
        elif self.is_opened and agenda.search is not None:
            agenda.narrow(reader.bits(len(self.peers_counts)).astype(np.bool_))
        elif self.is_opened:
            self._follow_vetoes(reader)
            agenda.settle()
        self.is_opened = agenda.is_open
        if agenda.search is not None:
            self.peers_counts = _read_counts(reader, agenda.search.windows().lengths)
        elif agenda.is_open:
            self._follow_vetoes(reader)
        return 0

    def _follow_vetoes(self, reader: Reader) -> None:
        is_vetoed = _read_vetoes(reader, len(self.agenda.batch))
        self._vetoed = np.append(self._vetoed, self.agenda.batch[is_vetoed])
        self.agenda.veto(is_vetoed)

    def increments(self, update: Update) -> int:
        return len(self._vetoed)

    def named(self, kind: Kind, update: Update) -> Named:
        return self.problem.named(distinct(self._vetoed))

    def is_over(self, kind: Kind, turns: int) -> bool:
        return not (self.is_opened or self.agenda.is_stuck or self._confirmations > 0)

    def is_stalled(self, total: int, lengths: list[int], handover: int) -> bool:
        """Its messages grow as vertices settle, so their lengths say nothing of what is left."""
        return not stall.is_covered(total, handover)

    def should_switch(self, share: Rows, *, stalled: bool) -> bool:
        return stalled

    def successor(self) -> Rule[Rows]:
        walk = self._walk()
        walk.resume(self.seed, self.agenda.choices(self.variables.shared))
        return walk

    def state(self) -> Array:
        return self.agenda.colors

    def repairer(self, share: Rows, own: PrivateParameters) -> Repairer:
        return _Judge(self, share, own)


class _Judge(Repairer):
    def __init__(self, rule: Vetoing, share: Rows, own: PrivateParameters) -> None:
        self._rule, self._share, self._own = rule, share, own
        self._neighbors = Neighbors(share, rule.variables.count)

    def repair(self, peer_update: Update) -> Move:
        rule, writer, vetoes = self._rule, Writer(), 0
        agenda = rule.agenda.copy()  # the rule's own changes only when the note is decoded
        if agenda.is_stuck:
            raise Stall("a vertex has no color left")
        if not rule.is_opened and not agenda.is_open:
            self.solution()
        elif rule.is_opened and agenda.search is not None:
            windows = agenda.search.windows()
            passes = rule.peers_counts + self._neighbors.blocked(agenda, windows) < windows.lengths
            writer.bits(passes)
            agenda.narrow(passes)
        elif rule.is_opened:
            vetoes += self._veto(writer, agenda)
            agenda.settle()
        if agenda.search is not None:
            windows = agenda.search.windows()
            _write_counts(writer, self._neighbors.blocked(agenda, windows), windows.lengths)
        elif agenda.is_open:
            vetoes += self._veto(writer, agenda)
        return Move(EMPTY, vetoes, writer.message())

    def _veto(self, writer: Writer, agenda: Agenda) -> int:
        is_vetoed = self._neighbors.vetoes(agenda)
        _write_vetoes(writer, is_vetoed)
        agenda.veto(is_vetoed)
        return int(is_vetoed.sum())

    def solution(self) -> Array:
        """Private vertices come last, and each takes the first free color of its order."""
        agenda, variables = self._rule.agenda.copy(), self._rule.variables
        left = np.flatnonzero(variables.known(self._share) & ~variables.is_shared)
        while len(left):
            self._own.checkpoint()
            left = left[self._neighbors.try_colors(left, agenda.tried(left), agenda.colors)]
            agenda.counters[left] += 1
            if (agenda.counters[left] >= variables.sizes[left]).any():
                raise Stall("a private vertex has no color left")
        return agenda.colors
