"""Two real formulas at two sites, with the defaults of ``party``."""

import csv
import os
import re
import socket
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import partlll
from benchmarks.page import Section, Unavailable, table
from partlll.formats import read_cnf

_SEEDS = range(10)
_MOST_BITS, _MOST_WASTED, _MOST_OF_HANDOVER = 900, 20_000, 0.2


def at_two_sites(alice: Any, bob: Any, **options: Any) -> partlll.Result:
    """Alice's result."""
    one, other = socket.socketpair()
    with one, other, ThreadPoolExecutor() as pool, warnings.catch_warnings(action="ignore"):
        second = pool.submit(partlll.party, "bob", bob, socket=other, **options)
        result = partlll.party("alice", alice, socket=one, **options)
        second.result()
    return result


def corpus_index(*folders: str) -> list[tuple[Path, dict[str, str]]]:
    corpus = Path(os.environ.get("PARTLLL_CORPUS", ""))
    if not (corpus / "index.tsv").is_file():
        raise Unavailable("PARTLLL_CORPUS names no folder with an index.tsv")
    with (corpus / "index.tsv").open() as index:
        rows = list(csv.DictReader(index, delimiter="\t", quoting=csv.QUOTE_NONE))
    return [(corpus, row) for row in rows if row["file"].startswith(folders)]


def pairs() -> Section:
    groups: dict[str, list[tuple[bool, int, int, int]]] = {}
    for corpus, row in corpus_index("versions/"):
        files = corpus / row["file"], corpus / re.findall(r"next=(\S+)", row["facts"])[0]
        result, is_compatible = at_two_sites(*files, seed=1), row["verdict"] == "SAT"
        with warnings.catch_warnings(action="ignore"):
            whole = partlll.solve(*files, seed=1)
        is_right = [result.status, whole.status] == (
            ["solved"] * 2 if is_compatible else ["unknown", "unsatisfiable"]
        )
        run = is_right, result.bits, result.report()["setup_bits"], whole.handover_bits or 0
        names = [files[0].parent.name, "all compatible"] if is_compatible else ["incompatible"]
        for name in names:
            groups.setdefault(name, []).append(run)
    lines, met = [], True
    for name in sorted(groups, key=lambda name: ("compatible" in name, name)):
        rights, bits, setups, handovers = zip(*groups[name], strict=True)
        figures = (median(bits), max(bits), median(setups), median(handovers))
        lines.append([name, f"{sum(rights)} of {len(rights)}", *(f"{x:,.0f}" for x in figures)])
        is_cheap = (
            max(bits) <= _MOST_WASTED if name == "incompatible" else median(bits) <= _MOST_BITS
        )
        met &= all(rights) and is_cheap
    headings = ["Pairs", "As expected", "Median bits", "Most", "Median set-up", "Median handover"]
    return Section(table(headings, lines), met)


def configurations() -> Section:
    lines, met = [], True
    for corpus, row in corpus_index("applications/featuremodel/", "applications/prodconfig/"):
        if row["verdict"] != "SAT":
            continue
        formula, cells = read_cnf(corpus / row["file"]), []
        for is_split in (True, False):
            ratios = []
            for seed in _SEEDS:
                coins = np.random.default_rng(seed).random((2, len(formula)))
                masks = (coins[0] < 0.5, coins[0] >= 0.5) if is_split else coins >= 0.05
                alice, bob = map(formula.select, masks)
                result = at_two_sites(alice, bob, problem="sat", seed=seed)
                handover = partlll.solve(alice, bob, max_bits=0, cross_check=False).handover_bits
                ratios.append(result.bits / (handover or 1))
                met &= result.status == "solved" and ratios[-1] <= _MOST_OF_HANDOVER
            cells += [f"{median(ratios):.3f}", f"{max(ratios):.3f}"]
        lines.append([f"`{Path(row['file']).name.split('.cnf')[0]}`", *cells])
    headings = ["File", "Split at random", "Worst", "Each lacks 5%", "Worst"]
    return Section(table(headings, lines), met)
