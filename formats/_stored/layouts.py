"""Tables for people: plain text, Markdown and LaTeX. A user's text stays text in each."""

import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from partlll._errors import InputError


class TableStyle(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    MARKDOWN = "markdown"
    LATEX = "latex"


EXTENSIONS = {
    "": TableStyle.TABLE,
    ".txt": TableStyle.TABLE,
    ".csv": TableStyle.CSV,
    ".json": TableStyle.JSON,
    ".md": TableStyle.MARKDOWN,
    ".markdown": TableStyle.MARKDOWN,
    ".tex": TableStyle.LATEX,
}
_WIDTH = 80
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
_LATEX = str.maketrans(
    {
        **{letter: f"\\{letter}" for letter in "#$%&_{}"},
        # After the \\ that ends a row, these would be read as its options.
        **{letter: f"{{{letter}}}" for letter in "[]*"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "`": r"\textasciigrave{}",
        # pdfLaTeX stops at these, which our own notes and the names of instances use.
        "Δ": r"$\Delta$",
        "ε": r"$\varepsilon$",
        "λ": r"$\lambda$",
        "μ": r"$\mu$",
        "ξ": r"$\xi$",
        "±": r"$\pm$",
        "†": r"\dag{}",
        "−": "$-$",
        "≤": r"$\le$",
        "≥": r"$\ge$",
    }
)


def layout_of(path: Path) -> TableStyle:
    """What the extension asks for, under that of any packer."""
    suffix = Path(re.sub(r"\.(gz|bz2|xz)$", "", path.name.lower())).suffix
    if suffix not in EXTENSIONS:
        known = ", ".join(filter(None, EXTENSIONS))
        raise InputError(f"{path}: unknown extension {suffix}: use one of {known}, or give --as")
    return EXTENSIONS[suffix]


class Tabulation(NamedTuple):
    """A table. Its first ``text_columns`` are set to the left, the numbers to the right."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int
    title: str = ""
    notes: Sequence[str] = ()


def _visible(text: str) -> str:
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$#]", r"\\\g<0>", _visible(text))


def _latex_text(text: str) -> str:
    return re.sub("-(?=-)", "-{}", _visible(text).translate(_LATEX))


def _padded(sheet: Tabulation, escape: Callable[[str], str]) -> list[list[str]]:
    """The headings and the rows, escaped, with each column at one width."""
    lines = [list(map(escape, line)) for line in (sheet.headings, *sheet.rows)]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    return [
        [
            cell.ljust(width) if place < sheet.text_columns else cell.rjust(width)
            for place, (cell, width) in enumerate(zip(line, widths, strict=True))
        ]
        for line in lines
    ]


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(_visible(text), _WIDTH, break_on_hyphens=False, break_long_words=False)


def _plain(sheet: Tabulation) -> Iterator[str]:
    lines = _padded(sheet, _visible)
    gap = "  " if len("  ".join(lines[0])) <= _WIDTH else " "
    yield from _wrapped(sheet.title)
    yield from (gap.join(line).rstrip() for line in lines)
    for note in sheet.notes:
        yield from _wrapped(note)


def _markdown(sheet: Tabulation) -> Iterator[str]:
    headings, *rows = _padded(sheet, _markdown_text)
    rule = [
        "-" * (len(cell) - 1) + ("-" if place < sheet.text_columns else ":")
        for place, cell in enumerate(headings)
    ]
    if sheet.title:
        yield from (_markdown_text(sheet.title), "")
    yield from (f"| {' | '.join(line)} |" for line in (headings, rule, *rows))
    for note in sheet.notes:
        yield from ("", _markdown_text(note))


def _latex(sheet: Tabulation) -> Iterator[str]:
    """A ``tabular`` that needs no package."""
    headings, *rows = (" & ".join(line) + r" \\" for line in _padded(sheet, _latex_text))
    columns = ("l" * sheet.text_columns).ljust(len(sheet.headings), "r")
    if sheet.title:
        yield from (rf"\noindent {_latex_text(sheet.title)}", "")
    yield rf"\noindent\begin{{tabular}}{{{columns}}}"
    yield from (r"\hline", headings, r"\hline", *rows, r"\hline", r"\end{tabular}")
    for note in sheet.notes:
        yield from ("", rf"\noindent{{\footnotesize {_latex_text(note)}\par}}")
    yield r"\par\medskip"


def format_tabulations(sheets: Sequence[Tabulation], layout: TableStyle) -> str:
    lines = {TableStyle.TABLE: _plain, TableStyle.MARKDOWN: _markdown, TableStyle.LATEX: _latex}[
        layout
    ]
    return "\n".join("".join(f"{line}\n" for line in lines(sheet)) for sheet in sheets)
