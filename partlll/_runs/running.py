"""The one way from an instance and its options to a checked result."""

from partlll._engine.clock import Clock
from partlll._engine.meter import Round, converse
from partlll._errors import CheckError, Impossible, Stop
from partlll._jit import workers
from partlll._protocols.user_turns import counted_rounds
from partlll._runs.advice import Overspending, with_advice
from partlll._runs.explaining import explained
from partlll._runs.local import Local, Referee
from partlll._runs.options import Options
from partlll._runs.replay import message_record
from partlll._runs.result import Result, make_result
from partlll._runs.venue import FrontEnd, Given, Venue, Verdict


def run(
    given: Given | Referee,
    options: Options,
    clock: Clock | None = None,
    front: FrontEnd | None = None,
) -> Result:
    """Play both parties, or the side that ``options`` names. Pass a ``clock`` to watch the run."""
    clock, front = clock or Clock(options.timeout), front or FrontEnd()
    if options.role is None or isinstance(given, Referee):
        venue: Venue = Local(given, options, clock, wants_proof=front.wants_proof)
    else:
        from partlll._runs.remote import Remote  # asyncio is slow to load

        venue = Remote(given, options, clock, front)
    with venue:
        obstacle, begun = venue.open(), clock.seconds
        plain = Verdict("unsatisfiable", reason=obstacle, proofs=[])
        verdict = venue.conclude(play(venue) if obstacle is None else plain)
    return make_result(venue, explained(verdict, venue), given.present, begun)


def pass_on_messages(venue: Venue) -> None:
    """From now on, the user's ``on_message`` gets a record of each."""
    if (tell := venue.options.on_message) is None:
        return

    def pass_on(entry: Round) -> None:
        if not venue.talk.finished or counted_rounds([entry]):
            tell(venue.labeled(message_record(entry, venue.talk)))

    venue.clock.meter.listeners.append(pass_on)


def play(venue: Venue) -> Verdict:
    """Pass messages until the conversation ends or is stopped, and check what it has found."""
    talk, clock = venue.talk, venue.clock
    pass_on_messages(venue)
    if venue.options.warn is not None:
        clock.meter.listeners.append(Overspending(talk, venue.parties, venue.options.warn))
    try:
        with workers(1) as pool:
            for party in venue.parties:
                party.think_ahead(lambda work: pool.submit(clock.work_aside, work))
            converse(venue.endpoints, talk, clock.meter, clock.checkpoint)
        if talk.refuter is None:
            return Verdict("solved", venue.solution())
        reason = f"{talk.refuter.name.title()} found a contradiction, and our checker confirms it"
        return Verdict("unsatisfiable", reason=reason, proofs=venue.refutation())
    except Impossible as stop:
        return Verdict("unsatisfiable", reason=stop.phrase, proofs=[] if stop.is_checked else None)
    except Stop as stop:
        return Verdict("unknown", reason=with_advice(stop, talk), stop=stop)
    except CheckError as error:
        raise talk.stage.explain(error) from None
