"""Bits and rounds. Seeds are fixed, so these figures are the same on every machine."""

from collections import Counter
from collections.abc import Iterable
from statistics import mean
from typing import Any

import numpy as np

from benchmarks.page import Section, picture, table
from partlll._experiments.generate import generate
from partlll._experiments.grid import Grid
from partlll._experiments.recipes import Family, Recipe
from partlll._experiments.reports import Sweep
from partlll._experiments.rows import Row
from partlll._experiments.subjects import of_recipe
from partlll._experiments.sweep import run_sweep
from partlll._figures.panels import panels
from partlll._protocols.settings import Settings
from partlll._runs.options import Options
from partlll._runs.running import run
from partlll._runs.venue import Given

_SEEDS = 5
_DENSE = (3.2, 3.4, 3.6, 3.8)
_RATIO = "bits / handover"


def _run(families: Iterable[Recipe], *rules: str) -> list[Row]:
    grid = Grid.of(rules, [], {"timeout": 600}, _SEEDS, print)
    subjects = [of_recipe(recipe.completed()) for recipe in families]
    rows = run_sweep(subjects, [], grid, None, 2, None, lambda *_: None, print)
    return [
        row | {"family": row["instance"], _RATIO: row["bits"] / row["handover_bits"]}
        for row in rows
    ]


def _column(rows: list[Row], column: str, **wanted: Any) -> list[Any]:
    return [row[column] for row in rows if wanted.items() <= row.items()]


def decay() -> Section:
    formula, runs = generate(Recipe(Family.BOUNDED_SAT, 60_000, width=6, degree=4), 0), 200
    totals: dict[str, Counter[int]] = {"resamplings": Counter(), "bits": Counter()}
    for seed in range(runs):
        result = run(Given(formula), Options(Settings(strategy="resample"), seed=seed))
        for column, total in totals.items():
            total.update({entry["round"]: entry[column] for entry in result.per_round})
    assert result._bounds is not None
    figure, axes = panels(2)
    bounds = (result._bounds.resamplings_in, result._bounds.bits_in)
    for panel, (column, total), bound in zip(axes, totals.items(), bounds, strict=True):
        rounds = sorted(j for j in total if total[j])
        panel.plot(rounds, [total[j] / runs for j in rounds], "o-", label="measured mean")
        panel.plot(rounds, [bound(j) for j in rounds], "k--", label="the paper's bound")
        panel.set(xlabel="round", ylabel=column, yscale="log", xticks=rounds)
    axes[0].legend(frameon=False)
    return Section(picture("decay", figure, "Resamplings and bits by round, under their bounds"))


def scaling() -> Section:
    families, sizes = (Family.BOUNDED_SAT, Family.HYPERGRAPH, Family.LISTS), (10**4, 10**5, 10**6)
    rows = _run((Recipe(f, n) for f in families for n in (10**3, *sizes)), "resample")
    figure = Sweep(rows).plot(x="size", y=["bits", "rounds"])
    lines, met = [], True
    for family in families:
        each = [mean(_column(rows, "bits", family=family, size=size)) / size for size in sizes]
        met &= max(each) < 1.25 * min(each)
        lines.append([f"`{family}`", *(f"{bits:.3f}" for bits in each)])
    headings = ["Bits per variable", *(f"N = {size:,}" for size in sizes)]
    description = "Bits grow linearly in N, and rounds logarithmically"
    drawing = picture("scaling", figure, description, is_in_manual=False)
    return Section(f"{drawing}\n\n{table(headings, lines)}", met)


def density() -> Section:
    ratios = [round(ratio, 1) for ratio in np.arange(1.0, 4.1, 0.2).tolist()]
    recipes = [Recipe(Family.RANDOM_SAT, 2000, ratio=ratio) for ratio in ratios]
    rules = ("auto", "resample", "walk", "refine")
    rows = _run(recipes, *rules)
    lines = []
    for rule in rules:
        verdicts = [set(_column(rows, "verdict", solver=rule, ratio=ratio)) for ratio in ratios]
        costs = [max(_column(rows, _RATIO, solver=rule, ratio=r)) for r in ratios]
        solves = [verdict == {"solved"} for verdict in verdicts]
        saves = [solved and cost < 1 for solved, cost in zip(solves, costs, strict=True)]
        reach = [ratios[[*good, False].index(False) - 1] for good in (saves, solves)]
        dense = [
            f"{mean(_column(rows, _RATIO, solver=rule, ratio=ratio)):.2f}"
            if solves[ratios.index(ratio)]
            else "gives up"
            for ratio in _DENSE
        ]
        lines.append([f"`{rule}`", *reach, *dense])
    headings = ["Rule", "Always cheaper than handover up to", "Always solves up to"]
    headings += [f"Handovers at {ratio}" for ratio in _DENSE]
    return Section(table(headings, lines))


def sat_bits() -> Section:
    limits = {(3, 2): 0.15, (3, 3): 0.5, (5, 8): 0.04, (7, 30): 0.01, (3, 3.4): 2, (3, 4): 1.25}
    recipes = (Recipe(Family.RANDOM_SAT, 5000, width=width, ratio=ratio) for width, ratio in limits)
    rows = _run(recipes, "auto")
    lines, met = [], True
    for (width, ratio), most in limits.items():
        bits, rounds, handover, ratios = (
            _column(rows, key, width=width, ratio=ratio)
            for key in ("bits", "rounds", "handover_bits", _RATIO)
        )
        met &= max(ratios) <= most
        means = (f"{mean(column):,.0f}" for column in (bits, rounds, handover))
        name = f"{width}-SAT, {ratio} clauses per variable"
        lines.append([name, *means, f"{mean(ratios):#.3g}", f"{max(ratios):#.3g}"])
    headings = ["Instance", "Bits", "Rounds", "Handover bits", "Of a handover", "Worst"]
    return Section(table(headings, lines), met)
