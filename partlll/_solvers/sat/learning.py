"""Conflict-driven clause learning: the search for planning, parity and circuit formulas.

It is used to find models. It writes no proof, so a refutation only ends the search.
Each slice starts from an empty trail, which lets Python drop learned clauses in between.
"""

from typing import NamedTuple

import numpy as np

from partlll._errors import Stop
from partlll._jit import int64, kernel, step, view
from partlll._rows import Array, Rows
from partlll._solvers.sat.heap import Heap, full_heap, lift, pop

CONTRADICTION = "the search ran into a contradiction, of which it keeps no checkable proof"
_OPEN, _SOLVED, _REFUTED = range(3)
# Places in ``_Search.counts``.
_CLAUSES, _TRAIL, _PROPAGATED, _LEVEL, _WORK = range(5)
_DECAY = 0.95
_RESTART_UNIT = 64  # conflicts, times the Luby sequence
_ROOM = 20_000  # clauses that one slice may learn


class _Search(NamedTuple):
    offsets: Array
    literals: Array  # a clause watches its first two
    glues: Array  # decision levels in a learned clause
    heads: Array  # per literal: its first watch, 2·clause + side
    links: Array
    blockers: Array  # per watch: a literal that, if true, saves a visit
    true: Array  # per literal
    levels: Array
    reasons: Array
    phases: Array
    seen: Array
    level_marks: Array
    trail: Array
    counts: Array
    bump: Array
    luby: Array


@step
def _watch(search: _Search, watch: int) -> None:
    start = search.offsets[watch >> 1]
    literal = search.literals[start + (watch & 1)]
    search.blockers[watch] = search.literals[start + 1 - (watch & 1)]
    search.links[watch] = search.heads[literal]
    search.heads[literal] = watch


@step
def _assign(search: _Search, literal: int, reason: int) -> None:
    search.true[literal] = True
    search.levels[literal >> 1] = search.counts[_LEVEL]
    search.reasons[literal >> 1] = reason
    search.trail[search.counts[_TRAIL]] = literal
    search.counts[_TRAIL] += 1


@view
def _clause(search: _Search, clause: int) -> Array:
    return search.literals[search.offsets[clause] : search.offsets[clause + 1]]


@step
def _swap_in_open_literal(search: _Search, literals: Array, side: int) -> bool:
    for place in range(2, len(literals)):
        if not search.true[literals[place] ^ 1]:
            literals[side], literals[place] = literals[place], literals[side]
            return True
    return False


@step
def _propagate(search: _Search) -> int:
    """Return a falsified clause, or -1."""
    while search.counts[_PROPAGATED] < search.counts[_TRAIL]:
        false = search.trail[search.counts[_PROPAGATED]] ^ 1
        search.counts[_PROPAGATED] += 1
        previous, following = -1, search.heads[false]
        while following >= 0:
            watch, following = following, search.links[following]
            search.counts[_WORK] -= 3
            if not search.true[search.blockers[watch]]:
                literals = _clause(search, watch >> 1)
                other = search.blockers[watch] = literals[1 - (watch & 1)]
                if not search.true[other]:
                    if _swap_in_open_literal(search, literals, watch & 1):
                        if previous < 0:
                            search.heads[false] = following
                        else:
                            search.links[previous] = following
                        _watch(search, watch)
                        continue
                    if search.true[other ^ 1]:
                        return int(watch >> 1)
                    _assign(search, int64(other), watch >> 1)
            previous = watch
    return -1


@step
def _backtrack(search: _Search, heap: Heap, level: int) -> None:
    while search.counts[_TRAIL] > 0:
        literal = search.trail[search.counts[_TRAIL] - 1]
        if search.levels[literal >> 1] <= level:
            break
        search.true[literal] = False
        search.phases[literal >> 1] = literal & 1
        lift(heap, literal >> 1)
        search.counts[_TRAIL] -= 1
    search.counts[_PROPAGATED] = search.counts[_TRAIL]
    search.counts[_LEVEL] = max(level, 0)


@step
def _resolve(search: _Search, heap: Heap, clause: int, learned: Array) -> int:
    """Write the first-UIP clause, asserting literal first, and leave the others ``seen``."""
    size, pending, pivot, place = 1, 0, -1, search.counts[_TRAIL]
    while pivot < 0 or pending > 0:
        for literal in _clause(search, clause):
            variable = literal >> 1
            if literal != pivot and not search.seen[variable] and search.levels[variable] > 0:
                search.seen[variable] = True
                heap.activity[variable] += search.bump[0]
                if search.levels[variable] == search.counts[_LEVEL]:
                    pending += 1
                else:
                    learned[size] = literal
                    size += 1
                lift(heap, variable)
        place -= 1
        while not search.seen[search.trail[place] >> 1]:
            place -= 1
        pivot = search.trail[place]
        search.seen[pivot >> 1] = False
        clause = search.reasons[pivot >> 1]
        pending -= 1
    learned[0] = pivot ^ 1
    return size


@step
def _is_implied(search: _Search, variable: int) -> bool:
    if search.reasons[variable] < 0:
        return False
    implied = True
    for literal in _clause(search, search.reasons[variable]):
        implied &= search.seen[literal >> 1] or search.levels[literal >> 1] == 0
    return implied


@step
def _learn(search: _Search, heap: Heap, conflict: int) -> None:
    clause = search.counts[_CLAUSES]
    learned = search.literals[search.offsets[clause] :]
    found = _resolve(search, heap, conflict, learned)
    size, glue, level = 1, 1, 0
    for place in range(1, found):
        if _is_implied(search, learned[place] >> 1):
            continue
        learned[size], learned[place] = learned[place], learned[size]
        depth = search.levels[learned[size] >> 1]
        glue += search.level_marks[depth] != clause
        search.level_marks[depth] = clause
        if depth > level:
            level, learned[1], learned[size] = depth, learned[size], learned[1]
        size += 1
    for literal in learned[:found]:
        search.seen[literal >> 1] = False
    search.offsets[clause + 1] = search.offsets[clause] + size
    search.glues[clause] = glue
    search.counts[_CLAUSES] += 1
    search.counts[_WORK] -= 10 * found
    _backtrack(search, heap, level)
    for side in range(2 if size > 1 else 0):
        _watch(search, 2 * clause + side)
    _assign(search, int64(learned[0]), clause)


@step
def _next_restart(luby: Array) -> int:
    """Knuth's reluctant doubling."""
    if luby[0] & -luby[0] == luby[1]:
        luby[0], luby[1] = luby[0] + 1, 1
    else:
        luby[1] *= 2
    return int(luby[1] * _RESTART_UNIT)


@kernel
def _run(search: _Search, heap: Heap, most_clauses: int) -> int:
    for clause in range(search.counts[_CLAUSES]):
        literals = _clause(search, clause)
        if len(literals) > 1:
            for side in range(2):
                _watch(search, 2 * clause + side)
        elif not search.true[literals[0]]:
            _assign(search, int64(literals[0]), clause)
    until_restart = _next_restart(search.luby)
    while search.counts[_WORK] > 0 and search.counts[_CLAUSES] < most_clauses:
        conflict = _propagate(search)
        if conflict >= 0:
            if search.counts[_LEVEL] == 0:
                return _REFUTED
            if search.offsets[search.counts[_CLAUSES]] + len(search.seen) > len(search.literals):
                break
            _learn(search, heap, conflict)
            search.bump[0] /= _DECAY
            until_restart -= 1
            if search.bump[0] > 1e200:
                break
        elif until_restart <= 0:
            _backtrack(search, heap, int64(0))
            until_restart = _next_restart(search.luby)
        elif heap.size[0] == 0:
            return _SOLVED
        else:
            variable = pop(heap)
            search.counts[_WORK] -= 10
            if not search.true[2 * variable] and not search.true[2 * variable + 1]:
                search.counts[_LEVEL] += 1
                _assign(search, 2 * variable + search.phases[variable], int64(-1))
    _backtrack(search, heap, int64(-1))
    return _OPEN


class Learning:
    def __init__(self, clauses: Rows, variable_count: int) -> None:
        self._clauses, self._variable_count = clauses, variable_count
        self._glues = np.zeros(len(clauses), np.int32)
        self._given = len(clauses)
        self._kept = 2000
        self._heap = full_heap(variable_count)
        self._phases = np.ones(variable_count, np.int8)
        self._luby = np.ones(2, np.int64)

    def advance(self, work: int) -> Array | None:
        search = self._prepare(work + 10 * len(self._clauses.items))
        outcome = _run(search, self._heap, len(search.glues))
        if outcome == _REFUTED:
            raise Stop(CONTRADICTION)
        if outcome == _SOLVED:
            return search.true[::2].astype(np.int32)
        count = search.counts[_CLAUSES]
        self._clauses = Rows(search.offsets[: count + 1], search.literals[: search.offsets[count]])
        self._glues = search.glues[:count]
        self._heap.activity[:] /= search.bump[0]
        if count - self._given > 2 * self._kept:
            self._forget()
        return None

    def _forget(self) -> None:
        """Keep the learned clauses with the least glue, the newest among equals."""
        keep = self._glues <= 2
        order = np.lexsort((-np.arange(len(keep)), self._glues))
        keep[order[: self._given + self._kept]] = True
        self._clauses, self._glues = self._clauses.select(keep), self._glues[keep]
        self._kept += 100

    def _prepare(self, work: int) -> _Search:
        variables, clauses = self._variable_count, self._clauses
        capacity = len(clauses) + _ROOM
        return _Search(
            offsets=np.pad(clauses.offsets, (0, _ROOM)),
            literals=np.pad(clauses.items, (0, 50 * _ROOM + variables)),
            glues=np.pad(self._glues, (0, _ROOM)),
            heads=np.full(2 * variables, -1, np.int64),
            links=np.empty(2 * capacity, np.int32),
            blockers=np.empty(2 * capacity, np.int32),
            true=np.zeros(2 * variables, np.bool_),
            levels=np.zeros(variables, np.int64),
            reasons=np.zeros(variables, np.int64),
            phases=self._phases,
            seen=np.zeros(variables, np.bool_),
            level_marks=np.full(variables + 1, -1, np.int64),
            trail=np.zeros(variables, np.int64),
            counts=np.array([len(clauses), 0, 0, 0, work], np.int64),
            bump=np.ones(1),
            luby=self._luby,
        )
