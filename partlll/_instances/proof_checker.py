"""Checking a proof. Nothing here is shared with the search that wrote it, or trusts the proof.

The time is linear in the premises and in the clauses that the hints name.
"""

import secrets
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from partlll._instances.proof import Proof
from partlll._jit import int64, kernel
from partlll._rows import Array, Rows

_SLICE = 1 << 20  # literals or hints between two checkpoints


def first_flaw(
    premises: Rows, proof: Proof, goals: Rows, checkpoint: Callable[[], None] = lambda: None
) -> str | None:
    """Why ``proof`` does not show that the premises imply every goal; None if it does.

    Clauses hold DIMACS literals and are compared as sets. Each input of the proof must be a
    premise, each lemma must follow by its hints, and each goal must be a premise or a lemma.
    """
    named = {"premises": premises, "goals": goals} | proof._asdict()
    for name, rows in named.items():
        if not _is_well_formed(rows) or (name != "hints" and not rows.items.all()):
            return f"the {name} are malformed"
    if len(proof.hints) != len(proof.lemmas):
        return "the lemmas and their hints differ in number"
    parts = [premises, proof.inputs, proof.lemmas, goals]
    clauses, literal_count = _renumbered(Rows.join(parts), checkpoint)
    first_input, first_lemma, first_goal, end = np.cumsum([len(part) for part in parts]).tolist()

    twins = _first_twins(clauses, literal_count, checkpoint)
    strangers = np.flatnonzero(twins[first_input:first_lemma] >= first_input)
    if len(strangers):
        return f"input {strangers[0] + 1} of the proof is not a clause of the formula"
    false_for = np.full(literal_count, -1, np.int64)
    arrays = clauses.offsets[first_input:], clauses.items, proof.hints.offsets, proof.hints.items
    for first, last in _slices(proof.hints, checkpoint):
        lemma = first_unfounded(*arrays, len(proof.inputs), false_for, first, last)
        if lemma >= 0:
            return f"lemma {lemma + 1} does not follow by its hints"
    unproved = np.flatnonzero(twins[first_goal:end] >= first_goal)
    if len(unproved):
        return f"goal {unproved[0] + 1} is neither a clause of the formula nor a lemma"
    return None


def _is_well_formed(rows: Rows) -> bool:
    offsets, items = rows.offsets, rows.items
    return bool(
        offsets.ndim == items.ndim == 1
        and offsets.dtype == np.int64
        and items.dtype == np.int32
        and len(offsets) > 0
        and (offsets[0], offsets[-1]) == (0, len(items))
        and (offsets[:-1] <= offsets[1:]).all()
    )


def first_twins(clauses: Rows) -> Array:
    """For each clause, the first one with the same set of literals."""
    return _first_twins(*_renumbered(clauses, lambda: None), lambda: None)


def _slices(rows: Rows, checkpoint: Callable[[], None]) -> Iterator[tuple[int, int]]:
    """Ranges that cover the rows, with a checkpoint before each."""
    cuts = np.searchsorted(rows.offsets, np.arange(_SLICE, len(rows.items), _SLICE))
    for first, last in pairwise([0, *cuts.tolist(), len(rows)]):
        checkpoint()
        if first < last:
            yield first, last


def _renumbered(clauses: Rows, checkpoint: Callable[[], None]) -> tuple[Rows, int]:
    """Literals as small indices, a literal and its negation differing in the last bit."""
    variables = np.abs(clauses.items).view(np.uint32)  # where -2**31 has its opposite
    checkpoint()
    if variables.max(initial=0) > min(len(variables), 2**30):
        variables = np.unique(variables, return_inverse=True)[1].astype(np.uint32)
    count = 2 * int(variables.max(initial=0)) + 2
    variables *= 2
    variables += clauses.items < 0
    return Rows(clauses.offsets, variables), count


def _first_twins(clauses: Rows, literal_count: int, checkpoint: Callable[[], None]) -> Array:
    count = len(clauses)
    # The keys only speed up the search, and fresh ones cannot be aimed at by a proof's author.
    keys = np.frombuffer(secrets.token_bytes(8 * literal_count), np.int64)
    table = np.full(2 << count.bit_length(), -1, np.int64)
    twins, sums = np.empty((2, count), np.int64)
    in_clause, in_other = np.full((2, literal_count), -1, np.int64)
    arrays = clauses.offsets, clauses.items, keys, table, sums, in_clause, in_other, twins
    for first, last in _slices(clauses, checkpoint):
        _find_twins(*arrays, first, last)
    return twins


@kernel
def _find_twins(
    offsets: Array,
    literals: Array,
    keys: Array,
    table: Array,
    sums: Array,
    in_clause: Array,
    in_other: Array,
    twins: Array,
    first: int,
    last: int,
) -> None:
    for clause in range(first, last):
        start, end = offsets[clause], offsets[clause + 1]
        total = 0
        for place in range(start, end):
            if in_clause[literals[place]] != clause:
                in_clause[literals[place]] = clause
                total ^= keys[literals[place]]
        sums[clause] = total
        slot = total & (len(table) - 1)
        while table[slot] >= 0:
            other = table[slot]
            if sums[other] == total:
                same = True
                for place in range(offsets[other], offsets[other + 1]):
                    same &= in_clause[literals[place]] == clause
                    in_other[literals[place]] = other
                for place in range(start, end):
                    same &= in_other[literals[place]] == other
                if same:
                    break
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot] = clause
        twins[clause] = table[slot]


@kernel
def first_unfounded(
    offsets: Array,
    literals: Array,
    hint_offsets: Array,
    hints: Array,
    input_count: int,
    false_for: Array,
    first: int,
    last: int,
) -> int:
    """``false_for`` holds, for each literal, the last lemma whose negation made it false."""
    for lemma in range(first, last):
        number = input_count + lemma
        contradiction = False
        for place in range(offsets[number], offsets[number + 1]):
            false_for[literals[place]] = lemma
            contradiction |= false_for[int64(literals[place]) ^ 1] == lemma
        position = hint_offsets[lemma]
        while not contradiction:
            if position == hint_offsets[lemma + 1] or not 0 <= hints[position] < number:
                return lemma
            left, count = -1, 0
            for place in range(offsets[hints[position]], offsets[hints[position] + 1]):
                literal = int64(literals[place])
                is_new = (false_for[literal] != lemma) & (literal != left)
                left, count = literal if is_new else left, count + is_new
            if count > 1:
                return lemma
            if count == 0:
                contradiction = True
            else:
                false_for[left ^ 1] = lemma
            position += 1
    return -1
