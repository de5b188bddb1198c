"""Mutated bytes, fed to the readers of stored files."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import mutations, recorded

from partlll._errors import InputError
from partlll._runs.replay import replay_messages
from partlll.formats._instances.solution_reader import parse_solution
from partlll.formats._instances.solutions import format_solution
from partlll.formats._stored.public import format_public, parse_public
from partlll.formats._stored.transcript import format_transcript, parse_transcript
from partlll.formats._text.loading import Reading, decode


@pytest.mark.parametrize("name", ["walk and handover", "lists", "edge handover"])
@pytest.mark.parametrize("target", ["public", "transcript", "solution"])
@given(st.data())
def test_stored_file_readers(name, target, data):
    instance, _, public, result = recorded(name)
    files = {
        "public": format_public(public),
        "transcript": format_transcript(result._messages, public),
        "solution": format_solution(instance, result.solution),
    }
    files[target] = data.draw(mutations(files[target]))
    try:
        texts = {key: decode(key, content, Reading()) for key, content in files.items()}
        instance.violation(parse_solution([texts["solution"]], instance))
        transcript = parse_transcript(texts["transcript"], parse_public(texts["public"]))
        meter = replay_messages("transcript", *transcript)[1]
    except InputError as error:
        assert str(error).startswith(tuple(files))
    else:
        assert meter.bits == json.loads(texts["transcript"].data)["bits"]
