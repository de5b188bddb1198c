"""The examples of the README and the docs."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import DATA, ROOT

from partlll._api import solving
from partlll.formats._stored.public import parse_public
from partlll.formats._text.loading import Reading, decode

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def steady(output):
    return [line for line in output.splitlines() if not line.startswith(("time ", "compiling"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, in_tmp):
    Path("data").symlink_to(DATA)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for block in blocks(page, "console"):
        for example in re.split(r"(?m)^\$ ", block.replace("\\\n", ""))[1:]:
            command, _, shown = example.partition("\n")
            run = subprocess.run(
                command, shell=True, capture_output=True, text=True, env=os.environ | {"PATH": path}
            )
            assert run.returncode in (0, 10) and "Warning" not in run.stderr, run.stderr
            assert not shown or steady(run.stdout) + steady(run.stderr) == steady(shown)
    for block in blocks(page, "python"):
        exec(block, {})
    for block in blocks(page, "json"):
        assert parse_public(decode("example", block.encode(), Reading())).labels
    for link in re.findall(r"\]\(([^)#]+)", page.read_text()):
        assert (page.parent / link).exists()


def test_docstrings():
    failed, attempted = doctest.testmod(solving)
    assert attempted and not failed
