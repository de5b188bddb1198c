"""The LLL bounds of a set of constraints: counted from both shares, or agreed in set-up."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np

from partlll._codes.bits import Writer
from partlll._engine.lll import LEAST_PROBABILITY, Bounds
from partlll._engine.script import Script
from partlll._engine.side import Role, Side
from partlll._errors import InputError
from partlll._jit import in_threads, kernel
from partlll._protocols.constraints.variables import Variables
from partlll._rows import Array, Rows

_MAX_COUNT = 1 << 60
_EXAMINED = 16
# D is counted if that takes at most so many steps; or so many for each literal more, if the
# paper's condition may turn on it.
_CHEAP, _CHEAP_PER_ITEM = 1 << 21, 200


class Counted(Protocol):
    """What a census needs of a problem."""

    @property
    def variables(self) -> Variables: ...

    def probability(self, width: int) -> Fraction: ...

    def event_counts(self, share: Rows) -> Array: ...


class Census(NamedTuple):
    """The few numbers about one share from which valid bounds follow."""

    events: int
    narrowest: int
    widest: int
    load: int  # the most events on one variable


@kernel
def _add_loads(offsets: Array, items: Array, signed: int, events: Array, loads: Array) -> None:
    for row in range(len(events)):
        for item in items[offsets[row] : offsets[row + 1]]:
            loads[item >> signed] += events[row]


@kernel
def _most_neighbors(offsets: Array, items: Array, signed: int, events: Array, loads: Array) -> int:
    """A bound on D: over all events, the other events on each of its variables, added up."""
    most = 0
    for row in range(len(events)):
        total = 0
        for item in items[offsets[row] : offsets[row + 1]]:
            total += loads[item >> signed] - 1
        if events[row] > 0:
            most = max(most, total)
    return most


class _Neighbors(NamedTuple):
    """Room for a list of the constraints on each variable, linked through their items."""

    last: Array  # by variable: its last item, or -1
    before: Array  # by item: the one before it on that variable
    rows: Array  # by item
    seen: Array  # by constraint: the last one that counted it


@kernel
def _count_neighbors(
    offsets: Array, variables: Array, events: Array, loads: Array, room: _Neighbors, steps: int
) -> int:
    """D itself, or -1 if that takes more ``steps``."""
    for row in range(len(events)):
        for item in range(offsets[row], offsets[row + 1]):
            room.before[item], room.rows[item] = room.last[variables[item]], row
            room.last[variables[item]] = item
    most = 0
    for row in range(len(events)):
        bound = total = 0
        for variable in variables[offsets[row] : offsets[row + 1]]:
            bound += loads[variable] - 1
        if events[row] == 0 or bound <= most:
            continue
        for variable in variables[offsets[row] : offsets[row + 1]]:
            item = room.last[variable]
            while item >= 0:
                other = room.rows[item]
                total += events[other] if room.seen[other] != row else 0
                room.seen[other], item, steps = row, room.before[item], steps - 1
        if steps < 0:
            return -1
        most = max(most, total - 1)
    return most


def _exactly(
    bounds: Bounds, parts: Sequence[Rows], signed: bool, events: Sequence[Array], loads: Array
) -> Bounds:
    """With the exact D, if that is cheap."""
    size, steps = sum(len(part.items) for part in parts), _CHEAP
    at_least = replace(bounds, dependency_degree=max(int(loads.max(initial=0)) - 1, 0))
    if at_least == bounds:
        return replace(bounds, is_exact=True)
    if at_least.holds and not bounds.holds:
        steps += _CHEAP_PER_ITEM * size
    if 2 * size > steps:
        return bounds
    union, variable_count = Rows.join(parts), len(loads)
    room = _Neighbors(*(np.full(n, -1, np.int32) for n in (variable_count, size, size, len(union))))
    counts = np.concatenate(events, dtype=np.int64), loads.astype(np.int64)
    degree = _count_neighbors(union.offsets, union.items >> signed, *counts, room, steps - size)
    return bounds if degree < 0 else replace(bounds, dependency_degree=degree, is_exact=True)


def _count(problem: Counted, share: Rows) -> tuple[Census, Array, Array]:
    """A share's census, the events of each constraint, and the events on each variable."""
    variables, events, widths = problem.variables, problem.event_counts(share), share.widths
    total = int(events.sum())
    loads = np.zeros(variables.count, np.int32 if total < 2**30 else np.int64)
    _add_loads(share.offsets, share.items, int(variables.signed), events, loads)
    narrowest, widest = (int(widths.min()), int(widths.max())) if total else (0, 0)
    return Census(total, narrowest, widest, int(loads.max(initial=0))), events, loads


def _bounds(problem: Counted, counts: Sequence[Census]) -> Bounds:
    events, widest = sum(count.events for count in counts), max(count.widest for count in counts)
    chances = [problem.probability(count.narrowest) for count in counts if count.events]
    probability = max(*chances, LEAST_PROBABILITY) if chances else Fraction(0)
    degree = min(widest * (sum(count.load for count in counts) - 1), events - 1)
    return Bounds(len(problem.variables.shared), events, probability, max(degree, 0), widest)


def measure(problem: Counted, shares: Sequence[Rows]) -> tuple[Bounds, int]:
    """Bounds from whoever sees both shares, and the most events on one variable."""
    variables = problem.variables
    counted = in_threads(lambda share: _count(problem, share), shares)
    counts, events, loads = zip(*counted, strict=True)
    bounds, together = _bounds(problem, counts), sum(loads[1:], loads[0])

    def neighbors(side: int) -> int:
        share, signed = shares[side], int(variables.signed)
        return _most_neighbors(share.offsets, share.items, signed, events[side], together)

    degree = min(bounds.dependency_degree, max(in_threads(neighbors, range(len(shares)))))
    bounds = replace(bounds, dependency_degree=degree)
    bounds = _exactly(bounds, shares, variables.signed, events, together)
    if variables.private is not None:
        union = Rows.join(shares)
        shared = union.filter_items(variables.is_shared[union.items >> variables.signed])
        bounds = replace(bounds, shared_per_event=int(shared.widths.max(initial=0)))
    return bounds, int(together.max(initial=0))


def least_degree(problem: Counted, share: Rows) -> int:
    """A number that D cannot be below: the exact neighbors of the likeliest few events."""
    census, events, loads = _count(problem, share)
    variables = share.items >> problem.variables.signed
    crowds = share.reduce(np.add, loads[variables].astype(np.int64), 0) * (events > 0)
    most = census.load
    for row in np.argsort(-crowds)[:_EXAMINED].tolist():
        meets = np.isin(variables, share.row(row) >> problem.variables.signed)
        if events[row]:
            most = max(most, int(events[share.reduce(np.logical_or, meets, False)].sum()))
    return max(most - 1, 0)


def exchange_censuses(problem: Counted) -> Script[Bounds]:
    def send(writer: Writer, me: Side[Rows]) -> None:
        for number in _count(problem, me.share)[0]:
            writer.count(number)

    counts = []
    for _ in Role:
        message = yield send
        counts.append(Census(*(message.count(_MAX_COUNT) for _ in Census._fields)))
    return _bounds(problem, counts)


def check_bounds(problem: Counted, share: Rows, stated: Bounds) -> None:
    """Refuse one party's share if it alone contradicts the ``stated`` bounds."""
    own = measure(problem, [share])[0]
    pairs: list[tuple[str, Fraction | int, Fraction | int]] = [
        ("M", own.event_count, stated.event_count),
        ("p", own.probability, stated.probability),
        ("h", own.shared_per_event, stated.shared_per_event),
    ]
    # Our D may be only a bound, so a smaller stated one may be right.
    if own.dependency_degree > stated.dependency_degree:
        pairs.append(("D", least_degree(problem, share), stated.dependency_degree))
    for name, ours, most in pairs:
        if ours > most:
            raise InputError(
                f"this share alone has {name} = {ours}, above the public bound of {most}; "
                'correct the public parameters, or leave out "bounds"'
            )
