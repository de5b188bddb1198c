"""The set-up of a schedule. All of it is public.

The *common* vertices are numbered from 0, and a *pair* is such a number times K, plus a color.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._coins import derive_seed, entries
from partlll._engine.script import Script
from partlll._engine.side import Role, Side
from partlll._errors import Impossible, Stop
from partlll._instances.graph import degrees
from partlll._instances.instance import Facts
from partlll._instances.obstacles import meeting, overload, person, schedule_obstacle
from partlll._instances.terms import Terms, as_pairs
from partlll._limits import MAX_COLORS, MAX_CONSTRAINTS
from partlll._phrases import phrase
from partlll._protocols.edges.budget import Budget
from partlll._protocols.edges.claims.layout import Shuffled
from partlll._protocols.edges.claims.walker import Permissions
from partlll._protocols.edges.shares import EdgeShare, common_label
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.sets import read_set, write_set
from partlll._rows import Array, distinct

Me = Side[EdgeShare]
Explain = Callable[[Me], Stop]
_NONE = np.zeros(0, np.int64)
_BITS_PER_CLOSED = 16  # about what a closed color costs, where all vertices count as common


class _TakenOnTrust(Impossible):
    is_checked = False


def terms_of(me: Me) -> Terms:
    return me.share.terms or Terms()


def _write_counts(writer: Writer, counts: Array) -> None:
    writer.count(highest := int(counts.max(initial=0)))
    writer.digits(counts, highest + 1)


def _read_counts(reader: Reader, size: int) -> Array:
    return reader.digits(size, reader.count(MAX_CONSTRAINTS) + 1)


class Opening:
    def __init__(self, public: PublicParameters, budget: Budget) -> None:
        self._labels, self._budget, self._settings = public.labels, budget, public.settings
        # With a list of vertices: the places of the common ones, once the parties have told.
        self._listed: Array | None = None
        self._is_agreed = public.common_vertices is not None
        self.count = (
            len(public.labels) if public.common_vertices is None else public.common_vertices
        )
        self.degree: int | None = self._budget.stated
        self.color_count = 0  # K; the budget itself may be 0
        self.has_plan = False
        self._barred, self._fixed = [_NONE, _NONE], [_NONE, _NONE]  # pairs, by party
        self._counted, self._degrees = _NONE, [_NONE, _NONE]  # vertices, and each party's edges
        self._may_share_edges = not (self._settings.multigraph or self._settings.common_edges)

    @property
    def budget(self) -> int:
        return self._budget.colors(self.degree or 0)

    def facts(self) -> Facts:
        return {"max_degree": self.degree, "color_budget": self.budget} if self.color_count else {}

    # What a party makes of its share.

    def common(self, me: Me) -> Array:
        """Its own vertex for each common one."""
        if me.share.common is not None:
            return me.share.common
        return np.arange(self.count) if self._listed is None else self._listed

    def numbers(self, me: Me) -> Array:
        """The common number of each of its vertices, or -1."""
        return me.once(self._numbers)

    def _numbers(self, me: Me) -> Array:
        numbers = np.full(len(me.share.labels), -1)
        numbers[self.common(me)] = np.arange(self.count)
        return numbers

    def _own_degrees(self, me: Me) -> Array:
        return degrees(me.share.edges, len(me.share.labels))

    def _used(self, me: Me) -> Array:
        is_used = me.once(self._own_degrees) > 0
        is_used[terms_of(me).barred[:, 0]] = True
        return np.flatnonzero(is_used)

    def _pairs(self, me: Me, vertices: Array, colors: Array) -> Array:
        numbers = self.numbers(me)[vertices]
        is_told = (numbers >= 0) & (colors < self.color_count)
        return distinct(numbers[is_told] * self.color_count + colors[is_told])

    def _own_obstacle(self, me: Me) -> str | None:
        return schedule_obstacle(me.share.labels, me.share.edges, terms_of(me), self.budget)

    def label(self, number: int) -> Hashable:
        """For the report. The agreement turns a number of its own into a side's label."""
        if self._is_agreed:
            return common_label(number)
        return self._labels[number if self._listed is None else self._listed[number]]

    # The messages.

    def run(self) -> Script[Explain | None]:
        """It starts with Alice and ends with Bob. Return why there is no schedule, if so."""
        if not self._is_agreed:
            yield from self._find_common()
        if self.degree is None:
            yield from self._count_edges(np.arange(self.count), is_whole=True)
        self.color_count = min(max(self.budget, 1), MAX_COLORS)
        if (stuck := (yield from self._close())) is not None:
            return lambda me: self._stuck(stuck, me)
        if self._budget.stated is not None:
            closed = np.concatenate([*self._barred, *self._fixed])
            yield from self._count_edges(distinct(closed // self.color_count), is_whole=False)
        return self._clash() or self._overload()

    def _find_common(self) -> Script[None]:
        """Where the list has all vertices. Alice names hers only if that promises to pay."""

        def offer(writer: Writer, me: Me) -> None:
            write_set(draft := Writer(), self.count, self._used(me))
            terms = terms_of(me)
            gain = _BITS_PER_CLOSED * (1 + len(terms.barred) + len(terms.fixed) + len(terms.kept))
            writer.flag(pays := (message := draft.message()).length <= gain)
            if pays:
                writer.extend(message)

        def reply(writer: Writer, me: Me) -> None:
            if hers is not None:
                write_set(writer, len(hers), np.flatnonzero(np.isin(hers, self._used(me))))

        hers = read_set(message, self.count) if (message := (yield offer)).flag() else None
        message = yield reply
        if hers is not None:
            self._listed = hers[read_set(message, len(hers))]
            self.count = len(self._listed)

    def _count_edges(self, counted: Array, *, is_whole: bool) -> Script[None]:
        """Each party's degrees at these common vertices. If they are all, that gives Δ."""
        finds_degree, highest = is_whole and self._budget.fixed is None, 0

        def send(writer: Writer, me: Me) -> None:
            own = me.once(self._own_degrees)
            _write_counts(writer, own[self.common(me)[counted]])
            if finds_degree:
                writer.count(int(own[self.numbers(me) < 0].max(initial=0)))

        for role in Role:
            self._degrees[role] = _read_counts(message := (yield send), len(counted))
            highest = max(highest, message.count(MAX_CONSTRAINTS) if finds_degree else 0)
        self._counted = counted
        if finds_degree:
            self.degree = max(highest, int(np.add(*self._degrees).max(initial=0)))

    def _close(self) -> Script[Role | None]:
        """Return a party whose share alone has no schedule, if there is one."""
        universe, stuck = self.count * self.color_count, None

        def send(writer: Writer, me: Me) -> None:
            writer.flag(is_stuck := self._own_obstacle(me) is not None)
            if is_stuck:
                return
            terms, edges = terms_of(me), me.share.edges
            writer.flag(len(terms.kept) > 0)
            write_set(writer, universe, self._pairs(me, *terms.barred.T))
            ends, colors = edges[terms.fixed[:, 0]].reshape(-1), terms.fixed[:, 1].repeat(2)
            write_set(writer, universe, self._pairs(me, ends, colors))
            if self._may_share_edges:
                writer.flag(bool((self.numbers(me)[edges] >= 0).all(axis=1).any()))

        for role in Role:
            if (message := (yield send)).flag():
                stuck = role if stuck is None else stuck
                continue
            self.has_plan |= message.flag()
            self._barred[role], self._fixed[role] = (read_set(message, universe) for _ in range(2))
            self._may_share_edges = self._may_share_edges and message.flag()
        return stuck

    # What they show.

    def _stuck(self, role: Role, me: Me) -> Stop:
        if (reason := self._own_obstacle(me)) is not None:
            return Impossible(reason)
        return _TakenOnTrust(f"{role.name.title()} says that its share alone has no schedule")

    def _unless_shared(self, reason: str) -> Stop:
        """In a simple graph an edge that both hold is one, and nobody has looked for such."""
        if not self._may_share_edges:
            return Impossible(reason)
        return Stop(
            phrase("{}, unless both sides hold the same edge; see {common_edges=True}", reason)
        )

    def _clash(self) -> Explain | None:
        """A fixed edge meets the peer's bar or fixed edge."""
        for role in Role:
            for closed in (self._barred[role.peer], self._fixed[role.peer]):
                for pair in np.intersect1d(self._fixed[role], closed).tolist():
                    return lambda me: self._explain_clash(pair, me)
        return None

    def _explain_clash(self, pair: int, me: Me) -> Stop:
        (number, color), share, terms = divmod(pair, self.color_count), me.share, terms_of(me)
        vertex, slot = self.common(me)[number], terms.spell(color)
        who, fixed = person(share.labels[vertex]), share.edges[terms.fixed[:, 0]]
        ours = fixed[(terms.fixed[:, 1] == color) & (fixed == vertex).any(axis=1)]
        if not len(ours):
            return Impossible(f"{slot} is barred for {who}, but the peer has fixed a meeting there")
        what = f"the meeting of {meeting(share.labels, ours[0])} is fixed at {slot}"
        if pair in self._barred[me.role.peer]:
            return Impossible(f"{what}, which the peer has barred for {who}")
        return self._unless_shared(f"{what}, where the peer has fixed a meeting of {who} too")

    def _closed_at(self, pairs: Array) -> Array:
        """How many of these ``pairs`` each counted vertex has."""
        numbers = distinct(pairs) // self.color_count
        return np.bincount(np.searchsorted(self._counted, numbers), minlength=len(self._counted))

    def _overload(self) -> Explain | None:
        bars, edges = self._closed_at(np.concatenate(self._barred)), np.add(*self._degrees)
        if not (is_over := edges + bars > self.budget).any():
            return None
        place = int(is_over.argmax())

        def explain(me: Me) -> Stop:
            label = me.share.labels[self.common(me)[self._counted[place]]]
            reason = overload(label, int(edges[place]), int(bars[place]), self.budget)
            ours, theirs = (self._degrees[role][place] for role in (me.role, me.role.peer))
            reason += f"; {ours:,} of the meetings are here, and {theirs:,} at the peer"
            is_sure = max(ours, theirs) + bars[place] > self.budget
            return Impossible(reason) if is_sure else self._unless_shared(reason)

        return explain

    def terms(self, me: Me) -> Terms:
        """A party's own, with bars for all that its peer has closed."""
        closed = np.append(self._barred[me.role.peer], self._fixed[me.role.peer])
        numbers, colors = divmod(closed, self.color_count)
        theirs = as_pairs(self.common(me)[numbers], colors)
        return replace(terms_of(me), barred=np.concatenate([terms_of(me).barred, theirs]))

    def permissions(self, me: Me, seed: int) -> tuple[Permissions, Array]:
        """With the coins that shuffle the colors at each of the party's vertices.

        Where both degrees are known, each party gets its own and half of the colors to spare.
        Elsewhere the stated Δ stands for their sum, as under ``claims``.
        """
        count, common, numbers = self.color_count, self.common(me), np.arange(self.count)
        quotas, draws = np.full(len(me.share.labels), count), np.zeros(len(me.share.labels), int)
        if self._budget.stated is not None:
            has_odd = entries(derive_seed(seed, "odd color"), numbers) & 1 == me.role
            spare = count - self._budget.stated + has_odd
            quotas[common] = me.once(self._own_degrees)[common] + spare // 2
        hers, his = (self._degrees[role] - self._closed_at(self._fixed[role]) for role in Role)
        free = count - self._closed_at(np.concatenate([*self._barred, *self._fixed]))
        alices = count * (free + hers - his) // np.maximum(2 * free, 1)
        alices = np.select([his <= 0, hers <= 0], [count, 0], alices)
        quotas[common[self._counted]] = count - alices if me.role else alices
        draws[common] = entries(seed, numbers)
        busiest = self.degree or int(np.add(*self._degrees).max(initial=0))
        return Permissions(count, Shuffled().band(count, min(busiest, count)), quotas), draws
