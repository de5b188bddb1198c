"""Sections of the docs that the benchmarks own: those between a pair of marks."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure

from partlll._figures.panels import render

ROOT = Path(__file__).parent.parent
WORK = ROOT / "benchmarks" / "work"
FIGURES = ROOT / "docs" / "figures"
_PAGES = (ROOT / "docs" / "results.md", ROOT / "README.md", ROOT / "benchmarks" / "README.md")


class Section(NamedTuple):
    text: str
    met: bool = True  # its targets, which the exit status reports and the page does not show


class Unavailable(Exception):
    """A section needs files that are not there. The page then keeps what it has."""


def _pattern(name: str) -> re.Pattern[str]:
    return re.compile(rf"(<!-- {name} -->\n)(.*?)(<!-- /{name} -->)", re.DOTALL)


def publish(name: str, text: str) -> None:
    for page in _PAGES:
        page.write_text(_pattern(name).sub(lambda m: f"{m[1]}{text}\n{m[3]}", page.read_text()))


def published_rows(name: str) -> list[dict[str, str]]:
    """The table in a section of the results page, as it stands."""
    section = _pattern(name).search(_PAGES[0].read_text())
    assert section is not None
    lines = [line.strip("| ").split(" | ") for line in section[2].splitlines() if line[:2] == "| "]
    return [dict(zip(lines[0], line, strict=False)) for line in lines[1:]]


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in [headings, *rows]]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def picture(name: str, figure: Figure, description: str, *, is_in_manual: bool = True) -> str:
    folder = FIGURES if is_in_manual else ROOT / "benchmarks" / "figures"
    folder.mkdir(exist_ok=True)
    (folder / f"{name}.png").write_bytes(render(figure, "png"))
    return f"![{description}](figures/{name}.png)"
