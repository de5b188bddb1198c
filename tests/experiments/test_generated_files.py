"""``generate`` writes the format that a name says, or refuses the name."""

import csv
import gzip
import json
import lzma
from pathlib import Path

import networkx as nx
import pytest
from support import cli, make

from partlll.formats import _writers as writers
from partlll.formats._readers.source import Source

pytestmark = pytest.mark.usefixtures("in_tmp")
ANY = ["", ".txt", ".v1.2", ".txt.gz", ".bz2"]
GRAPHS = [*writers._GRAPHS, *ANY, ".GraphML.XZ", ".json.lzma", ".col.txt"]
NAMES = {
    "random-sat": [*writers._FORMULAS, *ANY],
    "bounded-sat": [".cnf.xz"],
    "hypergraph": [*writers._HYPERGRAPHS, ".hif.gz", *ANY],
    "regular": GRAPHS,
    "complete": [".txt", ".gml"],
    "power-law": [".txt", ".metis", ".mtx", ".json"],
    "lists": [".txt.gz", ".col", ".csv", ".graphml"],
}
SIZE = 44


def generate(family, name, *flags):
    return cli("generate", family, "-n", SIZE, "--seed", 0, "-o", name, *flags)


def content(instance):
    if hasattr(instance, "clauses"):
        return len(instance.labels), list(map(list, instance.clauses))
    labels = list(map(str, instance.labels))
    edges = sorted(sorted(labels[vertex] for vertex in edge) for edge in instance.edges)
    if not hasattr(instance, "lists"):
        return edges
    names, rows = instance.lists
    return edges, {v: {str(names[c]) for c in row} for v, row in zip(labels, rows, strict=True)}


@pytest.mark.parametrize("family", NAMES)
def test_every_name_is_read_back_as_the_same_instance(family):
    expected = content(make(family, SIZE))
    for name in (f"x{suffix}" for suffix in NAMES[family]):
        assert generate(family, name).exit_code == 0, name
        lists = str(Path(name).with_suffix(".lists")) if family == "lists" else None
        assert content(Source([name], lists=lists).read()) == expected, name


@pytest.mark.parametrize("suffix", [*writers._LISTS, ".txt", ".json.gz"])
def test_the_lists_follow_their_own_name(suffix):
    generate("lists", "g.col", "--lists", f"l{suffix}")
    assert content(Source(["g.col"], lists=f"l{suffix}").read()) == content(make("lists", SIZE))


def test_other_programs_read_the_files(monkeypatch):
    monkeypatch.setattr(writers, "_BATCH", 7)

    def links(text):
        return [(edge["source"], edge["target"]) for edge in json.loads(text)["edges"]]

    readers = {
        "g.graphml": lambda path: nx.read_graphml(path).edges(),
        "g.gexf": lambda path: nx.read_gexf(path).edges(),
        "g.gml": lambda path: nx.read_gml(path).edges(),
        "g.net": lambda path: nx.read_pajek(path).edges(),
        "g.adjlist": lambda path: nx.read_adjlist(path).edges(),
        "g.csv": lambda path: list(csv.reader(path.read_text().splitlines()))[1:],
        "g.json.GZ": lambda path: links(gzip.decompress(path.read_bytes())),
        "g.json.lzma": lambda path: links(lzma.decompress(path.read_bytes())),
    }
    for name, read in readers.items():
        generate("regular", name)
        edges = sorted(sorted(map(str, edge)) for edge in read(Path(name)))
        assert edges == content(make("regular", SIZE)), name


@pytest.mark.parametrize(
    "arguments",
    [
        *(["regular", f"g.{end}"] for end in ("cnf", "hgr", "g6", "dot", "xlsx", "zip", "tar.gz")),
        *(["random-sat", f"f.{end}"] for end in ("graphml", "json.gz", "csv")),
        *(["hypergraph", f"h.{end}"] for end in ("col", "cnf", "csv")),
        ["lists", "g.txt", "--lists", "l.gml"],
    ],
    ids=" ".join,
)
def test_a_name_that_would_lie_is_refused_before_anything_is_written(in_tmp, arguments):
    result = generate(*arguments)
    assert result.exit_code == 1 and f"{arguments[-1]}: cannot write" in result.stderr
    assert not list(in_tmp.iterdir())
