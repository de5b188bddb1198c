"""Which format a text has: by its content where that is telling, else by its extension."""

import re
from collections.abc import Sequence

from partlll._choices import ProblemName
from partlll._errors import InputError
from partlll.formats._text.loading import Text, quote

CNF_FORMATS = ("cnf",)
GRAPH_FORMATS = ("edgelist", "csv", "tsv", "col", "gr", "mtx", "metis", "graphml", "gml")
HYPERGRAPH_FORMATS = ("hmetis", "pace", "lines", "hif")
FORMATS = (*CNF_FORMATS, *GRAPH_FORMATS, *HYPERGRAPH_FORMATS)
FORMATS_OF = {
    ProblemName.SAT: CNF_FORMATS,
    ProblemName.EDGECOLOR: GRAPH_FORMATS,
    ProblemName.HYPERCOLOR: HYPERGRAPH_FORMATS,
    ProblemName.LISTCOLOR: GRAPH_FORMATS,
}
_ALIASES = {"hgr": "hmetis", "snap": "edgelist", "konect": "edgelist"}

LEADING_COMMENTS = rb"(?:\s+|[#%][^\n]*)*+"
_PROBLEM_LINE = re.compile(
    rb"(?:\s+|[#%c][^\n]*)*+p[ \t]+([a-z+]{2,})[ \t]+\d+[ \t]+\d+", re.IGNORECASE
)
_BY_CONTENT = {
    rb"\s*%+MatrixMarket": "mtx",
    rb"\s*<(\?xml|graphml|!--|!DOCTYPE)": "graphml",
    LEADING_COMMENTS + rb'((creator|version)\s+("[^"]*"|\S+)\s+)*graph\s*\[': "gml",
    rb'\s*(\{\s*["}]|\[\s*[\[{\]])': "hif",
    LEADING_COMMENTS + rb"\*(vertices|network)": "Pajek",
    LEADING_COMMENTS + rb"(strict\s+)?(di)?graph\b[^\n{]*\s*\{\s*\n": "Graphviz DOT",
}
_BY_SUFFIX = {
    **{f".{name}": name for name in ("cnf", "col", "mtx", "metis", "graphml", "gml", "hif")},
    ".graph": "metis",
    ".hgr": "hmetis",
    ".hmetis": "hmetis",
    ".json": "hif",
    ".clq": "col",
    ".gr": "gr",
}
_BY_KIND = {b"cnf": "cnf", b"wcnf": "cnf", b"inccnf": "cnf", b"hs": "pace", b"htd": "pace"}


def known_format(name: str | None, offered: Sequence[str] = FORMATS) -> str | None:
    """A user's name for a format, as ``Reading`` takes it."""
    if name is None or (plain := str(name).lower()) == "dimacs":  # its header tells which kind
        return None
    if (plain := _ALIASES.get(plain, plain)) not in offered:
        raise InputError(f"unknown format {quote(name)}: use one of {', '.join(offered)}")
    return plain


def detect(text: Text) -> str | None:
    """The format, or None for bare rows of words."""
    if text.reading.format is not None:
        return text.reading.format
    if header := _PROBLEM_LINE.match(text.data):
        return _BY_KIND.get(header[1].lower(), "col")
    for pattern, name in _BY_CONTENT.items():
        if re.match(pattern, text.data, re.IGNORECASE):
            return name
    return _BY_SUFFIX.get(text.suffix)


def likely_problem(text: Text) -> ProblemName:
    name = detect(text)
    if name in CNF_FORMATS:
        return ProblemName.SAT
    return ProblemName.HYPERCOLOR if name in HYPERGRAPH_FORMATS else ProblemName.EDGECOLOR


def first_numbers(text: Text) -> list[int] | None:
    """The first line that is not a comment, if it is two to four whole numbers."""
    line = re.match(LEADING_COMMENTS + rb"(\d{1,10}(?:[ \t]+\d{1,10}){1,3})[ \t]*\n", text.data)
    return [int(word) for word in line[1].split()] if line else None
