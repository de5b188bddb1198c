"""The ``walk`` rule, and disclosure. Both are heuristics: the paper proves nothing about them.

In turn, each party repairs its own constraints by local search, and sends what it changed. Where a
handover is allowed, a party may also *disclose* constraints that the peer keeps breaking. The peer
honors them from then on.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle

import numpy as np

from partlll._codes.bits import Message, Writer
from partlll._codes.families import read_family, write_family
from partlll._coins import derive_seed
from partlll._engine import stall
from partlll._engine.contract import Ledger, Patience, Stage
from partlll._engine.script import Outcome, Script
from partlll._engine.side import Side
from partlll._engine.turns import Move, Turns
from partlll._engine.versions import Kind
from partlll._errors import PeerError, Stall
from partlll._instances.instance import Facts
from partlll._protocols.constraints.changing import SharedChoices
from partlll._protocols.constraints.problem import ConstraintProblem
from partlll._protocols.constraints.variables import Variables
from partlll._rows import Array, Rows
from partlll._solvers.walk import walker as local_search
from partlll._solvers.walk.watches import set_values, violated, watch

# These were chosen on random 3-, 5- and 7-SAT. A turn starts greedy, which changes least, and
# grows noisier whenever a stage of steps does not settle it.
_ODDS = (64, 16, 6, 3)
_STAGE_STEPS = 20  # in the first stage, for each violated constraint
_PRICE, _CONTESTED, _MOST_PRICE = 2, 3, 6  # of changing a shared variable, in eighths of a break
_DISCLOSE_AFTER = 6  # turns in which a constraint was found violated
_STEPS_PER_CONSTRAINT, _SPARE_STEPS, _PATIENCE = 20, 20_000, 200


def walk(
    problem: ConstraintProblem,
    ledger: Ledger,
    start: Array | None = None,
    patience: Patience | None = None,
    facts: Callable[[], Facts] = dict,
) -> Script[Outcome]:
    """A walk that gives way to no other rule. By default it has no handover either."""
    outcome = yield from walking(problem, ledger, patience or Patience(), start, facts)
    assert outcome is not None
    return outcome


def walking(
    problem: ConstraintProblem,
    ledger: Ledger,
    patience: Patience,
    start: Array | None = None,
    facts: Callable[[], Facts] = dict,
) -> Script[Outcome | None]:
    """None if a party asks to switch. The shared variables begin at ``start``, or at random."""
    variables, shared = problem.variables, SharedChoices(problem.variables)
    has_handover = patience.handover is not None
    patience = patience._replace(stretch=stall.stretch_for(shared.counter_count))
    turns = Turns(ledger, Stage("walk", patience, facts), _kinds(ledger, patience))
    seed = yield from ledger.coins()
    if start is None:
        start = variables.table_choices(seed, variables.shared)
    shared.choices[:] = start

    def walker(me: Side[Rows]) -> _Walker:
        choices = variables.first_choices(seed, me.own)
        choices[variables.is_shared] = start
        return _Walker(variables, choices, me, is_patient=not has_handover)

    def move(me: Side[Rows]) -> Move:
        own = me.once(walker)
        own.honor(ledger.told.constraints[me.role.peer])
        own.follow(shared)
        note = own.disclosure() if problem.may_hand_over[me.role] and has_handover else None
        steps = own.settle()
        return shared.move_to(own.shared_choices(), steps, note)

    while True:
        turn = yield from turns.next(move)
        if turn.kind is Kind.SWITCH:
            return None
        disclosed = None
        if turn.kind is Kind.NOTE:
            if not problem.may_hand_over[ledger.speaker]:
                raise PeerError("a party that may not disclose sent constraints")
            disclosed = problem.checked(read_family(turn, variables.universe, problem.widths))
            ledger.told.constraints[ledger.speaker].append(disclosed)
            turn.disclosed = len(disclosed)
        turn.named = partial(problem.named, shared.follow(turn), disclosed)
        if turn.kind is Kind.QUIET and len(turns.lengths) > 1:
            return Outcome(lambda me: me.once(walker).solution(), shared.values)


def _kinds(ledger: Ledger, patience: Patience) -> Sequence[Kind]:
    """A walk pays for no tag that it cannot use."""
    kinds = ledger.kinds("walk")
    if patience.handover is not None:
        return kinds
    plain = [kind for kind in kinds if kind not in (Kind.NOTE, Kind.SWITCH)]
    return plain if patience.switch is None else ledger.version.turns.get("walk/undisclosed", plain)


class _Walker:
    """One party's local search. If it ``is_patient``, no handover can take over from it."""

    def __init__(
        self, variables: Variables, choices: Array, me: Side[Rows], *, is_patient: bool
    ) -> None:
        self._variables, self._share, self._own = variables, me.share, me.own
        self._is_patient = is_patient
        seed = derive_seed(me.own.seed, "walk")
        self._walker = local_search.new_walker(variables.domains, choices, seed)
        self._walker.prices[variables.shared] = _PRICE
        self._constraints = me.share  # and those that the peer disclosed
        self._honored = 0
        self._watches = watch(me.share, variables.values(choices), signed=variables.signed)
        self._violations = np.zeros(len(me.share), np.int32)

    def shared_choices(self) -> Array:
        choices: Array = self._walker.choices[self._variables.is_shared]
        return choices

    def solution(self) -> Array:
        return self._variables.restrict(self._watches.values, self._share)

    def honor(self, disclosures: list[Rows]) -> None:
        """Watch all that the peer has disclosed, too."""
        if len(disclosures) > self._honored:
            self._constraints = Rows.join([self._constraints, *disclosures[self._honored :]])
            self._honored = len(disclosures)
            signed = self._variables.signed
            self._watches = watch(self._constraints, self._watches.values, signed=signed)

    def follow(self, shared: SharedChoices) -> None:
        """Take over the peer's last changes."""
        walker, changed = self._walker, self._variables.shared[shared.changed]
        walker.choices[changed] = shared.choices[shared.changed]
        walker.origins[:] = walker.choices
        # The peer changed these because it needs them, so undoing that is likely to hurt it.
        walker.prices[changed] = np.minimum(walker.prices[changed] + _CONTESTED, _MOST_PRICE)
        set_values(self._watches, changed, self._variables.values(walker.choices[changed], changed))

    def disclosure(self) -> Message | None:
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

    def settle(self) -> int:
        """Walk until no constraint is violated. Return the steps."""
        limit = _STEPS_PER_CONSTRAINT * len(self._constraints) + _SPARE_STEPS
        if self._is_patient:
            limit *= _PATIENCE
        steps, stage = 0, _STAGE_STEPS * (int(self._watches.queue_size[0]) + 10)
        for odds in cycle(_ODDS):
            self._walker.chances[:] = local_search.chances(odds)
            until = min(steps + stage, limit)
            while self._watches.queue_size[0] and steps < until:
                self._own.checkpoint()
                steps += local_search.walk(self._watches, self._walker, until - steps)
            if not self._watches.queue_size[0]:
                break
            if steps >= limit:
                raise Stall(f"the walk does not settle {self._own.role.name.title()}'s share")
            stage += stage // 2
        return steps
