"""The server's side of a sitting, at a site of its own."""

from partlll._engine.clock import Clock
from partlll._engine.meter import Round
from partlll._errors import Stop
from partlll._network.link import Farewell
from partlll._phrases import phrase
from partlll._runs.options import Options
from partlll._runs.result import Result, make_result
from partlll._runs.venue import FrontEnd, Given, Verdict
from partlll._sittings.remote import RemoteSitting


def _answer_all(venue: RemoteSitting) -> str:
    """Return how the sitting ended."""
    try:
        while not venue.talk.finished:
            venue.pass_messages()
    except Farewell:
        return "the asker had no more questions"
    if venue.talk.refuter is not None:
        return "this share has no model, and the asker was told so"
    return "the asker has this share now, and answers further questions herself"


def serve_sitting(given: Given, options: Options, clock: Clock, front: FrontEnd) -> Result:
    """Its status is ``unknown``, since only the asker gets the answers."""
    with RemoteSitting(given, options, clock, front) as venue:

        def restart(message: Round) -> None:
            """Each reply has the whole timeout, and waiting for the asker is not timed."""
            if message.party == "bob":
                venue.seconds += clock.seconds
            clock.start()

        venue.begin()
        clock.meter.listeners.append(restart)
        try:
            reason = _answer_all(venue)
            venue.part()
        except Stop as stop:
            venue.break_off(stop)
            reason = phrase("{}", stop)
    venue.take_stock()
    venue.facts["questions"] = None  # he sees only proposals
    return make_result(venue, Verdict("unknown", reason=reason), lambda *_: None, 0)
