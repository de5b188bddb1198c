"""The README's real output, and its headline figures, which repeat those of the results page."""

import subprocess

from benchmarks.page import ROOT, Section, published_rows, table
from benchmarks.processes import PARTLLL


def _demo(command: str, output: str) -> Section:
    arguments = [*PARTLLL, *command.split(), "-o", "/dev/null"]
    for _ in range(2):  # the first may compile
        run = subprocess.run(arguments, capture_output=True, cwd=ROOT, text=True)
    return Section(f"```console\n$ partlll {command} -o {output}\n{run.stdout}{run.stderr}```")


def paper_demo() -> Section:
    return _demo("solve data/sparse.cnf --split random --seed 1", "model.txt")


def edgecolor_demo() -> Section:
    return _demo("edgecolor data/network.txt --eps 0.3 --seed 1", "colors.tsv")


def _row(section: str, name: str) -> dict[str, str]:
    """The first row of a published table whose first cell starts with ``name``."""
    rows = published_rows(section)
    return next(row for row in rows if next(iter(row.values())).startswith(name))


def _bits(row: dict[str, str], column: str) -> str:
    """Without the name of the worst split."""
    return row[column].split()[0]


def _formulas() -> list[str]:
    row = _row("formulas", "Held")
    return [
        "Real formulas that we did not tune on; a random split, and clauses may be sent",
        f"{row['Decided']} decided, in a median of {row['Median']} handovers",
        f"The worst takes {row['Worst file']} handovers. Together they take "
        f"{row['Time / CaDiCaL']} times CaDiCaL's time",
    ]


def _versions() -> list[str]:
    row, clash = _row("versions", "all compatible"), _row("versions", "incompatible")
    return [
        "Two versions of a configuration model, at two sites that send no clause",
        f"{row['As expected']} compatible pairs solved, in a median of {row['Median bits']} bits; "
        f"their handover takes {row['Median handover']}",
        f"Incompatible pairs stay undecided after a median of {clash['Median bits']} bits; theirs "
        f"takes {clash['Median handover']}",
    ]


def _networks() -> list[str]:
    votes, mesh = _row("edge-networks", "`wiki-Vote"), _row("edge-networks", "`exact_020")
    worst, blind = "ε = 0.3, worst", "ε = 0.3, nothing public, worst"
    return [
        "1.3Δ edge colors for real networks, on the worst of seven splits; means of three seeds",
        f"wiki-Vote's {votes['Edges']} edges take {_bits(votes, worst)} bits if Δ, vertices and "
        f"coins are public, and {_bits(votes, blind)} if not",
        f"With Δ = {mesh['Δ']}, {mesh['Edges']} edges take {_bits(mesh, worst)} and "
        f"{_bits(mesh, blind)} bits",
    ]


def _speed() -> list[str]:
    dense, sparse, tight = (_row("rustworkx", name) for name in ("Δ = 64", "Δ = 8", "bipartite"))
    return [
        "Δ + 1 colors for a million edges of a regular graph; a random split",
        f"{dense['Speed']} rustworkx's speed at Δ = 64, and {sparse['Speed']} at Δ = 8",
        f"Δ colors for a bipartite graph take a whole handover, at {tight['Speed']} its speed",
    ]


def headlines() -> Section:
    lines = (_formulas(), _versions(), _networks(), _speed())
    return Section(table(["Task and conditions", "Result", "Where we lose"], lines))
