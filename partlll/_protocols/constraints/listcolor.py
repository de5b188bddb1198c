"""List coloring (the paper's "List coloring with bounded color degree").

The bad events are B(uv, c): both ends of uv have color c. At most one of an edge's events occurs
at a time and all have the same variables, so an edge stands for them and they are only counted.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import cycle

import numpy as np

from partlll._coins import derive_seed
from partlll._engine.contract import Ledger, Stage
from partlll._engine.script import Outcome, Script
from partlll._engine.side import PrivateParameters, Role
from partlll._engine.turns import silently
from partlll._errors import InputError, Stall
from partlll._instances.graph import max_degree
from partlll._instances.instance import Instance
from partlll._instances.list_coloring import ListColoring
from partlll._jit import kernel
from partlll._protocols.constraints.clausal import ListClauses
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.variables import Variables
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.settings import Settings
from partlll._protocols.table import is_own
from partlll._rows import Array, Rows
from partlll._solvers.walk.domains import Domains, value_bound
from partlll._solvers.walk.walker import chances, new_walker, walk
from partlll._solvers.walk.watches import watch

# No one noise level suits all graphs, so the search after a handover goes through several.
_SEARCH_ODDS = (64, 256, 16, 1024, 4096)
_SEARCH_SLICES = 8
_EDGES_PER_SLICE = 200  # so the walk has no long head start on a small graph


@kernel
def _count_common(offsets: Array, colors: Array, ends: Array, marks: Array, out: Array) -> None:
    marked = -1
    for edge in range(len(out)):
        first, second = ends[2 * edge], ends[2 * edge + 1]
        if first != marked:
            marked = first
            for color in colors[offsets[first] : offsets[first + 1]]:
                marks[color] = first
        for color in colors[offsets[second] : offsets[second + 1]]:
            out[edge] += marks[color] == first


def _check_degree(edges: Array, stated: int | None) -> None:
    if stated is not None and (degree := max_degree(edges)) > stated:
        raise InputError(f"a vertex has {degree:,} edges, but max_degree is {stated:,}")


class ListProblem(ConstraintProblem):
    @classmethod
    def publish(
        cls, instance: Instance, masks: Sequence[Array], settings: Settings
    ) -> tuple[PublicParameters, list[Rows]]:
        """No rule of ours needs Δ, so it is public only if stated, or for a user's protocol."""
        assert isinstance(instance, ListColoring)
        _check_degree(instance.edges, degree := settings.max_degree)
        if degree is None and is_own(settings.strategy):
            degree = max_degree(instance.edges)
        public, shares = super().publish(instance, masks, settings)
        return replace(public, max_degree=degree), shares

    def own_share(self, instance: Instance, role: Role) -> Rows:
        assert isinstance(instance, ListColoring)
        _check_degree(instance.edges, self.public.max_degree)
        return super().own_share(instance, role)

    @cached_property
    def list_size(self) -> int:
        """Q, the size of the shortest list."""
        sizes = np.diff(self.variables.domains.offsets)
        return int(sizes.min()) if len(sizes) else 1

    @cached_property
    def truncated_lists(self) -> Rows | None:
        """The first Q colors of each list, unless all have the same."""
        domains = self.variables.domains
        if not domains.stride:
            return None
        lists = Rows(domains.offsets, domains.values)
        if len(lists.items) == len(lists) * self.list_size:
            return lists
        return lists.filter_items(lists.columns() < self.list_size)

    @property
    def resampled_variables(self) -> Variables:
        lists = self.truncated_lists
        if lists is None:
            return self.variables
        return replace(self.variables, domains=Domains.of_lists(lists))

    @property
    def widths(self) -> range:
        return range(2, 3)

    def probability(self, width: int) -> Fraction:
        return Fraction(1, max(self.list_size, 1) ** 2)

    def event_counts(self, share: Rows) -> Array:
        lists = self.truncated_lists
        if lists is None:
            return np.full(len(share), self.list_size, np.int32)
        counts = np.zeros(len(share), np.int32)
        marks = np.full(value_bound(self.variables.domains), -1, np.int32)
        _count_common(lists.offsets, lists.items, share.items, marks, counts)
        return counts

    def domains(self) -> Domains:
        assert self.public.lists is not None
        names, rows = self.public.lists
        return Domains.uniform(len(names)) if rows is None else Domains.of_lists(rows)

    @property
    def has_shortcut(self) -> bool:
        """With Q ≥ n every vertex can have a color of its own, and nothing need be said."""
        return self.list_size >= self.variables.count

    def shortcut(self, ledger: Ledger) -> Script[Outcome]:
        colors, stage = self._distinct_colors(), Stage("distinct", guaranteed=True)
        return silently(ledger, stage, lambda me: colors, lambda: colors)

    def _distinct_colors(self) -> Array:
        if self.truncated_lists is None:
            return np.arange(self.variables.count, dtype=np.int32)
        taken: dict[int, None] = {}
        for colors in self.truncated_lists:
            taken[next(color for color in colors if color not in taken)] = None
        return np.array(list(taken), np.int32)

    @cached_property
    def clausal(self) -> ListClauses:
        return ListClauses(self.variables)

    def solve(self, constraints: Rows, own: PrivateParameters, start: Array | None) -> Array:
        """The walk finds most colorings. Clause learning joins it, since only that can refute."""
        slices = self._walk(constraints, derive_seed(own.seed, "search"))

        def walk_on() -> None:
            own.checkpoint()
            next(slices)

        try:
            for _ in range(min(_SEARCH_SLICES, len(constraints) // _EDGES_PER_SLICE)):
                walk_on()
            with suppress(Stall):
                return super().solve(constraints, own._replace(checkpoint=walk_on), start)
            while True:
                walk_on()
        except _Colored as colored:
            return colored.choices

    def _walk(self, constraints: Rows, seed: int) -> Iterator[None]:
        variables = self.variables
        choices = variables.table_choices(seed, np.arange(variables.count))
        walker = new_walker(variables.domains, choices, seed)
        watches = watch(constraints, variables.values(choices), signed=False)
        for odds in cycle(np.repeat(_SEARCH_ODDS, _SEARCH_SLICES)):
            walker.chances[:] = chances(odds)
            walk(watches, walker, 1 << 62)
            if not watches.queue_size[0]:
                raise _Colored(walker.choices)
            yield


class _Colored(Exception):
    """Ends the search from within a checkpoint."""

    def __init__(self, choices: Array) -> None:
        self.choices = choices
