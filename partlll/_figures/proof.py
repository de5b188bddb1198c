"""The two objects of the paper's proofs: a witness tree, and the quotas of an edge coloring."""

from collections.abc import Hashable, Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from partlll._figures.panels import LABEL_BACKING, PARTY_COLORS, clipped, panels
from partlll._rows import Array

_MOST_LABELS, _MOST_NAMED_LEAVES, _LETTERS = 60, 10, 22
_MARKERS = {"alice": "o", "bob": "s"}


def _shown(label: object) -> str:
    return clipped(" ".join(map(str, label)) if type(label) is tuple else label, _LETTERS)


def _across(tree: Any) -> dict[int, float]:
    """Leaves stand side by side, and a parent above the middle of its children."""
    places: dict[int, float] = {}
    leaves = 0
    for node in nx.dfs_postorder_nodes(tree, tree.graph["root"]):
        children = [places[child] for child in tree[node]]
        places[node] = (min(children) + max(children)) / 2 if children else leaves
        leaves += not children
    return places


def tree_figure(tree: Any) -> Figure:
    across, nodes, root = _across(tree), tree.nodes, tree.graph["root"]
    points = {node: (across[node], nodes[node]["depth"]) for node in tree}
    width, depth = (max(axis) for axis in zip(*points.values(), strict=True))
    is_labeled = len(tree) <= _MOST_LABELS
    figure, (panel,) = panels(1, min(2.2 + 0.55 * depth, 10))
    figure.set_figwidth(min(max(1.5 * (width + 1) + 1, 6), 16))
    lines = [(points[parent], points[child]) for parent, child in tree.edges]
    panel.add_collection(LineCollection(lines, colors="0.6", linewidths=1, zorder=1))
    for party, color in PARTY_COLORS.items():
        if own := [points[node] for node in tree if nodes[node]["party"] == party]:
            style: dict[str, Any] = {"marker": _MARKERS[party], "s": 90 if is_labeled else 14}
            panel.scatter(*zip(*own, strict=True), color=color, label=party.title(), **style)
    for node in tree if is_labeled else ():
        text = f"round {nodes[node]['round']}"
        if width < _MOST_NAMED_LEAVES:
            text += f"\n{_shown(nodes[node]['constraint'])}"
        look: dict[str, Any] = {"va": "center", "size": 7, "bbox": LABEL_BACKING}
        panel.annotate(text, points[node], (8, 0), textcoords="offset points", **look)
    panel.set(xlim=(-0.4, width + 0.9), ylim=(depth + 0.5, -0.5), xticks=[], ylabel="depth")
    panel.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    panel.spines["bottom"].set_visible(False)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    title = f"The witness tree of step {root:,}, in round {nodes[root]['round']:,}"
    figure.suptitle(title, fontsize="medium")
    return figure


def quota_figure(labels: Sequence[Hashable], permitted: Array, used: Array) -> Figure:
    """The masks have an entry for each party, vertex and color."""
    cells, keys = np.ones((*used.shape[1:], 3)), []
    for masks, strength, what in ((permitted, 0.25, "may use"), (used, 1, "uses")):
        for mask, (party, color) in zip(masks, PARTY_COLORS.items(), strict=True):
            cells[mask] = shade = 1 - strength * (1 - np.array(to_rgb(color)))
            keys.append(Patch(color=tuple(shade), label=f"{party.title()} {what}"))
    figure, (panel,) = panels(1, 1.8 + 0.2 * len(labels))
    figure.set_figwidth(10)
    panel.imshow(cells, aspect="auto", interpolation="nearest")
    panel.hlines(np.arange(len(labels) - 1) + 0.5, *panel.get_xlim(), color="white", linewidth=1.5)
    counts = used.sum(axis=2).T.tolist()
    names = [f"{_shown(label)} ({a} + {b})" for label, (a, b) in zip(labels, counts, strict=True)]
    panel.set_yticks(range(len(labels)), names, fontsize="x-small")
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    panel.set(xlabel="color", ylabel="vertex (Alice's + Bob's edges)")
    keys.append(Patch(facecolor="white", edgecolor="0.6", label="neither"))
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    figure.suptitle("Whose each color is, at some vertices", fontsize="medium")
    return figure
