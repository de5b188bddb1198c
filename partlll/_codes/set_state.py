"""What the adaptive code for sets remembers, and where in its arrays."""

from typing import NamedTuple

import numpy as np

from partlll._jit import int64, kernel, step
from partlll._rows import Array

CONTEXTS, GUESSES = 8, 6
# What a number stands for. The last two are a set's further variables.
WIDTH, GROUP, SIGN, HEAD, AGREEING, FREE = range(6)
STAGES = 4
NO_GUESS = -1
# Columns of ``SetState.memory``: the last two variables that followed this one, and its last signs.
NEXT, OLDER_NEXT, SIGNS = range(3)
# Rows of ``SetState.hints``, and places in ``SetState.recent``.
CONTEXT, GUESS, HITS = range(3)
GAPS, HEAD_GAPS, WIDTHS, GROUPS, SHAPES = 0, 1, 2, 3, 4
SHAPE_WIDTHS = 16
_MEMBERS, _USES = range(2)


class SetState(NamedTuple):
    signed: int  # items have a sign bit
    groups: Array  # per variable
    sizes: Array  # per group
    tallies: Array  # per group: a Fenwick tree of its members, and of how often each was sent
    memory: Array
    recent: Array  # the last gaps, widths and groups, and where each width was last seen
    hints: Array


class Span(NamedTuple):
    """The numbers base + direction·gap, for gaps below ``size``; with a ``group``, its members."""

    base: int
    direction: int
    size: int
    group: int


def new_state(count: int, signed: bool, group_count: int) -> SetState:
    """With all variables in group 0."""
    sizes, tallies = (
        np.zeros(group_count, np.int64),
        np.zeros((group_count, count + 1, 2), np.int32),
    )
    edges = np.arange(count + 1, dtype=np.int32)
    sizes[0], tallies[0, :, _MEMBERS] = count, edges & -edges
    memory = np.full((count, 3), NO_GUESS, np.int32)
    memory[:, SIGNS] = 0
    recent = np.zeros(SHAPES + 2 * SHAPE_WIDTHS + 2, np.int64)
    hints = np.zeros((3, (FREE + 1) * GUESSES), np.int64)
    return SetState(int(signed), np.zeros(count, np.int8), sizes, tallies, memory, recent, hints)


@step
def tallies_below(state: SetState, group: int, edge: int) -> tuple[int, int]:
    """The members of ``group`` below ``edge``, and their uses."""
    members = uses = 0
    while edge > 0:
        members += state.tallies[group, edge, _MEMBERS]
        uses += state.tallies[group, edge, _USES]
        edge &= edge - 1
    return members, uses


@step
def tally(state: SetState, variable: int, members: int, uses: int) -> None:
    group, edge = state.groups[variable], variable + 1
    while edge < state.tallies.shape[1]:
        state.tallies[group, edge, _MEMBERS] += members
        state.tallies[group, edge, _USES] += uses
        edge += edge & -edge


@kernel
def move_members(state: SetState, variables: Array, groups: Array) -> None:
    for place in range(len(variables)):
        variable = int64(variables[place])
        old, new = int64(state.groups[variable]), groups[place]
        if old != new:
            uses = (
                tallies_below(state, old, variable + 1)[1] - tallies_below(state, old, variable)[1]
            )
            tally(state, variable, int64(-1), -uses)
            state.groups[variable] = new
            tally(state, variable, int64(1), uses)
            state.sizes[old] -= 1
            state.sizes[new] += 1


@kernel
def tally_heads(state: SetState, offsets: Array, items: Array) -> None:
    """A set's first variable counts as used only from the next family on."""
    for row in range(len(offsets) - 1):
        tally(state, int64(items[offsets[row]] >> state.signed), int64(0), int64(1))
