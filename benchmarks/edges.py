"""Edge coloring of regular graphs, in bits. Seeds are fixed, so every machine gives the same."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from statistics import mean
from typing import Any

from benchmarks.page import Section, picture, table
from partlll._choices import Coins, Split
from partlll._experiments.generate import generate
from partlll._experiments.plots import plot_series
from partlll._experiments.recipes import Family, Recipe
from partlll._experiments.rows import Row
from partlll._figures.panels import panels
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.instance import Instance
from partlll._instances.splitting import deal
from partlll._protocols.edges.shares import own_share
from partlll._protocols.problems import publish
from partlll._protocols.settings import Settings
from partlll._runs.local import Dealt
from partlll._runs.options import Options
from partlll._runs.running import run
from partlll._runs.seeds import public_seed

SEEDS = range(3)
_MILLION_EDGES, _SMALL = 1_000_000, 2000
_SIZES = (1000, 4000, 16_000)
_DEGREES = (4, 8, 12, 16, 24, 32, 48, 64, 96, 128)


@lru_cache(maxsize=len(SEEDS))
def _regular(size: int, degree: int, seed: int) -> Instance:
    return generate(Recipe(Family.REGULAR, size, degree=degree), seed)


def colored(
    graph: Instance,
    seed: int,
    *,
    split: str = "random",
    alice_share: float = 0.5,
    knows: Sequence[str] = ("Δ", "list", "coins"),
    **chosen: Any,
) -> Row:
    """The report of one run. ``knows`` is what is public."""
    assert isinstance(graph, EdgeColoring)
    is_alice = deal(graph, Split(split), alice_share, seed)
    coins = public_seed(seed, Coins.PUBLIC if "coins" in knows else Coins.PRIVATE)
    public, shares = publish(graph, is_alice, Settings.of(**chosen), coins)
    if "Δ" not in knows:
        public = replace(public, max_degree=None)
    if "list" not in knows:
        public = replace(public, labels=(), listed=False, is_aligned=True)
        shares = [own_share(graph, public, share.edges) for share in shares]
    report = run(Dealt(graph, is_alice, seed, public, shares).referee(), Options()).report()
    if report["status"] != "solved":
        raise RuntimeError(f"a graph was not colored: {report['reason']}")
    return report | {"verdict": "solved", "share": report["bits"] / report["handover_bits"]}


def _runs(size: int, degree: int, **options: Any) -> list[Row]:
    return [colored(_regular(size, degree, seed), seed, **options) for seed in SEEDS]


def average(runs: Sequence[Row], column: str) -> str:
    return f"{mean(row[column] for row in runs):,.0f}"


def worst(runs: Sequence[Row], column: str) -> Any:
    return max(row[column] for row in runs)


def regular() -> Section:
    """Each case has the most bits, or the greatest share of a handover, that it is held to."""
    large = [(2 * _MILLION_EDGES // degree, degree) for degree in (64, 48, 256)]
    cases: list[tuple[int, int, dict[str, Any], str, float]] = [
        *((size, degree, {}, "bits", 64) for size, degree in large),
        (*large[0], {"eps": 0.3}, "bits", 16),
        *((_SMALL, 64, {"split": str(split)}, "bits", 500) for split in Split),
        (_SMALL, 256, {"alice_share": 0.1}, "bits", 500),
        (_SMALL, 64, {"alice_share": 0.1}, "share", 0.2),
        (_SMALL, 16, {}, "share", 0.03),
        (_SMALL, 16, {"eps": 0.3}, "bits", 100),
        (_SMALL, 8, {}, "share", 0.15),
        (_SMALL, 3, {}, "share", 0.7),
    ]
    lines, met = [], True
    for size, degree, options, column, most in cases:
        runs = _runs(size, degree, **({"eps": 0} | options))
        met &= worst(runs, column) <= most
        split = "a tenth to Alice" if "alice_share" in options else options.get("split", "random")
        graph = [degree, f"{runs[0]['edges']:,}", runs[0]["color_budget"], split]
        bits = [average(runs, "bits"), f"{worst(runs, 'bits'):,}", average(runs, "rounds")]
        lines.append([*graph, *bits, average(runs, "handover_bits")])
    headings = ["Δ", "Edges", "Colors", "Split", "Bits", "Most bits", "Rounds", "Handover bits"]
    return Section(table(headings, lines), met)


def by_degree() -> Section:
    figure, (panel,) = panels(1, 4.4)
    figure.set_figwidth(8)
    rows = [
        row | {"Δ": degree, "size": size}
        for size in _SIZES
        for degree in _DEGREES
        for row in _runs(size, degree, eps=0)
    ]
    plot_series(panel, rows, "Δ", "bits", ["size"])
    for line, size in zip(list(panel.lines), _SIZES, strict=True):
        line.set_label(f"{size:,} vertices")
        own = [row for row in rows if row["size"] == size]
        costs = [mean(r["handover_bits"] for r in own if r["Δ"] == degree) for degree in _DEGREES]
        panel.plot(_DEGREES, costs, "--", color=line.get_color())
    panel.plot([], [], "--", color="0.4", label="handover")
    panel.set(xlabel="Δ, in a random regular graph colored with Δ + 1 colors", yscale="log")
    panel.set_ylim(1, None)
    panel.legend(frameon=False, loc="center right")
    return Section(picture("degree", figure, "With Δ + 1 colors, bits fall to a constant"))


def regimes() -> Section:
    methods: dict[str, dict[str, Any]] = {
        "2Δ colors: disjoint": {"method": "disjoint"},
        "2Δ − 1 colors: deterministic": {"method": "deterministic"},
        "1.3Δ colors: auto": {"eps": 0.3},
        "Δ + 1 colors: auto": {"eps": 0},
    }
    runs = {
        (name, degree): _runs(_SMALL, degree, **options)
        for degree in _DEGREES
        for name, options in methods.items()
    }
    rows = [row | {"Δ": d, "regime": name} for (name, d), own in runs.items() for row in own]
    rows += [
        row | {"regime": "Δ + 1 colors: handover", "bits": row["handover_bits"]}
        for row in rows
        if row["regime"] == "Δ + 1 colors: auto"
    ]
    figure, (panel,) = panels(1, 4.4)
    figure.set_figwidth(9)
    plot_series(panel, rows, "Δ", "bits", ["regime"])
    panel.set_yscale("symlog", linthresh=1)
    panel.set(
        xlabel=f"Δ, in a random regular graph of {_SMALL:,} vertices",
        ylim=(-0.3, 3 * worst(rows, "bits")),
    )
    figure.legend(frameon=False, loc="outside right center")
    each = [worst(runs["2Δ − 1 colors: deterministic", d], "bits") / _SMALL for d in _DEGREES]
    line = ["`deterministic`, most bits a vertex", *(f"{bits:.1f}" for bits in each)]
    drawing = picture("regimes", figure, "Bits against Δ for four numbers of colors")
    return Section(f"{drawing}\n\n{table(['Δ', *map(str, _DEGREES)], [line])}", max(each) <= 30)


def by_knowledge() -> Section:
    """A million edges with Δ = 64, as less and less is public."""
    cases = {
        "Δ, the list of vertices and coins": ("Δ", "list", "coins"),
        "Δ and the list": ("Δ", "list"),
        "Δ alone": ("Δ",),
        "The list alone": ("list",),
        "Nothing": (),
    }
    size, lines, met = 2 * _MILLION_EDGES // 64, [], True
    for name, knows in cases.items():
        roomy, tight = (_runs(size, 64, knows=knows, eps=eps) for eps in (0.3, 0))
        met &= worst(roomy, "bits") <= 15_000
        lines.append(
            [name, *(average(r, key) for r in (roomy, tight) for key in ("bits", "rounds"))]
        )
    headings = ["Public", "Bits, ε = 0.3", "Rounds, ε = 0.3", "Bits, Δ + 1", "Rounds, Δ + 1"]
    return Section(table(headings, lines), met)
