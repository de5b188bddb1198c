"""``help`` explains every keyword, as Python spells it."""

import doctest
import inspect
import pydoc
import re
import subprocess
import sys

import pytest
from support import cli

import partlll

FUNCTIONS = [
    *("solve", "hypercolor", "listcolor", "edgecolor", "vizing", "solve_lll", "party", "split"),
    *("verify", "analyze", "compare", "sweep", "generate"),
]


def entries(name):
    found = re.findall(r"(?m)^    (\w+)\n((?:        .*\n?)+)", getattr(partlll, name).__doc__)
    return {keyword: " ".join(text.split()) for keyword, text in found}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_keyword_is_explained(name):
    parameters = inspect.signature(getattr(partlll, name)).parameters
    keywords = {each.name for each in parameters.values() if each.default is not each.empty}
    assert keywords <= entries(name).keys() <= parameters.keys()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_spelling_is_pythons(name):
    texts = entries(name)
    texts.pop("via", None)  # it starts the peer's command, which does take flags
    assert not re.search(r"--\w|[{}]", " ".join(texts.values()))
    assert max(map(len, getattr(partlll, name).__doc__.splitlines())) <= 100


def test_a_keyword_and_its_flag_have_one_explanation():
    flags = " ".join(cli("edgecolor", "--help").stdout.split())
    assert entries("edgecolor")["load"] in flags
    spelled = entries("edgecolor")["palettes"].replace('method="paper"', "--method paper")
    assert spelled.replace("from xi", "from --xi") in flags


def test_each_function_has_its_own_defaults_and_rules():
    assert "0.3" in entries("edgecolor")["eps"] and "0.3" not in entries("verify")["eps"]
    assert "veto" in entries("listcolor")["strategy"] and "veto" not in entries("solve")["strategy"]
    assert "on_message" in pydoc.render_doc(partlll.solve).partition("Satisfy clauses")[2]


@pytest.mark.parametrize("name", ["party", "verify", "analyze", "generate"])
def test_the_examples_before_the_keywords_still_run(name):
    (example,) = doctest.DocTestFinder().find(getattr(partlll, name))
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_it_survives_when_docstrings_are_stripped():
    script = f"import partlll\nfor name in {FUNCTIONS}: print(getattr(partlll, name).__doc__)"
    run = subprocess.run(
        [sys.executable, "-OO", "-B", "-c", script], capture_output=True, text=True
    )
    assert run.returncode == 0 and "on_message" in run.stdout and "Satisfy" not in run.stdout
