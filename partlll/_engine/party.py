"""One party: a message goes in, a message comes out.

It is built from the public parameters and its own side, and reaches nothing else. The same object
runs beside its peer or behind a socket.
"""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any

from partlll._codes.bits import Message, Writer
from partlll._engine.contract import Problem
from partlll._engine.conversation import Conversation, Heard
from partlll._engine.meter import Said
from partlll._engine.script import Incoming, Speech
from partlll._engine.side import AnySide
from partlll._errors import OutOfBits, OutOfConsent
from partlll._phrases import phrase
from partlll._rows import Array


class Party:
    def __init__(self, problem: Problem[Any], side: AnySide) -> None:
        self.side, self.conversation = side, Conversation(problem)
        self._begin: Callable[[Callable[[], object]], Future[None]] | None = None
        self._thought: Future[None] | None = None
        side.renumber(self.conversation.ledger.numbering)

    def think_ahead(self, begin: Callable[[Callable[[], object]], Future[None]]) -> None:
        """While its peer speaks, a party may ``begin`` what it will probably have to do."""
        self._begin = begin
        self._think()

    def _think(self) -> None:
        ledger = self.conversation.ledger
        if self._begin and ledger.meanwhile and ledger.speaker is not self.side.role:
            self._thought = self._begin(partial(ledger.meanwhile, self.side))

    def hear(self, message: Message) -> Heard:
        if (thought := self._thought) is not None:
            self._thought = None
            thought.result()
        heard = self.conversation.read(message, self.side.own.checkpoint)
        self.side.renumber(self.conversation.ledger.numbering)
        return heard

    def speak(self) -> Said:
        talk, side, whole = self.conversation, self.side, Writer()
        heard, side.resamplings, limit = None, 0, side.own.max_bits
        disclosed = talk.disclosed[side.role]
        while heard is None:
            assert talk.speech is not None
            whole.extend(part := self._write(talk.speech))
            if limit is not None and talk.bits + part.length > limit:
                raise OutOfBits(f"the next message would take the run beyond {limit:,} bits")
            heard = talk.read_speech(Incoming(part))
        if (talk.ledger.consent_left(side.role) or 0) < 0:  # whatever the rule, it is not sent
            talk.disclosed[side.role] = disclosed
            raise OutOfConsent(phrase("the next message would go beyond {max_disclosed}"))
        side.renumber(talk.ledger.numbering)
        self._think()
        return Said(whole.message(), heard, side.resamplings)

    def _write(self, speech: Speech) -> Message:
        writer, self.side.is_speaking = Writer(self.side.own.checkpoint), True
        try:
            speech(writer, self.side)
        finally:
            self.side.is_speaking = False
        return writer.message()

    def solution(self) -> Array:
        """This party's part of the solution, once the conversation has finished."""
        side = self.side
        return side.numbering.restore(side, self.conversation.outcome.solution(side))
