"""Handover of a schedule: the edges with their fixed and kept colors, and the bars.

Without a list of vertices, the sender numbers the common ones first and then its own.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from partlll._codes.bits import Reader, Writer, count_length, digits_length
from partlll._codes.families import family_length, read_family, write_family
from partlll._engine.contract import Handover, Ledger
from partlll._engine.script import Named, Outcome, Script
from partlll._engine.side import Checkpoint, Side
from partlll._engine.versions import Kind
from partlll._errors import Stop
from partlll._instances.graph import edge_keys
from partlll._instances.instance import Facts
from partlll._instances.obstacles import schedule_obstacle
from partlll._instances.terms import Terms, as_pairs, by_edge, joined_terms, moved_pairs
from partlll._limits import MAX_VARIABLES
from partlll._protocols.edges.claims.walker import Permissions
from partlll._protocols.edges.handover import read_repeats, write_repeats
from partlll._protocols.edges.schedule.scheduler import Scheduler
from partlll._protocols.edges.shares import EdgeShare, common_label
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.sets import read_set, write_set
from partlll._rows import Array, Rows, distinct


class ScheduleHandover(Handover[EdgeShare]):
    least_cost = count_length(0)

    def __init__(
        self, public: PublicParameters, color_count: int, facts: Callable[[], Facts] = dict
    ) -> None:
        self._public, self._color_count, self._facts = public, max(color_count, 1), facts
        self._known = len(public.labels) if public.listed else public.common_vertices or 0
        self._vertex_count, self._terms = self._known, Terms()
        self._received, self._colors = np.zeros((0, 2), np.int32), np.zeros(0, np.int32)

    def _numbers(self, share: EdgeShare) -> Array:
        """For each of the share's vertices."""
        if self._public.listed:
            return np.arange(len(share.labels))
        numbers = np.full(len(share.labels), -1)
        numbers[share.common] = np.arange(self._known)
        numbers[numbers < 0] = self._known + np.arange(len(numbers) - self._known)
        return numbers

    def _edges(self, share: EdgeShare) -> Array:
        if self._public.listed:
            return share.edges
        edges: Array = self._numbers(share).astype(np.int32)[share.edges]
        return edges

    def _write_rest(self, writer: Writer, share: EdgeShare, edges: Array, order: Array) -> None:
        """All but the set of the edges. They count in this ``order``."""
        terms, count = share.terms or Terms(), self._color_count
        if self._public.settings.multigraph and len(edges):
            write_repeats(writer, edges)
        barred = moved_pairs(terms.barred, self._numbers(share))
        barred = barred[barred[:, 1] < count]
        write_set(writer, len(share.labels) * count, distinct(barred[:, 0] * count + barred[:, 1]))
        for pairs in (terms.fixed, terms.kept):
            colors = by_edge(pairs[pairs[:, 1] < count], len(edges))[order]
            write_set(writer, len(edges), np.flatnonzero(colors >= 0))
            writer.digits(colors[colors >= 0], count)

    def cost(self, share: EdgeShare, checkpoint: Checkpoint = lambda: None) -> int:
        """The edges are not put in order, which may change it by a few bits."""
        edges, rest = self._edges(share), Writer(checkpoint)
        if not self._public.listed:
            rest.count(len(share.labels) - self._known)
        self._write_rest(rest, share, edges, np.arange(len(edges)))
        family = family_length(Rows.of_matrix(edges), len(share.labels))
        return family + rest.message().length + digits_length(len(edges), self._color_count)

    def _order(self, me: Side[EdgeShare]) -> Array:
        return np.argsort(edge_keys(self._edges(me.share)), kind="stable")

    def _write_share(self, writer: Writer, me: Side[EdgeShare]) -> None:
        share, edges = me.share, self._edges(me.share)
        if not self._public.listed:
            writer.count(len(share.labels) - self._known)
        write_family(writer, Rows.of_matrix(edges), len(share.labels))
        self._write_rest(writer, share, edges, me.once(self._order))

    def _read_share(self, reader: Reader) -> None:
        count = self._color_count
        if not self._public.listed:
            self._vertex_count += reader.count(MAX_VARIABLES - self._known)
        edges = read_family(reader, self._vertex_count, range(2, 3)).items.reshape(-1, 2)
        if self._public.settings.multigraph and len(edges):
            edges = read_repeats(reader, edges)
        self._received = edges[np.argsort(edge_keys(edges), kind="stable")]
        barred = as_pairs(*divmod(read_set(reader, self._vertex_count * count), count))

        def colored() -> Array:
            places = read_set(reader, len(edges))
            return as_pairs(places, reader.digits(len(places), count))

        self._terms = Terms(barred, colored(), colored())

    def _write_answer(self, writer: Writer, me: Side[EdgeShare]) -> None:
        """Here the receiver's vertices keep their places, and the sender's own ones follow."""
        share, count, own = me.share, self._color_count, me.share.terms or Terms()
        vertices = np.arange(self._vertex_count)
        if not self._public.listed:
            theirs = len(share.labels) + np.arange(self._vertex_count - self._known)
            vertices = np.append(np.asarray(share.common), theirs)
        size = max(len(share.labels), int(vertices.max(initial=-1)) + 1)
        edges = np.concatenate([share.edges, vertices[self._received]]).astype(np.int32)
        terms = joined_terms([own, self._terms], [len(share), len(self._received)])
        assert terms is not None
        barred = np.concatenate([own.barred, moved_pairs(self._terms.barred, vertices)])
        terms = replace(terms, barred=barred)
        if schedule_obstacle(range(size), edges, terms, count) is not None:
            raise Stop("the two shares together have no schedule, or belie the stated max_degree")
        permissions = Permissions(count, (0, 0), np.full(size, count))
        scheduler = Scheduler(edges, terms, permissions, np.zeros(size, np.int64), me.own)
        scheduler.place_all(share.labels, patient=True)
        me.found, theirs = np.split(scheduler.colors, [len(share)])
        writer.digits(theirs, count)

    def exchange(self, ledger: Ledger, again: Script[None]) -> Script[Outcome]:
        ledger.stage = ledger.stage._replace(facts=self._facts)
        self._read_share(message := (yield self._write_share))
        message.kind, message.named = Kind.SHARE, self._named
        message.disclosed = len(self._received)
        (message := (yield self._write_answer)).kind = Kind.ANSWER
        self._colors = message.digits(len(self._received), self._color_count).astype(np.int32)
        return Outcome(self._solution, lambda: np.column_stack([self._received, self._colors]))

    def _solution(self, me: Side[EdgeShare]) -> Array:
        if me.found is not None:
            return me.found
        colors = np.empty(len(me.share), np.int32)
        colors[me.once(self._order)] = self._colors
        return colors

    def _named(self) -> Named:
        label = self._public.labels.__getitem__ if self._public.listed else common_label
        return Named(constraints=[tuple(map(label, ends)) for ends in self._received.tolist()])
