"""The ``walk`` rule, and disclosure. Both are heuristics: the paper proves nothing about them.

A note discloses constraints, which the peer honors from then on.
"""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from partlll._codes.bits import Message, Reader, Writer
from partlll._codes.families import read_family, write_family
from partlll._codes.update import Update
from partlll._coins import derive_seed
from partlll._engine import stall
from partlll._engine.contract import Move, Named, PrivateParameters, Repairer, Role
from partlll._engine.versions import Kind, Version
from partlll._errors import PeerError, Stall
from partlll._protocols.constraints.changing import Changing
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._rows import Array, Rows
from partlll._solvers.walk.walker import chances, new_walker, walk
from partlll._solvers.walk.watches import set_values, violated, watch

# These were chosen on random 3-, 5- and 7-SAT. A turn starts greedy, which changes least, and
# grows noisier whenever a stage of steps does not settle it.
_ODDS = (64, 16, 6, 3)
_STAGE_STEPS = 20  # in the first stage, for each violated constraint
_PRICE, _CONTESTED, _MOST_PRICE = 2, 3, 6  # of changing a shared variable, in eighths of a break
_DISCLOSE_AFTER = 6  # turns in which a constraint was found violated
_STEPS_PER_CONSTRAINT, _SPARE_STEPS, _PATIENCE = 20, 20_000, 200


class Walking(Changing):
    name = "walk"

    def __init__(self, problem: ConstraintProblem, *, fallback: bool = False) -> None:
        super().__init__(problem)
        self.fallback = fallback
        self.may_disclose = [fallback and allowed for allowed in problem.may_disclose]
        self._noted = Rows.of([])
        self._resumed: Array | None = None

    def kinds(self, version: Version) -> Sequence[Kind]:
        unused = [] if any(self.may_disclose) else [Kind.NOTE, Kind.SWITCH]
        return [kind for kind in super().kinds(version) if kind not in unused]

    def resume(self, seed: int, choices: Array) -> None:
        """Start from another rule's coins, and its ``choices`` for the shared variables."""
        self.seed, self._resumed, self.uses_coins = seed, choices, False
        self.choices = choices.copy()

    def start(self, seed: int) -> None:
        if self._resumed is None:
            self.seed = seed
            self.choices = self.variables.table_choices(seed, self.variables.shared)

    def first_choices(self, own: PrivateParameters) -> Array:
        choices = self.variables.first_choices(self.seed, own)
        if self._resumed is not None:
            choices[self.variables.shared] = self._resumed
        return choices

    def is_stalled(self, total: int, lengths: list[int], handover: int) -> bool:
        """What an earlier rule spent counts against the limit, but is no sign of a stall."""
        own = total if self._resumed is None else sum(lengths)
        return not stall.is_covered(total, handover) or super().is_stalled(own, lengths, handover)

    def read_note(self, sender: Role, reader: Reader) -> int:
        if not self.may_disclose[sender]:
            raise PeerError("a party that may not disclose sent constraints")
        problem = self.problem
        self._noted = problem.checked(read_family(reader, self.variables.universe, problem.widths))
        self.told.constraints[sender].append(self._noted)
        return len(self._noted)

    def named(self, kind: Kind, update: Update) -> Named:
        changed = self.variables.shared[self.owners(update)]
        return self.problem.named(changed, self._noted if kind is Kind.NOTE else None)

    def repairer(self, share: Rows, own: PrivateParameters) -> Repairer:
        return _Walk(self, share, own)


class _Walk(Repairer):
    def __init__(self, rule: Walking, share: Rows, own: PrivateParameters) -> None:
        self._rule, self._share, self._own = rule, share, own
        self._variables = variables = rule.variables
        choices = rule.first_choices(own)
        seed = derive_seed(own.seed, "walk")
        self._walker = new_walker(variables.domains, choices, seed)
        self._walker.prices[variables.shared] = _PRICE
        self._constraints = share  # and those that the peer disclosed
        self._honored = 0
        self._watches = watch(share, variables.values(choices), signed=variables.signed)
        self._violations = np.zeros(len(share), np.int32)

    def repair(self, peer_update: Update) -> Move:
        self._follow(peer_update)
        note = self._disclose() if self._rule.may_disclose[self._own.role] else None
        steps = self._settle()
        choices = self._walker.choices[self._variables.is_shared]
        return Move(self._rule.update_to(choices), steps, note)

    def solution(self) -> Array:
        return self._variables.restrict(self._watches.values, self._share)

    def _follow(self, update: Update) -> None:
        """Take over the peer's changes and disclosures."""
        rule, walker = self._rule, self._walker
        disclosures = rule.told.constraints[self._own.role.peer]
        if len(disclosures) > self._honored:
            self._constraints = Rows.join([self._constraints, *disclosures[self._honored :]])
            self._honored = len(disclosures)
            signed = self._variables.signed
            self._watches = watch(self._constraints, self._watches.values, signed=signed)
        owners = rule.owners(update)
        changed = self._variables.shared[owners]
        walker.choices[changed] = rule.choices[owners]
        walker.origins[:] = walker.choices
        # The peer changed these because it needs them, so undoing that is likely to hurt it.
        walker.prices[changed] = np.minimum(walker.prices[changed] + _CONTESTED, _MOST_PRICE)
        set_values(self._watches, changed, self._variables.values(walker.choices[changed], changed))

    def _disclose(self) -> Message | None:
        """A note with the own constraints that the peer keeps breaking, if there are any."""
        broken = violated(self._watches)
        broken = broken[broken < len(self._share)]
        self._violations[broken] += 1
        variables = self._variables
        rows = [
            row
            for row in map(self._share.row, broken[self._violations[broken] == _DISCLOSE_AFTER])
            if variables.is_shared[row >> variables.signed].all()
        ]
        if not rows:
            return None
        writer = Writer()
        write_family(writer, Rows.of([row.tolist() for row in rows]), variables.universe)
        return writer.message()

    def _settle(self) -> int:
        limit = _STEPS_PER_CONSTRAINT * len(self._constraints) + _SPARE_STEPS
        limit *= 1 if any(self._rule.may_disclose) else _PATIENCE
        steps, stage = 0, _STAGE_STEPS * (int(self._watches.queue_size[0]) + 10)
        for odds in cycle(_ODDS):
            self._walker.chances[:] = chances(odds)
            until = min(steps + stage, limit)
            while self._watches.queue_size[0] and steps < until:
                self._own.checkpoint()
                steps += walk(self._watches, self._walker, until - steps)
            if not self._watches.queue_size[0]:
                break
            if steps >= limit:
                raise Stall(f"the walk does not settle {self._own.role.name.title()}'s share")
            stage += stage // 2
        return steps
