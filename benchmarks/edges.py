"""Edge coloring of generated graphs, in bits. Seeds are fixed, so every machine gives the same."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from statistics import mean, median
from typing import Any

import partlll
from benchmarks.hard_splits import HARD_SPLITS, Builder, Shares, mixed
from benchmarks.page import Section, picture, table
from partlll._choices import Coins, Split
from partlll._experiments.generate import generate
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
_HARD_SIZE, _VAST_SIZE, _ROOMY_DEGREES = 10_000, 200_000, (64, 128, 256)
_DEGREES = (4, 8, 12, 16, 24, 32, 48, 64, 96, 128)


@lru_cache(maxsize=len(SEEDS))
def _regular(size: int, degree: int, seed: int) -> Instance:
    return generate(Recipe(Family.REGULAR, size, degree=degree), seed)


def colored(
    graph: Instance,
    seed: int,
    *,
    split: str = "random",
    alice_share: float | None = None,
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
    report = run(
        Dealt(graph, is_alice, seed, public, shares).referee(), Options(timeout=math.inf)
    ).report()
    if report["status"] != "solved":
        raise RuntimeError(f"a graph was not colored: {report['reason']}")
    return report | {"verdict": "solved", "share": report["bits"] / report["handover_bits"]}


def _runs(size: int, degree: int, **options: Any) -> list[Row]:
    return [colored(_regular(size, degree, seed), seed, **options) for seed in SEEDS]


def average(runs: Sequence[Row], column: str) -> str:
    return f"{mean(row[column] for row in runs):,.0f}"


def worst(runs: Sequence[Row], column: str) -> Any:
    return max(row[column] for row in runs)


def dearest(runs_of: Callable[..., Sequence[Row]], **options: Any) -> tuple[str, Sequence[Row]]:
    """The built-in split whose runs cost most on average, and those runs."""
    runs = {str(split): runs_of(split=str(split), **options) for split in Split}
    return max(runs.items(), key=lambda item: mean(row["bits"] for row in item[1]))


def random_and_worst(runs_of: Callable[..., Sequence[Row]], **options: Any) -> list[str]:
    """Two cells of a table."""
    split, runs = dearest(runs_of, **options)
    usual, most = average(runs_of(**options), "bits"), average(runs, "bits")
    return [usual, most if most == usual else f"{most} (`{split}`)"]


def _large_runs(size: int, degree: int, *, split: str = "random", **options: Any) -> list[Row]:
    """A hard split of a million edges can take minutes, so only the random one gets all seeds."""
    if split == "random":
        return _runs(size, degree, **options)
    return [colored(_regular(size, degree, 0), 0, split=split, **options)]


def regular() -> Section:
    """Each case has the most bits, or part of a handover, that a coin's split may take."""
    cases: list[tuple[int, int, dict[str, Any], str, float]] = [
        (2 * _MILLION_EDGES // 48, 48, {}, "bits", 64),
        (2 * _MILLION_EDGES // 256, 256, {}, "bits", 64),
        (_SMALL, 64, {}, "bits", 500),
        (_SMALL, 256, {"alice_share": 0.1}, "bits", 500),
        (_SMALL, 64, {"alice_share": 0.1}, "share", 0.2),
        (_SMALL, 16, {}, "share", 0.03),
        (_SMALL, 16, {"eps": 0.3}, "bits", 100),
        (_SMALL, 8, {}, "share", 0.15),
        (_SMALL, 3, {}, "share", 0.7),
    ]
    lines, met = [], True
    for size, degree, chosen, column, most in cases:
        runs_of, options = (
            partial(_runs if size == _SMALL else _large_runs, size, degree),
            {"eps": 0} | chosen,
        )
        runs = runs_of(**options)
        met &= worst(runs, column) <= most
        edges = f"{runs[0]['edges']:,}" + (", a tenth to Alice" if "alice_share" in options else "")
        bits = [*random_and_worst(runs_of, **options), average(runs, "handover_bits")]
        lines.append([degree, edges, runs[0]["color_budget"], *bits])
    return Section(
        table(["Δ", "Edges", "Colors", "Random split", "Worst split", "Handover"], lines), met
    )


def hard_splits() -> Section:
    """Ten seeds of each with ε = 0.3, and one of a smaller graph with Δ + 1 colors."""

    def built_in(split: Split, size: int, degree: int, seed: int) -> Shares:
        graph = _regular(size, degree, seed)
        is_alice = deal(graph, split, None, seed)
        return graph.share(is_alice), graph.share(~is_alice)

    builders: dict[str, Builder] = {f"Regular, `{each}`": partial(built_in, each) for each in Split}
    lines, met = [], True
    for name, build in (builders | HARD_SPLITS).items():
        lines.append([name])
        for degree in _ROOMY_DEGREES:
            shares = build(_HARD_SIZE, degree, 1)
            bits = [partlll.edgecolor(*shares, eps=0.3, seed=seed).bits for seed in range(10)]
            is_promised = build is not mixed or degree >= 128
            met &= not is_promised or (median(bits) <= 32 and max(bits) <= 256)
            lines[-1].append(f"{median(bits):,.0f} ({max(bits):,})")
        large = partlll.edgecolor(*build(_VAST_SIZE, 64, 1), eps=0.3, seed=1, timeout=None)
        met &= build is mixed or 100 * large.bits <= _VAST_SIZE
        tight = partlll.edgecolor(*build(_SMALL, 64, 1), budget="delta+1", seed=1, timeout=None)
        assert tight.handover_bits is not None
        met &= tight.bits <= 1.25 * tight.handover_bits + 256
        lines[-1] += [
            f"{large.bits:,}",
            f"{tight.bits:,}",
            f"{tight.bits / tight.handover_bits:.2f}",
        ]
    headings = [
        "Shares",
        *(f"Δ = {degree}" for degree in _ROOMY_DEGREES),
        f"{_VAST_SIZE:,} vertices",
    ]
    return Section(table([*headings, "Δ + 1 colors", "Of a handover"], lines), met)


def by_degree() -> Section:
    figure, (panel,) = panels(1, 4.4)
    figure.set_figwidth(9)
    budgets: dict[str, dict[str, Any]] = {"1.3Δ colors": {"eps": 0.3}, "Δ + 1 colors": {"eps": 0}}

    def draw(runs: Iterable[Sequence[Row]], label: str, column: str = "bits", **style: Any) -> None:
        means = [mean(row[column] for row in own) for own in runs]
        panel.plot(_DEGREES, means, label=label, markersize=4, **style)

    for place, (name, options) in enumerate(budgets.items()):
        hardest = (dearest(partial(_runs, _SMALL, degree), **options)[1] for degree in _DEGREES)
        draw(hardest, f"{name}, worst split", color=f"C{place}", marker="o")
        usual = [_runs(_SMALL, degree, **options) for degree in _DEGREES]
        draw(
            usual,
            f"{name}, random split",
            color=f"C{place}",
            marker="o",
            linestyle=":",
            fillstyle="none",
        )
    draw(usual, "handover, random split", "handover_bits", color="0.4", linestyle="--")
    panel.set(xlabel=f"Δ, in a random regular graph of {_SMALL:,} vertices", ylabel="bits")
    panel.set(xscale="log", yscale="log", ylim=(1, None))
    panel.set_xticks(_DEGREES, list(map(str, _DEGREES)))
    panel.set_xticks([], minor=True)
    figure.legend(frameon=False, loc="outside right center")
    description = (
        "With 1.3Δ colors bits fall to a constant on every split, but with Δ + 1 they do not"
    )
    return Section(picture("degree", figure, description))


def deterministic() -> Section:
    rows: dict[str, list[float]] = {"Random split": [], "Worst split": []}
    for degree in _DEGREES:
        runs_of = partial(_runs, _SMALL, degree, method="deterministic")
        rows["Random split"].append(worst(runs_of(), "bits") / _SMALL)
        rows["Worst split"].append(worst(dearest(runs_of)[1], "bits") / _SMALL)
    lines = [[name, *(f"{bits:.1f}" for bits in each)] for name, each in rows.items()]
    return Section(
        table(["Bits a vertex, by Δ", *map(str, _DEGREES)], lines), max(rows["Worst split"]) <= 30
    )


def by_knowledge() -> Section:
    """A million edges with Δ = 64, as less and less is public."""
    cases = {
        "Δ, the list of vertices and coins": ("Δ", "list", "coins"),
        "Δ and the list": ("Δ", "list"),
        "Δ alone": ("Δ",),
        "The list alone": ("list",),
        "Nothing": (),
    }
    lines, met = [], True
    for name, knows in cases.items():
        runs_of = partial(_large_runs, 2 * _MILLION_EDGES // 64, 64, knows=knows)
        met &= worst(runs_of(eps=0.3), "bits") <= 15_000
        lines.append([name, *random_and_worst(runs_of, eps=0.3), *random_and_worst(runs_of, eps=0)])
    headings = [
        f"{colors}, {split}" for colors in ("ε = 0.3", "Δ + 1") for split in ("random", "worst")
    ]
    return Section(table(["Public", *headings], lines), met)
