"""Transcripts: every message of a run, with the terms that the parties agreed on.

Its version is that of the protocol which its messages follow.
"""

import base64
import json
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from partlll._choices import whole
from partlll._codes.bits import Message
from partlll._engine.side import Role
from partlll._engine.versions import PROTOCOL_VERSION
from partlll._errors import InputError
from partlll._phrases import phrase
from partlll._protocols.parameters import PublicParameters
from partlll.formats._stored.public import (
    DIGEST_MARK,
    check_version,
    fingerprints,
    format_public,
    from_fingerprints,
    stored_settings,
    with_settings,
)
from partlll.formats._text.files import check_outputs, write_file
from partlll.formats._text.loading import Text, quote


class Transcript(NamedTuple):
    public: PublicParameters  # with the settings, the seed and the permissions that the run used
    messages: list[Message]

    def save(self, path: str | PathLike[str], public: str | PathLike[str] | None = None) -> None:
        """Write the file that ``partlll replay`` reads, and to ``public`` its public parameters."""
        files = [(Path(path), format_transcript(self.messages, self.public))]
        if public is not None:
            files.append((Path(public), format_public(self.public)))
        check_outputs([target for target, _ in files], [])
        for target, data in files:
            write_file(target, data)

    def __repr__(self) -> str:
        bits = sum(message.length for message in self.messages)
        return f"<Transcript of {len(self.messages):,} messages, {bits:,} bits>"


def _facts(public: PublicParameters) -> dict[str, str]:
    """The fingerprints of all that a run cannot override."""
    prints = fingerprints(replace(public, seed=None))
    return {key: value for key, value in prints.items() if not key.startswith("settings.")}


def format_transcript(sent: Sequence[Message], public: PublicParameters) -> bytes:
    head = {
        "version": public.version,
        "public": _facts(public),
        "settings": stored_settings(public),
        "public_seed": public.seed,
        "may_disclose": list(public.may_disclose),
        "bits": sum(message.length for message in sent),
    }
    if public.max_disclosed != (None, None):
        head["max_disclosed"] = list(public.max_disclosed)
    if any(public.wants_core):
        head["wants_core"] = list(public.wants_core)
    messages = [
        {"party": str(Role(place % 2)), "bits": length, "data": base64.b64encode(data).decode()}
        for place, (data, length) in enumerate(sent)
    ]
    lines = ",\n".join(f"  {json.dumps(message)}" for message in messages)
    return f'{json.dumps(head)[:-1]}, "messages": [\n{lines}\n]}}\n'.encode()


def _message(place: int, entry: Any) -> Message:
    try:
        if entry["party"] == str(Role(place % 2)):
            length = whole(entry["bits"], "bits", 0, 2**40)
            return Message(base64.b64decode(entry["data"], validate=True), length)
    except (KeyError, TypeError, ValueError):
        pass
    raise InputError(f"message {place + 1} is damaged or out of turn")


def _matching(theirs: dict[str, Any], candidates: Sequence[PublicParameters]) -> PublicParameters:
    """The first of ``candidates`` that has the fingerprints ``theirs``."""
    if not candidates:
        if any(str(text).startswith(DIGEST_MARK) for text in theirs.values()):
            raise InputError(
                phrase("this run had a file of public parameters; give it with {public=}")
            )
        return from_fingerprints(theirs)
    differences = []
    for public in candidates:
        ours = _facts(public)
        differences.append(sorted(k for k in {*ours, *theirs} if ours.get(k) != theirs.get(k)))
        if not differences[-1]:
            return public
    fewest = min(differences, key=len)
    named = ", ".join(map(quote, fewest))
    raise InputError(f"it was made with other public parameters: {named}")


def _with_consent(public: PublicParameters, document: dict[str, Any]) -> PublicParameters:
    limits = document.get("max_disclosed", [None, None])
    wants = document.get("wants_core", [False, False])
    if not isinstance(limits, list) or len(limits) != 2:
        raise InputError('"max_disclosed" must be two numbers, or null for no limit')
    if not isinstance(wants, list) or list(map(type, wants)) != [bool, bool]:
        raise InputError('"wants_core" must be two booleans')
    alices, bobs = (None if x is None else whole(x, '"max_disclosed"', 0, 2**62) for x in limits)
    return replace(public, max_disclosed=(alices, bobs), wants_core=(wants[0], wants[1]))


def _from_document(document: Any, candidates: Sequence[PublicParameters]) -> Transcript:
    check_version(document, "a transcript", PROTOCOL_VERSION)
    theirs, entries, flags = (document.get(key) for key in ("public", "messages", "may_disclose"))
    if not (isinstance(theirs, dict) and isinstance(entries, list) and isinstance(flags, list)):
        raise InputError('not a transcript: it needs "public", "may_disclose" and "messages"')
    if list(map(type, flags)) != [bool, bool]:
        raise InputError('"may_disclose" must be two booleans')
    public = _matching(theirs, candidates)
    if document["version"] == 1 and not public.listed:
        raise InputError("a run of version 1 had its variables or vertices among the public ones")
    seed = document.get("public_seed")
    seed = None if seed is None else whole(seed, '"public_seed"', 0, 2**63 - 1)
    if None not in (seed, public.seed) and seed != public.seed:
        raise InputError("it was made with other public parameters: 'public_seed'")
    messages = [_message(place, entry) for place, entry in enumerate(entries)]
    if (bits := sum(message.length for message in messages)) != document.get("bits"):
        raise InputError(f"it claims {quote(document.get('bits'))} bits, but holds {bits}")
    public = replace(with_settings(public, document.get("settings")), seed=seed)
    public = replace(public, may_disclose=(flags[0], flags[1]), version=document["version"])
    return Transcript(_with_consent(public, document), messages)


def parse_transcript(text: Text, *candidates: PublicParameters) -> Transcript:
    """The run had one of the ``candidates``. With none, the transcript itself must tell."""
    document = text.json()
    with text.blamed():
        return _from_document(document, candidates)
