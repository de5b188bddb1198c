"""Bits and rounds. Seeds are fixed, so these figures are the same on every machine."""

from collections import Counter
from collections.abc import Iterable
from functools import partial
from statistics import mean
from typing import Any

import numpy as np

from benchmarks.page import Section, picture, table, target
from partlll._choices import Split
from partlll._engine.clock import Clock
from partlll._experiments.generate import generate
from partlll._experiments.plots import panels, plot_series
from partlll._experiments.recipes import Family, Recipe
from partlll._experiments.sweep import Cell, run_locally
from partlll._experiments.trials import Row, Trial
from partlll._instances.splitting import deal
from partlll._protocols.parameters import Settings
from partlll._runs.local import run_instance

_SEEDS = 5


def _cells(
    recipe: Recipe, rule: str, *, eps: float = 0.3, split: Split = Split.RANDOM, **columns: Any
) -> list[Cell]:
    settings = Settings.of(eps=eps)
    key = {**recipe._asdict(), "solver": rule, "eps": eps, "split": str(split), **columns}
    trials = (
        Trial(partial(generate, recipe, seed), rule, settings, split, 0.5, seed, 600)
        for seed in range(_SEEDS)
    )
    return [Cell(key | {"seed": trial.seed}, trial, apart=False) for trial in trials]


def _run(groups: Iterable[list[Cell]]) -> list[Row]:
    rows = list(run_locally([cell for group in groups for cell in group], 2))
    return [row | {"share of handover": row["bits"] / row["handover_bits"]} for row in rows]


def _column(rows: list[Row], column: str, **wanted: Any) -> list[Any]:
    return [row[column] for row in rows if wanted.items() <= row.items()]


def decay() -> Section:
    formula, runs = generate(Recipe(Family.BOUNDED_SAT, 60_000, width=6, degree=4), 0), 200
    totals: dict[str, Counter[int]] = {"resamplings": Counter(), "bits": Counter()}
    for seed in range(runs):
        is_alice = deal(formula, Split.RANDOM, 0.5, seed)
        settings = Settings.of("resample")
        result, public = run_instance(formula, is_alice, settings, seed=seed, clock=Clock(None))
        for column, total in totals.items():
            total.update({entry["round"]: entry[column] for entry in result.per_round})
    assert public.bounds is not None
    figure, axes = panels(2)
    bounds = (public.bounds.resamplings_in, public.bounds.bits_in)
    for panel, (column, total), bound in zip(axes, totals.items(), bounds, strict=True):
        rounds = sorted(j for j in total if total[j])
        panel.plot(rounds, [total[j] / runs for j in rounds], "o-", label="measured mean")
        panel.plot(rounds, [bound(j) for j in rounds], "k--", label="the paper's bound")
        panel.set(xlabel="round", ylabel=column, yscale="log", xticks=rounds)
    axes[0].legend(frameon=False)
    return Section(picture("decay", figure, "Resamplings and bits by round, under their bounds"))


def scaling() -> Section:
    families, sizes = (Family.BOUNDED_SAT, Family.HYPERGRAPH, Family.LISTS), (10**4, 10**5, 10**6)
    rows = _run(_cells(Recipe(f, n), "resample") for f in families for n in (10**3, *sizes))
    figure, axes = panels(2)
    for panel, column in zip(axes, ("bits", "rounds"), strict=True):
        plot_series(panel, rows, "size", column, ["family"])
        panel.set_xlabel("variables, N")
    axes[0].set_yscale("log")
    axes[0].legend(frameon=False)
    axes[1].set_ylim(0, None)
    lines, met = [], True
    for family in families:
        each = [mean(_column(rows, "bits", family=family, size=size)) / size for size in sizes]
        met &= (flat := max(each) < 1.25 * min(each))
        lines.append([f"`{family}`", *(f"{bits:.3f}" for bits in each), target("within 25%", flat)])
    headings = ["Bits per variable", *(f"N = {size:,}" for size in sizes), "Target"]
    drawing = picture("scaling", figure, "Bits grow linearly in N, and rounds logarithmically")
    return Section(f"{drawing}\n\n{table(headings, lines)}", met)


def density() -> Section:
    ratios = [round(ratio, 1) for ratio in np.arange(1.0, 4.1, 0.2).tolist()]
    recipes = [Recipe(Family.RANDOM_SAT, 2000, ratio=ratio) for ratio in ratios]
    rules = ("auto", "resample", "walk")
    rows = _run(_cells(recipe, rule) for recipe in recipes for rule in rules)
    figure, (panel,) = panels(1, 4.2)
    figure.set_figwidth(7)
    plot_series(panel, rows, "ratio", "share of handover", ["solver"])
    panel.axhline(1, color="0.5", linewidth=1)
    panel.set(xlabel="clauses per variable; × gave up", yscale="log")
    panel.legend(frameon=False)
    lines = []
    for rule in rules:
        verdicts = [set(_column(rows, "verdict", solver=rule, ratio=ratio)) for ratio in ratios]
        shares = [max(_column(rows, "share of handover", solver=rule, ratio=r)) for r in ratios]
        solves = [verdict == {"solved"} for verdict in verdicts]
        saves = [solved and share < 1 for solved, share in zip(solves, shares, strict=True)]
        lines.append(
            [f"`{rule}`", *(ratios[[*good, False].index(False) - 1] for good in (saves, solves))]
        )
    headings = ["Rule", "Always cheaper than handover up to", "Always solves up to"]
    drawing = picture("density", figure, "Each rule's cost as random 3-SAT grows denser")
    return Section(f"{drawing}\n\n{table(headings, lines)}")


def _share_table(cases: dict[str, tuple[Recipe, str, float]]) -> Section:
    """``cases``: for each name, the instance, the column with a target, and that target."""
    rows = _run(_cells(recipe, "auto", case=name) for name, (recipe, _, _) in cases.items())
    lines, met = [], True
    for name, (_, column, most) in cases.items():
        met &= (fine := max(_column(rows, column, case=name)) <= most)
        shares = _column(rows, "share of handover", case=name)
        means = (mean(_column(rows, key, case=name)) for key in ("bits", "rounds", "handover_bits"))
        goal = target(f"≤ {most} bits" if column == "bits" else f"≤ {most}", fine)
        lines.append(
            [
                name,
                *(f"{m:,.0f}" for m in means),
                f"{mean(shares):#.3g}",
                f"{max(shares):#.3g}",
                goal,
            ]
        )
    headings = ["Instance", "Bits", "Rounds", "Handover bits", "Share", "Worst share", "Target"]
    return Section(table(headings, lines), met)


def sat_bits() -> Section:
    targets = [(3, 2, 0.15), (3, 3, 0.5), (5, 8, 0.04), (7, 30, 0.01), (3, 3.4, 2), (3, 4, 1.25)]
    return _share_table(
        {
            f"{width}-SAT, {ratio} clauses per variable": (
                Recipe(Family.RANDOM_SAT, 5000, width=width, ratio=ratio),
                "share of handover",
                most,
            )
            for width, ratio, most in targets
        }
    )


def edge_bits() -> Section:
    share = "share of handover"
    regular = [
        (1000, 3, share, 0.7),
        (1000, 16, share, 0.05),
        (31_250, 64, "bits", 16),
        (7812, 256, "bits", 16),
    ]
    cases = {
        f"regular, Δ = {degree}, {size * degree // 2:,} edges": (
            Recipe(Family.REGULAR, size, degree=degree),
            column,
            most,
        )
        for size, degree, column, most in regular
    }
    cases["power law, 500,000 edges"] = (Recipe(Family.POWER_LAW, 100_000), "bits", 300)
    return _share_table(cases)


def degree() -> Section:
    degrees = (3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256)
    recipes = [Recipe(Family.REGULAR, 2000, degree=degree) for degree in degrees]
    rows = _run(_cells(recipe, "auto") for recipe in recipes)
    rows += [row | {"solver": "handover", "bits": row["handover_bits"]} for row in rows]
    figure, (panel,) = panels(1)
    figure.set_figwidth(7)
    plot_series(panel, rows, "degree", "bits", ["solver"])
    panel.set(
        xlabel="Δ, in a random regular graph of 2,000 vertices; ε = 0.3",
        yscale="log",
        ylim=(1, None),
    )
    panel.legend(frameon=False)
    return Section(picture("degree", figure, "Edge-coloring bits fall to a constant as Δ grows"))


def slack() -> Section:
    graphs = {
        "regular, Δ = 16": Recipe(Family.REGULAR, 2000, degree=16),
        "regular, Δ = 64": Recipe(Family.REGULAR, 2000, degree=64),
        "power law": Recipe(Family.POWER_LAW, 2000),
    }
    slacks = (0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7)
    rows = _run(
        _cells(r, "auto", eps=eps, graph=name) for name, r in graphs.items() for eps in slacks
    )
    figure, (panel,) = panels(1)
    figure.set_figwidth(7)
    plot_series(panel, rows, "eps", "bits", ["graph"])
    panel.set(xlabel="ε; 0 means Δ + 1 colors", yscale="log", ylim=(1, None))
    panel.legend(frameon=False)
    return Section(picture("slack", figure, "Edge-coloring bits against ε"))
