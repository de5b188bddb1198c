"""The baseline that the paper improves on: Moser–Tardos that tells of every resampling.

A turn resamples one event with private coins, and a note names its variables and their new
values. The note also says whether the sender has more to repair, so that the run ends only when
neither has.
"""

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._codes.subsets import read_subset, write_subset
from partlll._codes.update import EMPTY, Update
from partlll._engine.contract import (
    Kind,
    Move,
    PrivateParameters,
    Repairer,
    Role,
    Rule,
)
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._rows import Array, Rows
from partlll._solvers.walk.watches import set_values, violated, watch


class Naive(Rule[Rows]):
    name, kinds = "naive", (Kind.QUIET, Kind.UPDATE, Kind.NOTE)

    def __init__(self, problem: ConstraintProblem) -> None:
        self.variables, self.counter_count = problem.resampled_variables, problem.variables.count
        self.changed, self.has_more = np.zeros(0, np.int64), False

    def start(self, seed: int) -> None:
        self.choices = self.variables.table_choices(seed, self.variables.shared)

    def read_note(self, sender: Role, reader: Reader) -> int:
        count = self.variables.count
        self.has_more = reader.flag()
        self.changed = read_subset(reader, count, reader.count(count))
        radix = int(self.variables.sizes[0])
        self.choices[self.changed] = reader.digits(len(self.changed), radix)
        return 0

    def state(self) -> Array:
        return self.variables.values(self.choices)

    def repairer(self, share: Rows, own: PrivateParameters) -> Repairer:
        return _OneAtATime(self, share, own)


class _OneAtATime(Repairer):
    def __init__(self, rule: Naive, share: Rows, own: PrivateParameters) -> None:
        self._rule, self._share, self._seed = rule, share, own.seed
        self._watches = watch(share, rule.state(), signed=rule.variables.signed)
        self._draws = 0

    def _set(self, variables: Array, choices: Array) -> None:
        set_values(self._watches, variables, self._rule.variables.values(choices, variables))

    def repair(self, peer_update: Update) -> Move:
        rule, variables = self._rule, self._rule.variables
        self._set(rule.changed, rule.choices[rule.changed])
        broken = violated(self._watches)[:1]
        if len(broken) == 0 and not rule.has_more:
            return Move(EMPTY, 0)
        items = self._share.row(broken[0]) if len(broken) else broken
        changed = np.sort(items >> variables.signed).astype(np.int64)
        self._draws += 1
        choices = variables.table_choices(self._seed, changed, np.full_like(changed, self._draws))
        self._set(changed, choices)
        writer = Writer()
        writer.flag(len(violated(self._watches)) > 0)
        writer.count(len(changed))
        write_subset(writer, variables.count, changed)
        writer.digits(choices, int(variables.sizes[0]))
        return Move(EMPTY, len(broken), writer.message())

    def solution(self) -> Array:
        return self._watches.values
