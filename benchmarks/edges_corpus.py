"""Edge coloring of real networks and schedules, in the folder that PARTLLL_CORPUS names.

Its ``index.tsv`` lists the files. For a multigraph, ``facts`` names the columns of the ends and
``verdict`` says whether it is bipartite.
"""

import csv
import os
import re
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.edges import SEEDS, average, colored, random_and_worst, worst
from benchmarks.page import Section, Unavailable, table
from partlll._choices import Split
from partlll._experiments.rows import Row
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.graph import max_degree
from partlll.formats import read_graph

_LEAST_EDGES = 5000  # smaller networks cost little by any method


def _graphs(folder: str) -> Iterator[tuple[Path, EdgeColoring]]:
    """Each distinct graph."""
    index = Path(os.environ.get("PARTLLL_CORPUS", "")) / "index.tsv"
    if not index.exists():
        raise Unavailable("PARTLLL_CORPUS names no folder with an index.tsv")
    with index.open() as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    seen = set()
    for row in (row for row in rows if row["file"].startswith(f"{folder}/")):
        path, ends = index.parent / row["file"], re.search(r"ends: columns (\d+,\d+)", row["facts"])
        kinds: dict[str, Any] = {
            kind: kind in row["verdict"] for kind in ("multigraph", "bipartite")
        }
        with warnings.catch_warnings(action="ignore"):
            graph = EdgeColoring.of(read_graph(path, columns=ends[1] if ends else None, **kinds))
        if (sizes := (len(graph.labels), len(graph))) not in seen:
            seen.add(sizes)
            yield path, graph


def _runs(graph: EdgeColoring, **options: Any) -> list[Row]:
    return [colored(graph, seed, **options) for seed in SEEDS]


def _name(path: Path) -> str:
    return f"`{path.name.removesuffix('.xz')}`"


def _headings(*cases: str) -> list[str]:
    return [
        "Edges",
        "Δ",
        *(f"{case}, {split}" for case in cases for split in ("random", "worst")),
        "Handover",
    ]


def _line(path: Path, graph: EdgeColoring, *cases: dict[str, Any]) -> list[str]:
    runs = _runs(graph)
    sizes = [f"{runs[0][key]:,}" for key in ("edges", "max_degree")]
    bits = [
        cell for options in cases for cell in random_and_worst(partial(_runs, graph), **options)
    ]
    return [_name(path), *sizes, *bits, average(runs, "handover_bits")]


def networks() -> Section:
    lines, met = [], True
    for path, graph in _graphs("graphs"):
        if max_degree(graph.edges) >= 64:
            for split in Split:
                bits = [colored(graph, seed, split=str(split))["bits"] for seed in range(10)]
                met &= median(bits) <= 32 and max(bits) <= 256
        if "snap" in path.parts:
            tight = [_runs(graph, eps=0, split=str(split)) for split in Split if split.is_even]
            met &= max(worst(runs, "bits") for runs in (*tight, _runs(graph, knows=()))) <= 2000
        if len(graph) >= _LEAST_EDGES:
            lines.append(_line(path, graph, {}, {"eps": 0}, {"knows": ()}))
    headings = _headings("ε = 0.3", "Δ + 1", "ε = 0.3, nothing public")
    return Section(table(["Network", *headings], lines), met)


def multigraphs() -> Section:
    lines, met = [], True
    for path, graph in _graphs("multigraphs"):
        met &= worst(_runs(graph), "bits") <= 2000
        met &= len(graph) < _LEAST_EDGES or worst(_runs(graph, budget="delta"), "share") <= 0.15
        lines.append(_line(path, graph, {}, {"budget": "delta"}, {"knows": ()}))
    headings = _headings("ε = 0.3", "Δ colors", "ε = 0.3, nothing public")
    return Section(table(["Multigraph", *headings], lines), met)
