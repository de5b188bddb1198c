"""The state that both local searches keep: an assignment, and what a flip would change."""

from typing import NamedTuple

import numpy as np

from partlll._coins import entries, new_stream
from partlll._jit import kernel, step
from partlll._rows import Array
from partlll._solvers.sat.occurrences import Indexed, clauses_of, literals_of


class Flips(NamedTuple):
    values: Array
    true_counts: Array
    true_variables: Array  # xor of a clause's true variables: the critical one, if it has one
    weights: Array
    breaks: Array  # weight of the clauses that only this variable satisfies
    false_clauses: Array
    places: Array  # of each false clause in that list
    false_count: Array
    stream: Array


def start(formula: Indexed, seed: int, phases: Array | None) -> Flips:
    """The assignment ``phases`` or else a random one, with every weight 1."""
    variables, clauses = len(formula.starts) // 2, len(formula.offsets) - 1
    values = entries(seed, np.arange(variables)) & 1 if phases is None else phases != 0
    state = Flips(
        values=values.astype(np.int32),
        true_counts=np.zeros(clauses, np.int32),
        true_variables=np.zeros(clauses, np.int32),
        weights=np.ones(clauses, np.int32),
        breaks=np.zeros(variables, np.int64),
        false_clauses=np.zeros(clauses, np.int32),
        places=np.zeros(clauses, np.int32),
        false_count=np.zeros(1, np.int64),
        stream=new_stream(seed),
    )
    _count(formula, state)
    return state


@step
def _add_false(state: Flips, clause: int) -> None:
    state.places[clause] = state.false_count[0]
    state.false_clauses[state.false_count[0]] = clause
    state.false_count[0] += 1


@kernel
def _count(formula: Indexed, state: Flips) -> None:
    for clause in range(len(state.weights)):
        for literal in literals_of(formula, clause):
            if state.values[literal >> 1] != literal & 1:
                state.true_counts[clause] += 1
                state.true_variables[clause] ^= literal >> 1
        if state.true_counts[clause] == 0:
            _add_false(state, clause)
        elif state.true_counts[clause] == 1:
            state.breaks[state.true_variables[clause]] += 1


@step
def flip(formula: Indexed, state: Flips, literal: int) -> int:
    """Make the false ``literal`` true. Return the clauses visited, as a measure of work."""
    variable = literal >> 1
    state.values[variable] ^= 1
    gained, lost = clauses_of(formula, literal), clauses_of(formula, literal ^ 1)
    for clause in gained:
        if state.true_counts[clause] == 0:
            state.false_count[0] -= 1
            last = state.false_clauses[state.false_count[0]]
            state.false_clauses[state.places[clause]] = last
            state.places[last] = state.places[clause]
            state.breaks[variable] += state.weights[clause]
        elif state.true_counts[clause] == 1:
            state.breaks[state.true_variables[clause]] -= state.weights[clause]
        state.true_counts[clause] += 1
        state.true_variables[clause] ^= variable
    for clause in lost:
        state.true_counts[clause] -= 1
        state.true_variables[clause] ^= variable
        if state.true_counts[clause] == 0:
            _add_false(state, clause)
            state.breaks[variable] -= state.weights[clause]
        elif state.true_counts[clause] == 1:
            state.breaks[state.true_variables[clause]] += state.weights[clause]
    return len(gained) + len(lost)


@kernel
def undo_needless_changes(formula: Indexed, state: Flips, phases: Array) -> None:
    """In a model, give each variable in turn its phase if that breaks no clause."""
    for variable in range(len(state.values)):
        if state.values[variable] != (phases[variable] != 0) and state.breaks[variable] == 0:
            flip(formula, state, 2 * variable + state.values[variable])
