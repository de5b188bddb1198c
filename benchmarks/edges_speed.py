"""Edge coloring's time against rustworkx with equal colors, and its memory."""

import json
import sys
from typing import Any

import numpy as np

from benchmarks.page import ROOT, WORK, Section, table
from benchmarks.processes import PARTLLL, Cost, generated, once, typical
from partlll._experiments.generate import generate
from partlll._experiments.recipes import Family, Recipe
from partlll._instances.edge_coloring import EdgeColoring

_PEERS = [sys.executable, ROOT / "benchmarks" / "edges_peers.py"]
_EDGES = 1_000_000
_POWER_LAW_SIZES = (10**4, 10**5, 10**6)
_SLOW = 10  # seconds


def _timed(command: list[object]) -> Cost:
    """The median of three runs after a first one; a slow command is run only twice."""
    first = once(command)
    return once(command) if first.seconds > _SLOW else typical(command, warm_up=False)


def _ours(file: str, *options: object) -> tuple[Cost, dict[str, Any]]:
    files = ["-o", "solution", "--report", "report", "--timeout", 600]
    cost = _timed([*PARTLLL, "edgecolor", file, *options, "--seed", 1, *files])
    return cost, json.loads((WORK / "report").read_text())


def _regular(degree: int) -> str:
    return generated("regular.txt", "regular", "-n", 2 * _EDGES // degree, "-d", degree)


def _bipartite(degree: int) -> str:
    """A regular bipartite graph: two copies of each vertex, joined as the originals were."""
    size = _EDGES // degree
    graph = generate(Recipe(Family.REGULAR, size, degree=degree), 1)
    assert isinstance(graph, EdgeColoring)
    edges = np.concatenate([graph.edges, graph.edges[:, ::-1]]) + np.array([0, size])
    np.savetxt(WORK / "bipartite.txt", edges, "%d", "\t")
    return "bipartite.txt"


def against_rustworkx() -> Section:
    lines, met = [], True
    for degree, is_bipartite, least in [(64, False, 12), (8, False, 2), (64, True, 1)]:
        file = _bipartite(degree) if is_bipartite else _regular(degree)
        ours, report = _ours(file, *(["--budget", "delta"] if is_bipartite else ["--eps", 0]))
        function = f"graph_{'bipartite' if is_bipartite else 'misra_gries'}_edge_color"
        theirs = once([*_PEERS, function, file])
        if theirs.seconds < _SLOW:
            theirs = typical([*_PEERS, function, file], first=theirs)
        alone, speed = typical([*_PEERS, "vizing", file]), theirs.seconds / ours.seconds
        met &= speed >= least
        name = f"{'bipartite, ' * is_bipartite}Δ = {degree}, {report['edges']:,} edges"
        one_party = f"{alone}: {theirs.seconds / alone.seconds:.1f}×"
        bits = f"{report['bits']:,}"
        lines.append([name, report["colors"], ours, bits, theirs, f"{speed:.1f}×", one_party])
    headings = [
        "Regular graph",
        "Colors",
        "partlll",
        "Bits",
        "rustworkx",
        "Speed",
        "`vizing` alone",
    ]
    return Section(table(headings, lines), met)


def memory() -> Section:
    """With Δ + 1 colors, a table of vertices by colors would take over 100 GB on the largest."""
    lines, sizes = [], []
    for size in _POWER_LAW_SIZES:
        cost, report = _ours(generated("grow.txt", "power-law", "-n", size), "--eps", 0)
        sizes.append(cost.megabytes)
        lines.append(
            [*(f"{report[k]:,}" for k in ("vertices", "edges", "max_degree", "bits")), cost]
        )
    met = sizes[-1] <= min(12 * sizes[-2], 2000)
    return Section(table(["Vertices", "Edges", "Δ", "Bits", "Time and memory"], lines), met)
