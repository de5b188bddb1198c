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

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def steady(output):
    return [line for line in output.splitlines() if not line.startswith(("time ", "compiling"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, in_tmp, monkeypatch):
    Path("data").symlink_to(DATA)
    monkeypatch.syspath_prepend(Path.cwd())
    scripts = []
    for block in blocks(page, "python"):
        if file := re.match(r"# (\w+\.py)\n", block):
            Path(file[1]).write_text(block)
        else:
            scripts.append(block)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for block in blocks(page, "console"):
        for example in re.split(r"(?m)^\$ ", block.replace("\\\n", ""))[1:]:
            command, _, shown = example.partition("\n")
            run = subprocess.run(
                command, shell=True, capture_output=True, text=True, env=os.environ | {"PATH": path}
            )
            assert run.returncode in (0, 10) and "Warning" not in run.stderr, run.stderr
            assert not shown or steady(run.stdout) + steady(run.stderr) == steady(shown)
    namespace = {}
    for script in scripts:
        exec(script, namespace)
    for block in blocks(page, "json"):
        assert parse_public(decode("example", block.encode(), Reading())).labels


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_docstrings():
    failed, attempted = doctest.testmod(solving)
    assert attempted and not failed
