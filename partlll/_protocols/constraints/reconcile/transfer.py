"""The messages by which a share reaches its receiver under ``reconcile``.

If the shares overlap, the two find their difference. Otherwise the groups go in batches. The
receiver flags those that it can guess, the wrong guesses are found, and the sender sends these and
the rest.

No code learns from a guess, so a transcript replays without them.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from partlll._codes.bits import Message, Writer
from partlll._codes.ordering import mirrored, without
from partlll._codes.set_model import MAX_ITEMS, SetModel
from partlll._codes.shares import ShareCode
from partlll._engine.contract import Ledger
from partlll._engine.script import Incoming, Script, say_nothing
from partlll._engine.side import Role, Side
from partlll._engine.versions import Kind
from partlll._limits import MAX_CONSTRAINTS
from partlll._protocols.constraints.handover import Delivered, Solvable
from partlll._protocols.constraints.reconcile.checks import find_wrong
from partlll._protocols.constraints.reconcile.groups import Groups, hashes_of
from partlll._protocols.constraints.reconcile.overlap import Constraints, overlaps
from partlll._protocols.constraints.reconcile.sides import STAKE_BITS, STAKE_PART, Receiver, Sender
from partlll._protocols.difference import Common, find_common_within
from partlll._protocols.sets import read_near, read_set, write_near, write_set
from partlll._rows import Array, Rows, count_distinct

# Of a batch's guesses. A digest of 64 bits then confirms them all.
BATCH_DIGEST_BITS, _OLDER_DIGEST_BITS = 8, 10
_SIZE_BITS = 6  # the significant bits of the number of groups in a batch
_LEAST_COST = 400  # bits of a handover, below which nothing here can pay
_SPARE_BITS = 96  # of the 256 by which a run may exceed two handovers

_without = partial(np.setdiff1d, assume_unique=True)


def deliver_unguessed(problem: Solvable, ledger: Ledger) -> Script[Delivered]:
    transfer = _Transfer(problem, ledger)
    return Delivered((yield from transfer.run()), transfer.confirmed, transfer.held)


class _Transfer:
    """Its fields are public. What a party keeps to itself, it makes with ``once``."""

    def __init__(self, problem: Solvable, ledger: Ledger) -> None:
        self._ledger = ledger
        self._problem, self._role, self._version = problem, ledger.speaker, ledger.version
        self._told, self._cost = ledger.told.constraints[self._role], ledger.quotes.bits[self._role]
        quotes = ledger.quotes.bits.values()  # 0 from the asker of a sitting, who sends no share
        self._count, self._signed = problem.variables.count, problem.variables.signed
        self._code = ShareCode(self._count, self._signed)
        self._before, cheaper = Rows.join(self._told), min(filter(None, quotes))
        # The whole share may have to follow, and the run must stay within two of the cheaper.
        self._left = 2 * cheaper - self._cost + _SPARE_BITS - ledger.spent
        self._budget = self._left
        self._sent: list[Rows] = []
        self._flip = False  # groups go by their lowest variable, so variables count from the last
        self._confirmed = np.zeros(0, np.int64)  # the groups that the receiver has guessed
        self._common: Common | None = None  # of shares that overlap
        self._model: SetModel | None = None
        self._shift = 0  # of the last batch's size

    def run(self) -> Script[Array]:
        """It ends with the sender. Return a mask of the variables that the answer must cover."""
        script = self._run()
        speech = next(script)
        while True:
            message = yield speech
            message.kind, self._left = Kind.CHECK, self._left - len(message.rest)
            try:
                speech = script.send(message)
            except StopIteration as end:
                wanted: Array = end.value
                return wanted

    def _run(self) -> Script[Array]:
        message = yield self._offer
        if not message.flag():
            return self._read_last(message)
        if may_guess := message.flag():
            self._flip = message.flag()
            self._model = SetModel(
                self._count, 1 << message.count(MAX_ITEMS.bit_length()), self._signed
            )
        yield say_nothing
        if (yield from overlaps(self._ledger)):
            rest = yield from self._find_overlap()
        else:
            rest = (yield from self._guess()) if may_guess else self._own_rest
        return self._read_last((yield partial(self._write_last, rest)))

    def _own_rest(self, me: Side[Rows]) -> Rows:
        """The sender's constraints that were not told."""
        return me.once(self._untold) if len(self._before) else me.share

    def _untold(self, me: Side[Rows]) -> Rows:
        return without(me.share, self._before, self._signed)

    def _sender(self, me: Side[Rows]) -> Sender:
        plain = self._code.adaptive(me.share, me.pace)
        assert plain is not None
        return Sender(self._own_rest(me), self._count, self._signed, plain)

    def _receiver(self, me: Side[Rows]) -> Receiver:
        own = self._turned(Rows.join([me.share, self._before]), self._flip)
        return Receiver(own, self._count, self._signed, self._flip, me.own.checkpoint)

    def _items(self, me: Side[Rows]) -> Constraints:
        return Constraints(me.once(self._untold), me.pace)

    def _offer(self, writer: Writer, me: Side[Rows]) -> None:
        rest = self._own_rest(me)
        writer.flag(
            is_worth_it := len(rest) > 0 and self._cost >= _LEAST_COST and self._left > _LEAST_COST
        )
        if not is_worth_it:
            return self._write_last(self._own_rest, writer, me)
        is_adaptive = self._code.adaptive(me.share, me.pace) is not None
        writer.flag(may_guess := is_adaptive and me.once(self._sender).may_be_guessed())
        if may_guess:
            writer.flag(me.once(self._sender).flip)
            writer.count(len(rest.items).bit_length())
        return None

    def _find_overlap(self) -> Script[Callable[[Side[Rows]], Rows]]:
        def items(me: Side[Rows]) -> Constraints:
            return me.once(self._items)

        def rest(me: Side[Rows]) -> Rows:
            own, common = items(me), self._common
            return own.rows if common is None else own.rows.select(~common.mask(own, me.own.role))

        if self._role is Role.BOB:
            yield say_nothing
        self._common = yield from find_common_within(
            items, "constraints", self._version, lambda: self._left
        )
        if self._role is Role.BOB:
            yield say_nothing
        return rest

    def _guess(self) -> Script[Callable[[Side[Rows]], Rows]]:
        """Until either side sees no gain in it, or the bits that are left would not do."""
        done, accepted, right = 0, np.zeros(0, np.int64), np.zeros(0, np.int64)
        due = np.zeros(0, np.int64)  # the groups of the last batch that are yet to be sent
        digest_bits = BATCH_DIGEST_BITS if self._version.has_lean_batches else _OLDER_DIGEST_BITS

        def send_batch(writer: Writer, me: Side[Rows]) -> None:
            sender = me.once(self._sender)
            batch = self._batch(sender.groups.of(due), me)
            spent = self._budget - self._left + batch.length
            fits = spent + 2 * _SPARE_BITS <= self._budget
            writer.flag(goes_on := fits and sender.can_afford(spent, done))
            if goes_on:
                writer.extend(batch)
                self._write_size(writer, sender.batch_end(spent, done) - done)
                writer.fixed(sender.stake(spent, done) - 1, STAKE_BITS)

        def flag_groups(last: int, writer: Writer, me: Side[Rows]) -> None:
            bits = self._cost / max(len(me.share), 1)
            flagged, expected = me.once(self._receiver).flag(
                range(done, last), right, self._sent[-1], bits
            )
            write_set(draft := Writer(), last - done, flagged - done)
            draft.count(expected)
            goes_on = me.once(self._receiver).has_hope and draft.message().length < self._left
            writer.flag(goes_on)
            if goes_on:
                writer.extend(draft.message())

        def side(me: Side[Rows]) -> Groups:
            if me.role is self._role:
                return me.once(self._sender).groups
            return me.once(self._receiver).guessed

        while (message := (yield send_batch)).flag():
            self._read_batch(message)
            due, last = due[:0], done + self._read_size(message, self._count - done)
            bits_left = self._read_stake(message)
            if last == done:
                yield say_nothing
                break
            if not (message := (yield partial(flag_groups, last))).flag():
                break
            flagged = done + read_set(message, last - done)
            expected = message.count(len(flagged))
            wrong = yield from find_wrong(flagged, expected, digest_bits, side, bits_left)
            right = flagged[:0] if wrong is None else _without(flagged, wrong)
            due, accepted = _without(np.arange(done, last), right), np.append(accepted, right)
            done = last
        else:
            yield say_nothing
        if len(accepted):

            def all_guessed(me: Side[Rows]) -> Groups:
                return side(me) if me.role is self._role else me.once(self._receiver).all_guessed

            wrong = yield from find_wrong(accepted, 0, 64, all_guessed, lambda: self._left)
            confirmed = accepted[:0] if wrong is None else _without(accepted, wrong)
            due = np.concatenate([due, _without(accepted, confirmed)])
            self._confirmed = confirmed

        def rest(me: Side[Rows]) -> Rows:
            unsent = np.append(due, np.arange(done, self._count))
            return self._turned(me.once(self._sender).groups.of(unsent), self._flip)

        return rest

    def _write_size(self, writer: Writer, size: int) -> None:
        """It is rounded up."""
        shift = max((size - 1).bit_length() - _SIZE_BITS, 0)
        write_near(writer, shift, self._shift)
        if shift:  # then the highest bit is known
            writer.fixed(((size - 1) >> shift) - (1 << _SIZE_BITS - 1), _SIZE_BITS - 1)
        else:
            writer.count(size)

    def _read_size(self, message: Incoming, most: int) -> int:
        if not self._version.has_lean_batches:
            return message.count(most)
        self._shift = read_near(message, self._shift, self._count.bit_length())
        if not self._shift:
            return message.count(most)
        leading = (1 << _SIZE_BITS - 1) + message.fixed(_SIZE_BITS - 1)
        return min((leading + 1) << self._shift, most)

    def _read_stake(self, message: Incoming) -> Callable[[], int]:
        """A function for the bits that the next batch's checks may still take."""
        least = 0
        if self._version.keeps_account:
            stake = (1 + message.fixed(STAKE_BITS)) * self._cost // STAKE_PART
            least = max(self._left - stake - 2 * _SPARE_BITS, 0)
        return lambda: self._left - least

    def confirmed(self, me: Side[Rows]) -> list[Rows]:
        """The receiver's guesses that a digest has confirmed."""
        if not len(self._confirmed):
            return []
        return [self._turned(me.once(self._receiver).all_guessed.of(self._confirmed), self._flip)]

    def held(self, me: Side[Rows]) -> list[Rows]:
        """The receiver's own constraints that the sender has too, if the shares overlap."""
        if self._common is None:
            return []
        own = me.once(self._items)
        return [own.rows.select(self._common.mask(own, me.own.role))]

    def _turned(self, constraints: Rows, flip: bool) -> Rows:
        return mirrored(constraints, self._count, self._signed) if flip else constraints

    def _batch(self, grouped: Rows, me: Side[Rows]) -> Message:
        """The code orders sets by their lowest variable, which this makes that of their group."""
        assert self._model is not None
        return self._model.draft(self._turned(grouped, True), me.pace)

    def _read_batch(self, message: Incoming) -> None:
        assert self._model is not None
        self._take(message, self._turned(self._model.read(message), not self._flip))

    def _take(self, message: Incoming, constraints: Rows) -> None:
        self._told.append(self._problem.checked(constraints))
        self._sent.append(constraints)
        if len(constraints):
            message.kind, message.disclosed = Kind.SHARE, len(constraints)
            message.named = partial(self._problem.named, constraints=constraints)

    def _write_last(
        self, rest_of: Callable[[Side[Rows]], Rows], writer: Writer, me: Side[Rows]
    ) -> None:
        """The rest, or the whole share if that is shorter. So it never costs more than that."""
        rest, draft = rest_of(me), Writer(writer.checkpoint)
        if any(map(len, self._sent)):
            self._write_rest(draft, rest, me)
        else:
            self._code.write(draft, rest)
        own = self._own_rest(me)
        spared = (
            0
            if rest is own
            else self._distinct(own) - self._distinct(rest) - sum(map(len, self._sent))
        )
        draft.count(spared)
        variables = self._problem.variables
        if variables.private is not None and spared:
            unseen = self._unseen([*self._sent, rest])
            write_set(draft, len(unseen), np.flatnonzero(variables.mentioned(own)[unseen]))
        writer.flag(is_whole := draft.message().length >= self._cost)
        if is_whole:
            self._code.write(writer, me.share)
        else:
            writer.extend(draft.message())

    def _write_rest(self, writer: Writer, rest: Rows, me: Side[Rows]) -> None:
        """As one more batch, or in the plain code begun afresh, whichever is shorter."""
        batch = self._batch(self._turned(rest, self._flip), me)
        may_differ = not me.once(self._sender).is_in_plain_order
        writer.flag(is_plain := may_differ and self._code.length(rest, me.pace) < batch.length)
        if is_plain:
            self._code.write(writer, rest)
        else:
            writer.extend(batch)

    def _distinct(self, constraints: Rows) -> int:
        return count_distinct(hashes_of(constraints))

    def _unseen(self, sent: list[Rows]) -> Array:
        variables = self._problem.variables
        return np.flatnonzero(~variables.known(Rows.join(sent)))

    def _read_last(self, message: Incoming) -> Array:
        is_whole, variables = message.flag(), self._problem.variables
        is_plain = is_whole or not any(map(len, self._sent))
        if is_plain or (self._version.keeps_account and message.flag()):
            self._take(message, self._code.read(message))
        else:
            self._read_batch(message)
        message.kind, wanted = Kind.SHARE, variables.known(Rows.join(self._sent)).copy()
        if is_whole:  # some were counted already
            message.disclosed = max(message.disclosed - sum(map(len, self._sent[:-1])), 0)
        elif spared := message.count(MAX_CONSTRAINTS):
            message.disclosed += spared
            if variables.private is not None:
                wanted[(unseen := self._unseen(self._sent))[read_set(message, len(unseen))]] = True
        return wanted
