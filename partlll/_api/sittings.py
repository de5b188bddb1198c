"""From what a user gives to the two sides of a sitting."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from partlll._api.inputs import is_path, take_in
from partlll._api.keywords import takes
from partlll._api.parties import LINK_HELP, File, started
from partlll._api.sides import read_side
from partlll._choices import Need, ProblemName, Task
from partlll._engine.clock import Clock
from partlll._errors import InputError
from partlll._phrases import Option, phrase
from partlll._runs.options import Options, options_of
from partlll._runs.result import Result
from partlll._runs.venue import FrontEnd, Given
from partlll.formats._readers.source import parse_formula
from partlll.formats._stored.transcript import Transcript
from partlll.formats._text.files import check_outputs
from partlll.formats._text.loading import load
from partlll.formats._text.reading import warn

# What solve and party take, and the values with which a sitting has no quarrel.
_HARMLESS = {"problem": "sat", "strategy": "auto", "cross_check": False, "private_variables": False}


def sitting_options(
    task: Task, keywords: Mapping[str, Any], notify: Callable[[str], None]
) -> Options:
    """The asker has a role only if the ``keywords`` say how to reach a peer."""
    known, given = options_of(task, ProblemName.SAT), dict(keywords)
    if given.get("problem") not in (None, "sat"):
        raise InputError(f"a sitting is about formulas, not {given['problem']}")
    for name in [name for name in given if name in (*_HARMLESS, "coins") and name not in known]:
        if given.pop(name) not in (None, _HARMLESS.get(name)):
            notify(phrase("{} has no effect on a sitting", Option(name)))
    options = Options.of(task, given, notify, ProblemName.SAT)
    if task is Task.SERVE:
        return replace(options, role="bob")
    if options.link.has_peer:
        return replace(options, role="alice")
    for name in sorted(options.given.keys() & set(options.link._fields) - {"on_listening"}):
        notify(phrase("{} has no effect: it needs a peer", Option(name)))
    return options


def askers_input(alice: Any, bob: Any, options: Options) -> tuple[Given, Options]:
    """One formula, two shares, or her share alone. One may be a file, and the other a value."""
    if options.role is not None:
        if bob is not None:
            raise InputError("the server's share is either given here or held by a peer, not both")
        return read_side(alice, None, options)
    if bob is None or is_path(alice) == is_path(bob):
        return take_in(alice, bob, options)
    # Names and helpers are applied to both below.
    reading = options.reading.but(names=None, helpers=None, takes_questions=False)
    alice, bob = (parse_formula(load(str(x), reading)) if is_path(x) else x for x in (alice, bob))
    return take_in(alice, bob, options, {Need.FILE: True, Need.TEXT: True})


@takes(
    Task.SERVE,
    ProblemName.SAT,
    transcript="A file to write every message to, for replay, even if the sitting breaks off.",
    **LINK_HELP,
)
def serve(share: Any, *, transcript: File | None = None, **options: Any) -> Result:
    """Answer one asker's questions about ``share``, a file or clauses, until she is done.

    She is a ``Solver`` or the command ``ask``, and is reached by one of ``listen``, ``connect``,
    ``via``, ``stdio`` and ``socket``. To serve is to allow sending the clauses that her proposals
    violate, and many questions can reveal them all. ``max_disclosed`` sets a limit.

    The result has the bits and what was disclosed. Its status is ``"unknown"``, since only she gets
    the answers, and its ``reason`` says how the sitting ended. ``PeerError`` is raised if she or
    the link fails.

    >>> import partlll, socket
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> one, other = socket.socketpair()
    >>> with one, other, ThreadPoolExecutor() as pool:
    ...     server = pool.submit(serve, [[-1, -2]], socket=other)
    ...     with partlll.Solver(bootstrap_with=[[1]], socket=one) as solver:
    ...         solver.solve(assumptions=[2])
    ...     server.result().disclosed
    False
    1
    """
    from partlll._sittings.serving import serve_sitting

    chosen, salvage = sitting_options(Task.SERVE, options, warn), None
    if transcript is not None:
        check_outputs([Path(transcript)], filter(is_path, (share, *chosen.files)))
        salvage = partial(Transcript.save, path=transcript)
    with started(chosen.link, share) as peer:
        given, chosen = read_side(share, None, chosen)
        front = FrontEnd(salvage=salvage, peer=peer)
        result = serve_sitting(given, chosen, Clock(chosen.timeout), front)
    if transcript is not None:
        result.transcript().save(transcript)
    return result
