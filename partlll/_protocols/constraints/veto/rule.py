"""The messages of ``veto``.

Each party judges every batch and every window once, the one *opening* and the other *closing*.
A note closes what the peer opened, and opens what comes next, so each takes one round.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from partlll._codes.bits import Reader, Writer, width_below
from partlll._codes.subsets import read_subset, write_subset
from partlll._engine import stall
from partlll._engine.contract import Handover, Ledger, Patience, Stage, Switch
from partlll._engine.script import Outcome, Script
from partlll._engine.side import Side
from partlll._engine.turns import Move, Turns
from partlll._engine.versions import Kind
from partlll._errors import PeerError, Stall
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.veto.agenda import Agenda
from partlll._protocols.constraints.veto.neighbors import Neighbors
from partlll._protocols.constraints.walking import walk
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


def veto(
    problem: ConstraintProblem,
    ledger: Ledger,
    fallback: Handover[Rows] | None = None,
    walk_on: Callable[[Array], Script[Outcome]] | None = None,
) -> Script[Outcome]:
    """Where a vertex has no color left, ``walk_on`` takes over from the present choices."""
    variables = problem.variables
    # The messages grow as vertices settle, so their lengths say nothing of what is left.
    patience = Patience(fallback, stall.is_uncovered, Switch("walk"))
    turns = Turns(ledger, Stage("veto", patience), ledger.kinds("veto"))
    seed = yield from ledger.coins()
    batches = min(max(expected_clashes(problem) // _CLASHES_PER_BATCH, 1), _MOST_BATCHES)
    docket = _Docket(Agenda(variables, seed, len(variables.shared) // batches + 1))
    judge = partial(_Judge, docket)

    while True:
        turn = yield from turns.next(lambda me: me.once(judge).note())
        if turn.kind is Kind.SWITCH:
            choices = docket.agenda.choices(variables.shared)
            return (yield from walk_on(choices) if walk_on else walk(problem, ledger, choices))
        vetoed = docket.read(turn)
        turn.increments, turn.named = len(vetoed), partial(problem.named, distinct(vetoed))
        if docket.is_done:
            return Outcome(lambda me: me.once(judge).solution(), lambda: docket.agenda.colors)


class _Docket:
    """The agenda, and how far the parties are with its present batch or windows. It is public."""

    def __init__(self, agenda: Agenda) -> None:
        self.agenda = agenda
        self.is_opened = False  # one party has judged them
        self.peers_counts = np.zeros(0, np.int64)
        # Each party says, by an empty note, that it could color its private vertices.
        has_private = len(agenda.variables.shared) < agenda.variables.count
        self._confirmations = 2 if has_private else 0

    @property
    def is_done(self) -> bool:
        return not (self.is_opened or self.agenda.is_stuck or self._confirmations > 0)

    def read(self, note: Reader) -> Array:
        """Return the vertices that it vetoes."""
        agenda, vetoed = self.agenda, [np.zeros(0, np.int64)]
        if agenda.is_stuck:
            raise PeerError("a message goes on with vetoes, though a vertex has no color left")
        if not self.is_opened and not agenda.is_open:
            self._confirmations -= 1
        elif self.is_opened and agenda.search is not None:
            agenda.narrow(note.bits(len(self.peers_counts)).astype(np.bool_))
        elif self.is_opened:
            vetoed.append(self._follow_vetoes(note))
            agenda.settle()
        self.is_opened = agenda.is_open
        if agenda.search is not None:
            self.peers_counts = _read_counts(note, agenda.search.windows().lengths)
        elif agenda.is_open:
            vetoed.append(self._follow_vetoes(note))
        return np.concatenate(vetoed)

    def _follow_vetoes(self, note: Reader) -> Array:
        is_vetoed = _read_vetoes(note, len(self.agenda.batch))
        vetoed: Array = self.agenda.batch[is_vetoed]
        self.agenda.veto(is_vetoed)
        return vetoed


class _Judge:
    def __init__(self, docket: _Docket, me: Side[Rows]) -> None:
        self._docket, self._share, self._own = docket, me.share, me.own
        self._neighbors = Neighbors(me.share, docket.agenda.variables.count)

    def note(self) -> Move:
        docket, writer, vetoes = self._docket, Writer(), 0
        agenda = docket.agenda.copy()  # the public one changes only when the note is decoded
        if agenda.is_stuck:
            raise Stall("a vertex has no color left")
        if not docket.is_opened and not agenda.is_open:
            self.solution()
        elif docket.is_opened and agenda.search is not None:
            windows = agenda.search.windows()
            blocked = docket.peers_counts + self._neighbors.blocked(agenda, windows)
            writer.bits(passes := blocked < windows.lengths)
            agenda.narrow(passes)
        elif docket.is_opened:
            vetoes += self._veto(writer, agenda)
            agenda.settle()
        if agenda.search is not None:
            windows = agenda.search.windows()
            _write_counts(writer, self._neighbors.blocked(agenda, windows), windows.lengths)
        elif agenda.is_open:
            vetoes += self._veto(writer, agenda)
        return Move(Kind.NOTE, writer.message(), vetoes)

    def _veto(self, writer: Writer, agenda: Agenda) -> int:
        is_vetoed = self._neighbors.vetoes(agenda)
        _write_vetoes(writer, is_vetoed)
        agenda.veto(is_vetoed)
        return int(is_vetoed.sum())

    def solution(self) -> Array:
        """Private vertices come last, and each takes the first free color of its order."""
        agenda = self._docket.agenda.copy()
        variables = agenda.variables
        left = np.flatnonzero(variables.known(self._share) & ~variables.is_shared)
        while len(left):
            self._own.checkpoint()
            left = left[self._neighbors.try_colors(left, agenda.tried(left), agenda.colors)]
            agenda.counters[left] += 1
            if (agenda.counters[left] >= variables.sizes[left]).any():
                raise Stall("a private vertex has no color left")
        return agenda.colors
