"""The examples of the README and the docs."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from support import DATA, ROOT

from partlll._api import solving
from partlll._engine.versions import VERSIONS, Kind
from partlll._protocols.table import RULES
from partlll._runs import summary
from partlll.cli._app import app
from partlll.formats._stored.public import parse_public
from partlll.formats._text.loading import Reading, decode

DOCS = ROOT / "docs"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(DOCS.glob("*.md"))]
TABLES = ROOT / "benchmarks" / "README.md"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text())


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


@pytest.mark.parametrize("page", [*PAGES, TABLES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", prose(target).lower())
            anchors = [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
            assert anchors.count(anchor) == 1, f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    index = prose(ROOT / "README.md").partition("## Manual")[2]
    listed = {ROOT / file for file in re.findall(r"\]\((.*?)\)", index)}
    assert listed == {*PAGES} - {ROOT / "README.md"}


def test_the_source_names_only_pages_that_exist():
    for folder in ("partlll", "cli", "formats", "benchmarks"):
        for file in (ROOT / folder).rglob("*.py"):
            for page in re.findall(r"docs/[\w-]+\.md", file.read_text()):
                assert (ROOT / page).exists(), file


def test_the_reference_has_every_command_and_flag():
    commands = typer.main.get_command(app).commands
    text = "".join(prose(DOCS / f"{name}.md") for name in ("commands", "formats", "experiments"))
    quoted = " ".join(re.findall(r"`([^`]+)`", text))
    options = [option for command in commands.values() for option in command.params]
    flags = {name for option in options for name in option.opts + option.secondary_opts}
    flags = {name for name in flags if name.startswith("-")}
    assert sorted({*commands, *flags} - {*re.findall(r"[\w-]+", quoted)}) == []
    # Nor does any page speak of a flag that is gone.
    spans = [span for page in PAGES for span in re.findall(r"`(--[\w-]+)", prose(page))]
    assert not {*spans} - flags - {"--help", "--version"}


def test_the_reference_has_every_rule_and_kind_of_message():
    def row_names(page):
        return {*re.findall(r"(?m)^\| \[?`(\w+)", prose(DOCS / page))}

    played = {name.partition("/")[0] for version in VERSIONS.values() for name in version.turns}
    assert not {*played, *summary._RULES, *(rule.name for rule in RULES)} - row_names("rules.md")
    assert not {*Kind} - row_names("wire.md")


def test_docstrings():
    failed, attempted = doctest.testmod(solving)
    assert attempted and not failed
