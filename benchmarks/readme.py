"""The README's real output, and its headline figures, which repeat those of the results page."""

import re
import subprocess
import textwrap

from benchmarks.page import ROOT, Section, published_rows
from benchmarks.processes import PARTLLL


def _demo(command: str, output: str) -> Section:
    arguments = [*PARTLLL, *command.split(), "-o", "/dev/null"]
    for _ in range(2):  # the first may compile
        run = subprocess.run(arguments, capture_output=True, cwd=ROOT, text=True)
    return Section(f"```console\n$ partlll {command} -o {output}\n{run.stdout}{run.stderr}```")


def solve_demo() -> Section:
    return _demo("solve data/queens.cnf --split random --seed 1", "model.txt")


def edgecolor_demo() -> Section:
    return _demo("edgecolor data/network.txt --eps 0.3 --seed 1", "colors.tsv")


def _row(section: str, name: str) -> dict[str, str]:
    """The first row of a published table whose first cell starts with ``name``."""
    rows = published_rows(section)
    return next(row for row in rows if next(iter(row.values())).startswith(name))


def _formulas() -> str:
    tuned, fresh = _row("formulas", "Tuned"), _row("formulas", "Held")
    return (
        f"**Real formulas**, if clauses may be sent. On files that the rules were not tuned on, "
        f"{fresh['Decided']} are decided, in a median of **{fresh['Median']} of a handover's "
        f"bits**. On {fresh['Above 1.1']} of them we lose by over a tenth, and the worst costs "
        f"{fresh['Worst file']} handovers. Together they take {fresh['Time / CaDiCaL']} times as "
        f"long as with CaDiCaL. On the files used for tuning, the median is {tuned['Median']} and "
        f"the time {tuned['Time / CaDiCaL']} times CaDiCaL's."
    )


def _versions() -> str:
    row, clash = _row("versions", "all compatible"), _row("versions", "incompatible")
    return (
        "**Two versions of a real configuration model**, at two sites that send no clause. "
        f"{row['As expected']} compatible pairs are solved, in a median of **{row['Median bits']} "
        f"bits** with set-up; a handover takes {row['Median handover']}. An incompatible pair "
        f"spends up to {clash['Most']} bits and stays undecided."
    )


def _bits(row: dict[str, str], column: str) -> str:
    """Without the name of the worst split."""
    return row[column].split()[0]


def _networks() -> str:
    votes, mesh = _row("edge-networks", "`wiki-Vote"), _row("edge-networks", "`4elt")
    blind = "ε = 0.3, nothing public"
    return (
        f"**A real network.** The {votes['Edges']} edges of SNAP's wiki-Vote get 1.3Δ colors in "
        f"**{_bits(votes, 'ε = 0.3, worst')} bits** on the worst of our seven splits, if both "
        "parties know Δ, the vertices and the same random numbers. Without those it takes "
        f"{votes[f'{blind}, random']} on a random split and {_bits(votes, f'{blind}, worst')} on "
        f"the worst; a handover takes {votes['Handover']}. Low degrees cost more: a mesh with "
        f"{mesh['Edges']} edges and Δ = {mesh['Δ']} takes {mesh['ε = 0.3, random']} and "
        f"{_bits(mesh, 'ε = 0.3, worst')} bits with that knowledge."
    )


def _regular() -> str:
    known, blind = _row("edge-knowledge", "Δ, the list"), _row("edge-knowledge", "Nothing")
    return (
        "**A random regular graph** with a million edges and Δ = 64 gets 1.3Δ colors in "
        f"**{_bits(known, 'ε = 0.3, worst')} bits** on the worst split, with that knowledge. "
        f"Without it, it takes {blind['ε = 0.3, random']} on a random split and "
        f"{_bits(blind, 'ε = 0.3, worst')} on the worst. With it, Δ + 1 colors take a mean of "
        f"{known['Δ + 1, random']} bits on a random split, but {_bits(known, 'Δ + 1, worst')} on "
        "the worst."
    )


def _speed() -> str:
    dense, sparse, tight = (_row("rustworkx", name) for name in ("Δ = 64", "Δ = 8", "bipartite"))
    formula = _row("pysat", "10-SAT")
    return (
        f"**Speed.** On a random split, a million edges get Δ + 1 colors at {dense['Speed']} "
        "rustworkx's speed for "
        f"Δ = 64, and {sparse['Speed']} for Δ = 8. A bipartite graph gets Δ colors at "
        f"{tight['Speed']} its speed. A very easy formula with a million variables is solved at "
        f"{formula['Speed']} the speed of PySAT, which spends most of that time reading it."
    )


def _bullet(text: str) -> str:
    """No line breaks at a sign: one that began with "+" would start a list."""
    tied = re.sub(r" ([+=]) ", "\0\\1\0", text)
    return textwrap.fill(f"- {tied}", 100, subsequent_indent="  ").replace("\0", " ")


def headlines() -> Section:
    lines = (_formulas(), _versions(), _networks(), _regular(), _speed())
    return Section("\n".join(map(_bullet, lines)))
