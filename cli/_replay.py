"""``replay``: the audit of a transcript."""

from typing import Annotated

from typer import Argument

from partlll._choices import ProblemName
from partlll.cli._options import Output, PublicFile, Quiet
from partlll.cli._terminal import Terminal, write_out
from partlll.formats._text.files import check_outputs
from partlll.formats._text.loading import Reading, load


def replay(
    transcript: Annotated[str, Argument(metavar="TRANSCRIPT")],
    public_file: PublicFile,
    output: Output = None,
    quiet: Quiet = False,
) -> int:
    """List a transcript's messages and rebuild the shared state, with neither share.

    Exit status: 0 if the run finished, 3 if it broke off, 1 if a message does not decode.
    """
    from partlll._runs.replay import replay_messages
    from partlll.formats._instances.solutions import format_state
    from partlll.formats._stored.public import parse_public
    from partlll.formats._stored.transcript import parse_transcript

    check_outputs([output], [transcript, public_file])
    terminal = Terminal(quiet)
    terminal.announce_compiling()
    reading = Reading(notify=terminal.warn)
    text = load(transcript, reading)
    public, messages = parse_transcript(text, parse_public(load(public_file, reading)))
    talk, meter = replay_messages(text.name, public, messages)
    lines = [f"{'round':>6}  party  {'rule':<9} {'kind':<8} {'increments':>10} {'bits':>10}"]
    lines += [
        f"{r.round:>6}  {r.party:<5}  {r.rule:<9} {r.kind:<8} {r.increments:>10} {r.bits:>10}"
        for r in meter.rounds
    ]
    ending = "finished" if talk.finished else "broke off"
    lines.append(f"{meter.bits} bits in {len(meter.rounds)} rounds; the run {ending}")
    mark = "c" if public.problem is ProblemName.SAT else "#"
    write_out("".join(f"{mark} {line}\n" for line in lines).encode())
    if talk.finished:
        terminal.write_solution(format_state(public, talk.state()), output)
    return 0 if talk.finished else 3
