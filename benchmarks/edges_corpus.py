"""Edge coloring of real networks and schedules, in the folder that PARTLLL_CORPUS names.

Its ``index.tsv`` lists the files. For a multigraph, ``facts`` names the columns of the ends and
``verdict`` says whether it is bipartite.
"""

import csv
import os
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.edges import SEEDS, average, colored, worst
from benchmarks.page import Section, Unavailable, table
from partlll._choices import Split
from partlll._experiments.rows import Row
from partlll._instances.edge_coloring import EdgeColoring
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


def networks() -> Section:
    lines, met = [], True
    for path, graph in _graphs("graphs"):
        if len(graph) < _LEAST_EDGES:
            continue
        splits = [_runs(graph, eps=0, split=str(split)) for split in Split]
        blind, first = _runs(graph, knows=()), splits[0][0]
        if "snap" in path.parts:
            met &= max(worst(runs, "bits") for runs in (*splits, blind)) <= 2000
        sizes = [f"{first[key]:,}" for key in ("edges", "max_degree")]
        bits = [average(runs, "bits") for runs in (*splits, blind)]
        lines.append([_name(path), *sizes, *bits, average(splits[0], "handover_bits")])
    headings = ["Network", "Edges", "Δ", *(f"Δ + 1, `{split}`" for split in Split)]
    headings += ["ε = 0.3, nothing public", "Handover"]
    return Section(table(headings, lines), met)


def multigraphs() -> Section:
    lines, met = [], True
    for path, graph in _graphs("multigraphs"):
        roomy, tight = _runs(graph), _runs(graph, budget="delta")
        skewed, blind = _runs(graph, budget="delta", split="by-vertex"), _runs(graph, knows=())
        met &= worst(roomy, "bits") <= 2000
        met &= len(graph) < _LEAST_EDGES or worst(tight, "share") <= 0.15
        sizes = [f"{roomy[0][key]:,}" for key in ("edges", "max_degree")]
        bits = [average(runs, "bits") for runs in (roomy, tight, skewed, blind)]
        lines.append([_name(path), *sizes, *bits, average(roomy, "handover_bits")])
    headings = ["Multigraph", "Edges", "Δ", "ε = 0.3", "Δ colors", "Δ colors, `by-vertex`"]
    headings += ["ε = 0.3, nothing public", "Handover"]
    return Section(table(headings, lines), met)
