"""``--method auto``: the paper's idea with practical constants. Its cost is measured, not proved.

At each vertex a party has half the K colors. In its first turn it *announces*, in a note, the
vertices where half is too few; there each party takes its own degree and half of K − Δ. A party
that still cannot color an edge *claims* a color at a vertex: an increment of counter v·K + c.
The last to claim a pair owns it. So no color is ever permitted to both at one vertex.
"""

from functools import partial

import numpy as np

from partlll._codes.bits import Message, Reader, Writer
from partlll._codes.subsets import read_subset, write_subset
from partlll._codes.update import Update
from partlll._coins import derive_seed, entries, new_stream
from partlll._engine.contract import Kind, Move, PrivateParameters, Repairer, Role, Rule
from partlll._errors import PeerError, Stall
from partlll._instances.graph import degrees
from partlll._protocols.edges import eviction
from partlll._protocols.edges.eviction import CLAIMED, SLICE_CLAIMS, WAITING, Work
from partlll._protocols.edges.permits import fill_keys, new_permits, refresh, with_room
from partlll._protocols.edges.prefixes import prefix_limits
from partlll._protocols.edges.problem import EdgeProblem
from partlll._rows import Array
from partlll._solvers.edges.table import new_table

_STEPS_PER_EDGE, _SPARE_STEPS, _PATIENCE = 40, 1_000_000, 50


class Claims(Rule[Array]):
    name, kinds, fallback = "claims", (Kind.QUIET, Kind.UPDATE, Kind.NOTE), True

    def __init__(self, problem: EdgeProblem) -> None:
        vertex_count, color_count = problem.vertex_count, problem.budget
        self.vertex_count, self.color_count = vertex_count, color_count
        self.degree = problem.degree
        self.spare_colors = color_count - problem.degree
        self.patient = not any(problem.may_disclose)  # there is no handover to turn to
        self.counter_count = vertex_count * color_count
        self.announced = np.zeros(vertex_count, np.bool_)
        self._turns = 0
        self._claims = [np.zeros(0, np.int64)]

    def start(self, seed: int) -> None:
        self.seed = seed

    def apply(self, sender: Role, update: Update) -> None:
        if (update.counts > 1).any():
            raise PeerError("a message claims one color twice")
        self._turns += 1
        self._claims.append(update.indices)

    def read_note(self, sender: Role, reader: Reader) -> int:
        if self._turns >= 2:
            raise PeerError("a message announces vertices after the first turn")
        if reader.flag():
            self.announced[:] = True
        else:
            size = reader.positive(self.vertex_count // 4)
            self.announced[read_subset(reader, self.vertex_count, size)] = True
        return 0

    def state(self) -> Array:
        """Rows of (vertex, -1) for each announcement, then (vertex, color) for each claim."""
        announced = np.flatnonzero(self.announced)
        claims = np.column_stack(divmod(np.sort(np.concatenate(self._claims)), self.color_count))
        return np.vstack([np.column_stack([announced, np.full_like(announced, -1)]), claims])

    def repairer(self, share: Array, own: PrivateParameters) -> Repairer:
        return _Colorer(self, share, own)


class _Colorer(Repairer):
    def __init__(self, rule: Claims, share: Array, own: PrivateParameters) -> None:
        self._rule, self._own = rule, own
        self._degrees = degrees(share, rule.vertex_count)
        self._table = new_table(share, rule.vertex_count, rule.color_count)
        self._permits = new_permits(rule.seed, own.role, rule.vertex_count, rule.color_count)
        self._work = Work(
            waiting=np.arange(len(share), dtype=np.int32)[::-1].copy(),
            claimed=np.zeros(0, np.int64),
            counts=np.array([len(share), 0, 0], np.int64),
            stream=new_stream(derive_seed(own.seed, "colors")),
        )
        self._announced = np.zeros(rule.vertex_count, np.bool_)  # as far as we have followed
        self._turns = 0
        self._pairs = 0  # at least as many as the permits hold

    def repair(self, peer_update: Update) -> Move:
        note = None
        if self._turns == 0:
            announced, note = self._announce()
            self._set_quotas(announced)
            refresh(self._table, self._permits, np.flatnonzero(self._degrees))
        elif (changed := self._rule.announced & ~self._announced).any():
            self._set_quotas(changed)
            refresh(self._table, self._permits, np.flatnonzero(changed))
            eviction.evict_barred(self._table, self._permits, self._work, changed)
        self._turns += 1
        if len(peer_update.indices):
            self._pairs += len(peer_update.indices)
            self._permits = with_room(self._permits, self._pairs)
            eviction.give_up(self._table, self._permits, self._work, peer_update.indices)
        claims = self._color()
        return Move(Update.of_indices(claims), len(claims), note)

    def solution(self) -> Array:
        return self._table.colors

    def _announce(self) -> tuple[Array, Message | None]:
        """All announced vertices, ours included, and the note that tells the peer of ours."""
        rule, writer = self._rule, Writer()
        margin = min(4 * rule.spare_colors, rule.color_count)  # in eighths of a color
        crowded = (8 * self._degrees + margin > 8 * (rule.color_count // 2)) & (self._degrees > 0)
        ours = np.flatnonzero(crowded & ~rule.announced)
        if len(ours) == 0:
            return rule.announced.copy(), None
        # "All" costs two bits, but shrinks the quotas of small degrees and sorts every order. That
        # is harmless if colors are plentiful and the share is dense.
        dense = 12 * int(self._degrees.sum()) >= rule.counter_count
        plentiful = 5 * rule.spare_colors >= max(rule.color_count, 35)
        everywhere = len(ours) > rule.vertex_count // 4 or (dense and plentiful)
        writer.flag(everywhere)
        if not everywhere:
            writer.positive(len(ours))
            write_subset(writer, rule.vertex_count, ours)
        return rule.announced | crowded | everywhere, writer.message()

    def _set_quotas(self, announced: Array) -> None:
        rule = self._rule
        self._announced |= announced
        vertices = np.flatnonzero(announced & (self._degrees > 0))
        # A public coin gives an odd spare color to one of the two.
        coins = entries(derive_seed(rule.seed, "odd color"), vertices) & 1
        quotas = self._degrees[vertices] + (rule.spare_colors + (coins ^ self._own.role)) // 2
        fill = partial(fill_keys, self._permits)
        limits = prefix_limits(vertices, quotas, rule.color_count, fill, self._own.checkpoint)
        self._permits.limits[vertices] = limits

    def _color(self) -> Array:
        """Color every waiting edge. Return the pairs claimed for that."""
        counts = self._work.counts
        counts[CLAIMED] = 0
        steps = _STEPS_PER_EDGE * len(self._table.colors) + _SPARE_STEPS
        steps *= _PATIENCE if self._rule.patient else 1
        while counts[WAITING]:
            if steps < 0:
                raise Stall(f"evictions do not color {self._own.role.name.title()}'s share")
            self._own.checkpoint()
            room = int(counts[CLAIMED]) + SLICE_CLAIMS
            self._permits = with_room(self._permits, self._pairs + room)
            if room > len(self._work.claimed):
                self._work = self._work._replace(claimed=np.resize(self._work.claimed, 2 * room))
            steps -= eviction.color_waiting(self._table, self._permits, self._work)
        self._pairs += int(counts[CLAIMED])
        if counts[CLAIMED]:
            eviction.retract_unused(self._table, self._permits, self._work)
        return self._work.claimed[: counts[CLAIMED]]
