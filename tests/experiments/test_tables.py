"""Summaries, and tables in which a user's text stays text."""

import re
import shutil
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from partlll._experiments.reports import Comparison
from partlll._experiments.rows import POINT, outcome_row
from partlll.formats._stored.layouts import TableStyle, Tabulation, format_tabulations

AWKWARD = [r"\input{x}", "a_b&c%d#e$f", "[1]", "*x*", "^~<>|", '"`--', "a\nb\x1b", "é Δ ≤ ε", "}{"]
labels = st.text("\\`*_[]()<>|&~$#!{}%^-;:a1 ", min_size=1).map(str.strip).filter(bool)


def run(solver, verdict="solved", file="f", **values):
    key = {"file": file, "problem": "sat", "seed": 0, "solver": solver, "disagreement": False}
    key = dict.fromkeys(POINT) | key | {"timeout": 10}
    return key | outcome_row(verdict, **{"handover_bits": 1000, "seconds": 1.0} | values)


def test_the_means_are_those_that_the_table_names():
    rows = [
        run("a", bits=10),
        run("a", "unsatisfiable", bits=1000, seconds=2.0),
        run("a", "unknown", bits=10**6, seconds=9.0),
        run("a", "skipped", seconds=None),
        run("silent", bits=0),
        run("sometimes silent", bits=0),
        run("sometimes silent", bits=100),
        run("never", "skipped", seconds=None),
    ]
    first, silent, sometimes, never = Comparison(rows).summary()
    assert (first["runs"], first["decided"], first["bits"], first["seconds"]) == (3, 2, 505, 4)
    assert first["handover_ratio"] == pytest.approx(0.1) and silent["handover_ratio"] == 0
    assert sometimes["handover_ratio"] == pytest.approx(0.01)
    assert (never["runs"], never["handover_ratio"], never["seconds"]) == (0, None, None)


@given(labels)
def test_markdown_shows_a_label_as_it_is(label):
    sheet = Tabulation(["name", "n"], [[label, "1"]], 1, f"{label}, seed 0", [f"{label}: why"])
    tokens = (
        MarkdownIt()
        .enable(["table", "strikethrough"])
        .parse(format_tabulations([sheet], TableStyle.MARKDOWN))
    )
    shown = [[(each.type, each.content) for each in t.children] for t in tokens if t.children]
    texts = [sheet.title, "name", "n", label, "1", *sheet.notes]
    assert shown == [[("text", text)] for text in texts]


@given(labels)
def test_latex_leaves_no_special_character_of_a_label(label):
    lines = format_tabulations(
        [Tabulation(["name", "n"], [[label, "1"]], 1)], TableStyle.LATEX
    ).splitlines()
    cell = lines[4].rpartition(" & ")[0]
    plain = re.sub(r"\\[#$%&_{}]|\\text[a-z]+\{\}|\{[\[\]*]?\}", "", cell)
    assert not set(plain) & set("\\#$%&_{}^~<>|[]*`") and "--" not in cell


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no TeX")
def test_latex_compiles_with_no_package(tmp_path):
    rows = [run(text, "skipped", text, note=text, charged=True) for text in AWKWARD]
    (tmp_path / "table.tex").write_text(Comparison(rows).text("latex"), "utf-8")
    page = r"\documentclass{article}\begin{document}\input{table}\end{document}"
    (tmp_path / "page.tex").write_text(page)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout


def test_the_plain_table_holds_no_control_character():
    rows = [run(text, "failed", text, note=text) for text in AWKWARD]
    assert all(line.isprintable() for line in Comparison(rows).text().split("\n"))
