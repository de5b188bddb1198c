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


def _networks() -> str:
    votes, mesh = _row("edge-networks", "`wiki-Vote"), _row("edge-networks", "`4elt")
    known, blind = "Δ + 1, `random`", "ε = 0.3, nothing public"
    return (
        f"**A real network.** The {votes['Edges']} edges of SNAP's wiki-Vote get Δ + 1 colors in "
        f"**{votes[known]} bits**, if both parties know Δ, the vertices and the same random "
        f"numbers. Without those, and with 30% more colors, it takes {votes[blind]}; a handover "
        f"takes {votes['Handover']}. Low degrees cost more: a mesh with {mesh['Edges']} edges and "
        f"Δ = {mesh['Δ']} takes {mesh[known]} and {mesh[blind]} bits."
    )


def _regular() -> str:
    known, blind = _row("edge-knowledge", "Δ, the list"), _row("edge-knowledge", "Nothing")
    sparse = _row("edge-bits", "8")
    return (
        "**A random regular graph** with a million edges and Δ = 64 gets Δ + 1 colors in "
        f"**{known['Bits, Δ + 1']} bits** with that common knowledge, and in "
        f"{blind['Bits, Δ + 1']} without. At Δ = 8, even {sparse['Edges']} edges take "
        f"{sparse['Bits']} bits with it."
    )


def _speed() -> str:
    dense, sparse, tight = (_row("rustworkx", name) for name in ("Δ = 64", "Δ = 8", "bipartite"))
    formula = _row("pysat", "10-SAT")
    return (
        f"**Speed.** A million edges get Δ + 1 colors at {dense['Speed']} rustworkx's speed for "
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
