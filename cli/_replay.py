"""``replay``: the audit of a transcript."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from partlll._choices import Group, ProblemName
from partlll.cli._options import Quiet, file_option
from partlll.cli._terminal import Terminal, printable, write_out
from partlll.formats._text.files import check_outputs
from partlll.formats._text.reading import Reading

_ROW = "{round:>6}  {party:<5}  {rule:<9} {kind:<8} {increments:>10} {bits:>10}"
_HEADINGS = {name: name for name in ("round", "party", "rule", "kind", "increments", "bits")}


def _word(label: object) -> str:
    text = str(label)
    return text if text.isprintable() and len(text.split()) == 1 else repr(text)


def _lines(record: dict[str, Any], problem: ProblemName) -> Iterator[str]:
    """A message's row, and below it what it named."""
    yield _ROW.format_map(record)
    is_sat = problem is ProblemName.SAT
    if names := record.get("variables"):
        yield f"{'':8}{'variables' if is_sat else 'vertices'}: {' '.join(map(_word, names))}"
    noun = "clause" if is_sat else "hyperedge" if problem is ProblemName.HYPERCOLOR else "edge"
    for constraint in record.get("constraints", ()):
        yield f"{'':8}{noun}: {' '.join(map(_word, constraint))}"


def replay(
    transcript: Annotated[
        str, Argument(metavar="TRANSCRIPT", help="The file that a run's --transcript wrote.")
    ],
    public_file: Annotated[
        str | None,
        Option(
            "--public",
            metavar="FILE",
            help="The run's public file, or what --write-public wrote. It is "
            "needed if the transcript could not hold all of it.",
        ),
    ] = None,
    verbose: Annotated[
        bool, Option("--verbose", "-v", help="Show the variables and constraints in each message.")
    ] = False,
    output: Annotated[
        Path | None,
        file_option(
            "--output",
            "-o",
            description="Write the final state here, and not to standard output.",
            group=Group.COMMON,
        ),
    ] = None,
    quiet: Quiet = False,
) -> int:
    """Decode a transcript's messages, with neither share.

    It lists them, and rebuilds the state that both parties knew at the end. Exit status: 0 if the
    run finished, 3 if it broke off, 1 if a message does not decode.

    $ partlll replay run.json --verbose
    $ partlll replay run.json --public public.json -o state.txt
    """
    from partlll._api.replaying import load_transcript
    from partlll._runs.replay import replay_run
    from partlll.formats._stored.state import format_state

    check_outputs([output], [transcript, public_file])
    terminal = Terminal(quiet)
    terminal.announce_compiling()
    name, stored = load_transcript(transcript, public_file, Reading(notify=terminal.warn))
    run = replay_run(name, *stored, naming=verbose)
    problem, bits = run.public.problem, sum(record["bits"] for record in run.records)
    lines = [
        _ROW.format_map(_HEADINGS),
        *(line for record in run.records for line in _lines(record, problem)),
        f"{bits} bits in {len(run.records)} rounds; the run {run.ending}",
    ]
    mark = "c" if problem is ProblemName.SAT else "#"
    write_out("".join(f"{mark} {printable(line)}\n" for line in lines).encode())
    if run.state is not None:
        terminal.write_solution(format_state(run.public, run.state), output)
    elif output is not None:
        terminal.warn(f"{output} is not written: the run has no solution to rebuild")
    return 0 if run.finished else 3
