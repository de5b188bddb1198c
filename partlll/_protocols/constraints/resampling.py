"""Constraints as the paper's bad events, for the engine's resampling rule."""

from functools import partial
from typing import NamedTuple

import numpy as np

from partlll._codes.update import Update
from partlll._coins import entry
from partlll._engine.contract import Handover, Ledger
from partlll._engine.resample import Events, resampling
from partlll._engine.script import Outcome, Script
from partlll._engine.side import Described, Side
from partlll._jit import int64, kernel, step
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._rows import Array, Rows
from partlll._solvers.walk.domains import Domains, size_of, value_of
from partlll._solvers.walk.watches import Watches, is_violated, items_of, set_value, watch

_SLICE = 1_000_000  # watches visited


class _Tables(NamedTuple):
    domains: Domains
    counters: Array
    is_shared: Array
    public_seed: int
    private_seed: int


@step
def _advance(watches: Watches, tables: _Tables, variable: int, steps: int) -> int:
    tables.counters[variable] += steps
    seed = tables.public_seed if tables.is_shared[variable] else tables.private_seed
    choice = entry(seed, variable, tables.counters[variable]) % size_of(tables.domains, variable)
    return set_value(watches, variable, value_of(tables.domains, variable, choice))


@kernel
def _advance_all(watches: Watches, tables: _Tables, variables: Array, steps: Array) -> None:
    for place in range(len(variables)):
        _advance(watches, tables, variables[place], steps[place])


@kernel
def _resample(watches: Watches, tables: _Tables, work: int, log: Array) -> int:
    """A ``log`` that is not empty gets the constraints, and ends the slice once it is full."""
    resamplings, work = 0, work + watches.searched[0]
    while watches.queue_size[0] > 0 and work > watches.searched[0]:
        place = watches.queue_size[0] - 1
        if is_violated(watches, place):
            if len(log):
                log[resamplings] = watches.queue[place] >> (1 - watches.signed)
            resamplings += 1
            for item in items_of(watches, watches.queue[place]):
                work -= _advance(watches, tables, item >> watches.signed, int64(1))
            if resamplings == len(log):
                break
    return resamplings


class _ConstraintEvents(Events):
    """One event for each constraint. For lists that is the one B(uv, c) that can be occurring."""

    def __init__(self, problem: ConstraintProblem, seed: int, me: Side[Rows]) -> None:
        share, own, variables = me.share, me.own, problem.resampled_variables
        self.event_count, self._named = len(share), problem.named
        self._variables, self._share = variables, share
        values = variables.values(variables.first_choices(seed, own))
        self._watches = watch(share, values, signed=variables.signed)
        counters = np.zeros(variables.count, np.int64)
        self._tables = _Tables(variables.domains, counters, variables.is_shared, seed, own.seed)

    def shared_counters(self) -> Array:
        counters: Array = self._tables.counters[self._variables.is_shared]
        return counters

    def advance(self, update: Update) -> None:
        changed = self._variables.shared[update.indices]
        _advance_all(self._watches, self._tables, changed, update.counts)

    def resample(self) -> tuple[int, bool]:
        log = np.empty(0 if self.log is None else _SLICE, np.int64)
        count = _resample(self._watches, self._tables, _SLICE, log)
        if self.log is not None:
            self.log += log[:count].tolist()
        return count, not self._watches.queue_size[0]

    def describe(self, event: int) -> Described:
        items = np.sort(self._share.row(event))
        named = self._named(items >> self._variables.signed, Rows.of_matrix(items[None]))
        return named.constraints[0], list(named.variables)

    def solution(self) -> Array:
        return self._variables.restrict(self._watches.values, self._share)


def resample(
    problem: ConstraintProblem, ledger: Ledger, fallback: Handover[Rows] | None = None
) -> Script[Outcome]:
    if problem.has_shortcut:
        return problem.shortcut(ledger)
    variables, labels = problem.resampled_variables, problem.public.labels

    def values(seed: int, counters: Array) -> Array:
        return variables.shared_values(variables.table_choices(seed, variables.shared, counters))

    return resampling(
        ledger,
        labels if variables.private is None else [labels[v] for v in variables.shared.tolist()],
        partial(_ConstraintEvents, problem),
        guaranteed=problem.bounds is not None and problem.bounds.holds,
        values=values,
        fallback=fallback,
    )
