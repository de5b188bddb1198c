"""One side of a sitting, against a peer in another process."""

from dataclasses import replace

from partlll._engine.clock import Clock
from partlll._engine.side import Role
from partlll._errors import Stop
from partlll._runs.options import Options
from partlll._runs.remote import Remote
from partlll._runs.venue import FrontEnd, Given
from partlll._sittings.venues import SittingVenue


class RemoteSitting(SittingVenue, Remote):
    def __init__(self, given: Given, options: Options, clock: Clock, front: FrontEnd) -> None:
        assert given.public is not None
        given = given._replace(public=replace(given.public, is_sitting=True))
        super().__init__(given, options, clock, front._replace(wants_proof=False))
        self.joins_two_inputs, self._is_noted = True, False

    def begin(self) -> None:
        super().begin()
        if self._side.role is Role.ALICE:  # she may have an answer even if he has gone
            self.clock.watchers.remove(self._link.check)

    def part(self) -> None:
        self._confirm(self.servers_clauses(self.parties[0]))

    def break_off(self, stop: Stop) -> None:
        self._link.stop(self._ending(stop))

    def take_stock(self) -> None:
        if not self._is_noted:
            self._note_side()
            self._is_noted = True
        self._note_link()
