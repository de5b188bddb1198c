"""Files stored under each format version must keep opening. Add to them; never regenerate them."""

import json
import shutil
from pathlib import Path

import pytest
from support import cli, read_json

from partlll._engine.contract import PROTOCOL_VERSION
from partlll.formats._stored.public import PUBLIC_VERSION

STORED = Path(__file__).parents[1] / "stored" / "v1"
SECOND = STORED.with_name("v2")


@pytest.mark.parametrize("public", sorted(STORED.glob("*.public")), ids=lambda path: path.stem)
def test_transcripts_replay_to_the_same_state(public):
    result = cli("replay", public.with_suffix(".transcript"), "--public", public)
    assert (result.exit_code, result.stdout) == (0, public.with_suffix(".replay").read_text())


@pytest.mark.parametrize("path", sorted(SECOND.glob("*.transcript")), ids=lambda path: path.stem)
def test_transcripts_of_version_2_replay_to_the_same_names_and_state(path):
    public = path.with_suffix(".public")
    result = cli("replay", path, *["--public", public] * public.exists(), "--verbose")
    assert (result.exit_code, result.stdout) == (0, path.with_suffix(".replay").read_text())


@pytest.mark.parametrize(
    ("suffix", "newest"), [("transcript", PROTOCOL_VERSION), ("public", PUBLIC_VERSION)]
)
def test_every_version_has_a_stored_file(suffix, newest):
    versions = {read_json(path)["version"] for path in STORED.parent.glob(f"*/*.{suffix}")}
    assert versions == set(range(1, newest + 1))


@pytest.mark.parametrize(("version", "cause"), [(1, "a run of version 1 had"), (3, "upgrade")])
def test_a_transcript_that_claims_another_version_is_refused(write, version, cause):
    changed = read_json(SECOND / "sites-lists.transcript") | {"version": version}
    result = cli("replay", write("t", json.dumps(changed)))
    assert result.exit_code == 1 and cause in result.stderr


def test_reports_keep_their_keys(in_tmp, write):
    cli("edgecolor", write("g", "a b / b c"), "--report", "r")
    now, then = read_json("r"), read_json(STORED / "report.json")
    assert now.keys() >= then.keys() and now["per_round"][0].keys() >= then["per_round"][0].keys()


def test_a_sweep_resumes(in_tmp):
    shutil.copy(STORED / "sweep.jsonl", "s")
    result = cli("sweep", "--family", "regular", "-n", 20, "-d", 3, "--seeds", 2, "-o", "s")
    assert "2 rows in s: 0 new" in result.stderr
