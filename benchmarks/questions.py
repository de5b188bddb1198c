"""Measurements that bear on the paper's open problems. Seeds are fixed."""

from collections.abc import Sequence
from statistics import mean
from typing import Any

import partlll
from benchmarks.page import Section, picture, table
from partlll._experiments.reports import Sweep
from partlll._experiments.rows import Row

_VERTICES = 4000
_DEGREES = (4, 8, 16, 32, 64, 128)


def _sweep(family: str, degrees: Sequence[int], size: object = _VERTICES, **options: Any) -> Sweep:
    rows = partlll.sweep(family=family, size=size, degree=degrees, timeout=600, **options)
    assert all(row["verdict"] == "solved" for row in rows)
    return Sweep(rows)


def _at(rows: Sequence[Row], column: str, **wanted: object) -> list[float]:
    return [row[column] for row in rows if wanted.items() <= row.items()]


def edges_by_degree() -> Section:
    rows = _sweep("regular", range(4, 65, 12), 8000, eps=0.25, split=["random", "worst"])
    figure = rows.plot(x="delta", y="bits")
    figure.suptitle(
        "edges of a random regular graph of 8,000 vertices, with 1.25Δ colors", size="small"
    )
    description = "Bits fall steeply on a random split, and slowly on the worst"
    return Section(picture("slack", figure, description, is_in_manual=False))


def floors() -> Section:
    options: dict[str, Any] = {"budget": "delta+1", "rules": ["auto", "handover"]}
    stars = _sweep("stars", [32], [1000, 4000, 16_000, 64_000], **options)
    hubs = _sweep("hubs", [16, 32, 64, 128], 8192, **options)
    cliques = _sweep("clique-partition", [8, 32, 128])
    met = all(
        line["bits"] >= line["floor_bits"] for x in (stars, hubs, cliques) for line in x.summary()
    )
    by_size, by_degree = stars.plot(x="size", y="bits"), hubs.plot(x="delta", y="bits")
    by_size.suptitle("stars: Δ + 1 edge colors, with Δ = 32", size="small")
    by_size.axes[0].set_xlabel("leaves")
    by_degree.suptitle("hubs: Δ + 1 edge colors, with 8,192 light vertices", size="small")
    pictures = [
        picture("stars", by_size, "On stars, bits and their floor grow with the leaves"),
        picture("hubs", by_degree, "On hubs, bits and their floor grow with Δ"),
    ]
    return Section("\n".join(pictures), met)


def vertices_by_degree() -> Section:
    regular = _sweep("regular", _DEGREES, colors=["delta+1", "8delta"])
    cliques = _sweep("cliques", (*_DEGREES, 512), colors="delta+1")
    cases = {
        "Regular, Δ + 1 colors": (regular, "delta+1", "bits"),
        "Its floor, estimated": (regular, "delta+1", "floor_bits"),
        "Regular, 8Δ colors": (regular, "8delta", "bits"),
        "Cliques, Δ + 1 colors": (cliques, "delta+1", "bits"),
    }
    each: dict[str, dict[int, float]] = {name: {} for name in cases}
    for name, (rows, colors, column) in cases.items():
        for degree in dict.fromkeys(row["degree"] for row in rows):
            each[name][degree] = mean(_at(rows, column, degree=degree, allowed_colors=colors))
            each[name][degree] /= _VERTICES
    tight, _, roomy, apart = each.values()
    met = max(tight.values()) <= 2.6 and max(roomy.values()) <= 0.55
    met &= max(_at(regular, "rounds")) <= 60 and apart[128] <= 6.5
    met &= apart[512] <= 1.15 * apart[128]
    lines = [
        [name, *(f"{bits[degree]:.2f}" if degree in bits else "" for degree in apart)]
        for name, bits in each.items()
    ]
    headings = ["Bits a vertex", *(f"Δ = {degree}" for degree in apart)]
    return Section(table(headings, lines), met)
