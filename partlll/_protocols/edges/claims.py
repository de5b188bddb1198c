"""``--method auto``: the paper's idea with practical constants. Its cost is measured, not proved.

An opening settles which of the K colors each party may use at each vertex. Then the parties take
turns to color their own edges. One that cannot color an edge *claims* a color c at a vertex v: an
increment of counter v·K + c, where v is the vertex's name. The peer gives that color up at every
vertex that the name fits. So no color is ever permitted to both at one vertex.
"""

import numpy as np

from partlll._codes.bits import Reader, width_below
from partlll._codes.update import EMPTY, Update
from partlll._engine import stall
from partlll._engine.contract import (
    Move,
    Named,
    PrivateParameters,
    Repairer,
    Role,
    Rule,
    Script,
    Speaker,
)
from partlll._engine.versions import Kind
from partlll._errors import PeerError, Stall
from partlll._instances.instance import Facts
from partlll._protocols.edges.budget import BudgetTooSmall
from partlll._protocols.edges.opening import Opening
from partlll._protocols.edges.planner import Planner
from partlll._protocols.edges.problem import EdgeProblem
from partlll._protocols.edges.regular import Census, is_bounded
from partlll._protocols.edges.shares import FULL_WIDTH, EdgeShare, edges_of
from partlll._protocols.edges.walker import Walker
from partlll._rows import Array, distinct

# Fingerprints in claims widen as the turns go by, so that two vertices do not share one for ever.
_SPARE_BITS, _TURNS_PER_BIT, _MOST_EXTRA_BITS = 2, 4, 16
_LEAST_PATIENCE, _MOST_PATIENCE = 100, 2000  # a party's turns; in between, one for each edge
_MANY_CLAIMS = 1000  # in one turn; a rise by an eighth is then no chance


class Claims(Rule[EdgeShare]):
    name, fallback, thinks_ahead = "claims", True, True
    gives_up = False  # each party judges that by the size of its own share

    def __init__(self, problem: EdgeProblem) -> None:
        self.opening = Opening(problem.naming, problem.allowance)
        self._tests_degree = problem.version.tests_regularity and not self.opening.is_stated
        self.patient = not any(problem.may_disclose)  # there is no handover to turn to
        self.turns = 0
        self.opening_turns: int | None = None  # once it has ended
        self.last_width = self.width = FULL_WIDTH  # of the names in the last claims, and the next
        self._noted = False  # in the turn that is being read
        self._claims = [np.zeros(0, np.int64)]

    @property
    def may_end_opening(self) -> bool:
        """Whether the next turn answers a proposal, be that a silent one."""
        return self.turns > self.opening.greetings

    def start(self, seed: int) -> None:
        self.seed = seed

    @property
    def is_impossible(self) -> bool:
        return self.opening.is_exceeded

    def interlude(self) -> Script[None]:
        def census(me: Speaker) -> Census:
            assert isinstance(me.repairer, _Colorer)
            return me.repairer.planner.census()

        is_due = self._tests_degree and self.turns == self.opening.greetings
        if (
            is_due
            and self.opening.degree
            and (yield from is_bounded(self.opening, census, self.seed))
        ):
            self.opening.settle()

    def read_note(self, sender: Role, reader: Reader) -> int:
        if self.opening_turns is not None:
            raise PeerError("a message changes the quotas after the opening")
        self.opening.read(sender, reader)
        self._noted = True
        return 0

    def apply(self, sender: Role, update: Update) -> None:
        opening, noted, self._noted = self.opening, self._noted, False
        if not noted and self.turns < opening.greetings:
            raise PeerError("a run lacks a greeting")
        if self.opening_turns is None and not noted and self.may_end_opening:
            self.opening_turns = self.turns
        if self.opening_turns is None and len(update.indices):
            raise PeerError("a message claims colors during the opening")
        if (update.counts > 1).any():
            raise PeerError("a message claims one color twice")
        self._claims.append(update.indices)
        self.turns += 1
        turns = self.turns - (self.opening_turns or self.turns)
        width = opening.width + _SPARE_BITS + min(turns // _TURNS_PER_BIT, _MOST_EXTRA_BITS)
        widest = FULL_WIDTH - 1 - width_below(opening.color_count)
        self.last_width, self.width = self.width, min(width, widest)
        self.counter_count = opening.naming.universe(self.width) * opening.color_count

    def is_over(self, kind: Kind, turns: int) -> bool:
        both_colored = self.opening_turns is not None and turns >= self.opening_turns + 2
        return self.is_impossible or (kind is Kind.QUIET and both_colored)

    def is_stalled(self, total: int, lengths: list[int], handover: int) -> bool:
        """The lengths of the notes say nothing of how fast the claims die down."""
        return stall.is_stalled(total, lengths[self.opening_turns or self.turns :], handover)

    def named(self, kind: Kind, update: Update) -> Named:
        names = update.indices // self.opening.color_count
        if kind is Kind.NOTE:
            note = self.opening.notes[-1][1]
            names = np.concatenate([note.probes.names, note.announcement.names])
        return Named([self.opening.naming.label(name) for name in dict.fromkeys(names.tolist())])

    def state(self) -> Array:
        """Rows of (name, -1) for each announcement, then (name, color) for each claim."""
        names = [note.announcement.names for _, note in self.opening.notes]
        announced = distinct(np.concatenate([self._claims[0], *names]))
        claims = divmod(np.sort(np.concatenate(self._claims)), self.opening.color_count)
        rows = [(announced, np.full_like(announced, -1)), claims]
        return np.vstack([np.column_stack(columns) for columns in rows])

    def facts(self) -> Facts:
        budget, degree = self.opening.budget, self.opening.degree
        is_proved = self._tests_degree and self.opening.is_stated
        return budget.facts(degree) | (budget.facts(degree, is_exact=True) if is_proved else {})

    def repairer(self, share: EdgeShare, own: PrivateParameters) -> Repairer:
        return _Colorer(self, share, own)


class _Colorer(Repairer):
    def __init__(self, rule: Claims, share: EdgeShare, own: PrivateParameters) -> None:
        self._rule, self.planner = rule, Planner(rule.opening, share, rule.seed, own)
        self._share, self._role = share, own.role
        self._walker: Walker | None = None
        self._claim_counts: list[int] = []
        self._patience = min(max(len(edges_of(share)), _LEAST_PATIENCE), _MOST_PATIENCE)

    def think_ahead(self) -> None:
        self.planner.rehearse()

    def repair(self, peer_update: Update) -> Move:
        rule, opening, directory = self._rule, self._rule.opening, self.planner.directory
        if rule.opening_turns is None:
            if (note := self.planner.next_note()) is not None:
                return Move(EMPTY, 0, opening.encode(note))
            if not rule.may_end_opening:
                return Move(EMPTY, 0)
        walker = self._walker = self._walker or self.planner.walker()
        color_count = opening.color_count
        if self._is_hopeless():
            raise Stall("the parties keep undoing each other's repairs")
        if len(peer_update.indices):
            names, colors = divmod(peer_update.indices, color_count)
            places, vertices = directory.find(names, rule.last_width)
            walker.give_up(vertices * color_count + colors[places])
        vertices, colors = divmod(walker.finish(patient=rule.patient), color_count)
        names = opening.naming.names(directory.identities[vertices], rule.width)
        claims = distinct(names * color_count + colors)
        self._claim_counts.append(len(claims))
        if not rule.patient and self._is_spreading():
            raise Stall("with no color to spare, each claim leads to further ones")
        return Move(Update.of_indices(claims), len(claims))

    def _is_spreading(self) -> bool:
        """Whether many claims still grow, with only Δ colors. Alice's first turn answers none."""
        opening, counts = self._rule.opening, self._claim_counts[self._role is Role.ALICE :]
        if opening.color_count > opening.degree or len(counts) < 2:
            return False
        return counts[-2] >= _MANY_CLAIMS and 8 * counts[-1] > 9 * counts[-2]

    def _is_hopeless(self) -> bool:
        """Whether a long stretch of our turns brought no fewer claims. Judged once a stretch."""
        counts, stretch = self._claim_counts, self._patience
        if len(counts) % stretch or len(counts) <= stretch:
            return False
        return min(counts[-stretch:]) >= min(counts[1:-stretch])

    def solution(self) -> Array:
        if (opening := self._rule.opening).is_exceeded:
            _, vertices = self.planner.directory.find(opening.notes[-1][1].probes.names, FULL_WIDTH)
            label = opening.naming.own_label(self._share, vertices)
            raise BudgetTooSmall(opening.degree, opening.budget.colors(opening.degree), label)
        assert self._walker is not None
        return self._walker.colors
