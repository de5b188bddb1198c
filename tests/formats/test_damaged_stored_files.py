"""Mutated bytes, fed to the readers of stored files."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import mutations

from partlll._errors import InputError
from partlll._runs.replay import replay_run
from partlll.formats._stored.public import parse_public
from partlll.formats._stored.transcript import parse_transcript
from partlll.formats._text.loading import decode
from partlll.formats._text.reading import Reading

STORED = Path(__file__).parents[1] / "stored"
RUNS = ["v1/lists", "v1/edges", "v2/implied", "v2/timetable", "v2/occurring", "v2/sites-lists"]


@pytest.mark.parametrize("name", RUNS)
@given(st.data())
def test_stored_file_readers(name, data):
    paths = {kind: STORED / f"{name}.{kind}" for kind in ("transcript", "public")}
    files = {kind: path.read_bytes() for kind, path in paths.items() if path.exists()}
    target = data.draw(st.sampled_from(list(files)))
    files[target] = data.draw(mutations(files[target]))
    try:
        text, *others = (decode(kind, content, Reading()) for kind, content in files.items())
        run = replay_run("transcript", *parse_transcript(text, *map(parse_public, others)))
    except InputError as error:
        assert str(error).startswith(tuple(files))
    else:
        assert sum(record["bits"] for record in run.records) == json.loads(text.data)["bits"]
