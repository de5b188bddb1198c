"""Which format a text has: by its content where that is telling, else by its extension."""

import re
from collections.abc import Sequence

from partlll._choices import ProblemName
from partlll._errors import InputError
from partlll._phrases import phrase
from partlll.formats._readers.graph6 import is_graph6
from partlll.formats._readers.hif import is_hif
from partlll.formats._text.loading import LEADING_COMMENTS, Text
from partlll.formats._text.names import CNF_FORMATS, GRAPH_FORMATS, HYPERGRAPH_FORMATS

_PROBLEM_LINE = re.compile(
    rb"(?:\s+|[#%c][^\n]*)*+p[ \t]+([a-z+]{2,})[ \t]+\d+[ \t]+\d+", re.IGNORECASE
)
_XML_PROLOG = rb"(?:\s+|<\?[^>]*>|<!--(?s:.*?)-->|<!DOCTYPE[^>]*>)*+"
_C_COMMENTS = rb"(?:\s+|(?:[#%]|//)[^\n]*|/\*(?s:.*?)\*/)*+"
_ATOM = rb"[^\s(),\"]++ ?\([^(),]*+"
_CLAUSE = rb"(?:(?:-?[1-9]\d* +)++0 *\n)"
_FEATURE_MODELS = {
    "FeatureIDE XML": _XML_PROLOG + rb"<(extended)?featureModel\b",
    "SXFM": _XML_PROLOG + rb"<feature_model\b",
    "UVL": _C_COMMENTS
    + rb"(namespace \S+\s+|(imports|include)[ \t]*\n(?:[ \t][^\n]*\n|\n)++)*features[ \t]*\n+[ \t]",
}
# Formats that are not read have capitals. They are named so that they do not pass for edge lists.
_BY_CONTENT = {
    rb"\s*%+MatrixMarket": "mtx",
    rb"(?:\s++|c[^\n]*+)*+p[ \t]+inccnf\b": "cnf",  # the one header without counts
    rb"% partlll generate hypergraph ": "hmetis",
    rb"%\s*(bip|a?sym)\b": "konect",
    rb"#[^\n]*\n# GMT [^\n]*\n": "adjlist",  # as NetworkX begins one
    _XML_PROLOG + rb"<(\w+:)?gexf\b": "gexf",
    _XML_PROLOG + rb"<(\w+:)?graphml\b": "graphml",
    **{pattern: name for name, pattern in _FEATURE_MODELS.items()},
    rb"\s*<(\?xml|!--|!DOCTYPE)": "graphml",  # whose reader says what else it is
    rb"\s*<(html|table|graph)[\s>]": "XML or HTML",
    rb'(\s+|[#%].*|(creator|version|comment)\s+("[^"]*"|\S+))*+graph\s*\[': "gml",
    rb'\s*(\{\s*("[^"\n]*"\s*:|\})|\[\s*[\[{\]])': "json",
    rb"\s*(\[\s*\(|\{\s*('[^'\n]*'|\d+)\s*:\s*[\[{(])": "json",  # as Python prints it
    rb"(\d+ [^\d\s][^\n]*\n)++#\n\d+ \d+\s": "Trivial Graph Format",
    LEADING_COMMENTS + rb"\*(vertices|network|partition|vector|description)\b": "pajek",
    rb">>(graph|sparse)6<<": "graph6",
    _C_COMMENTS + rb"(strict\s+)?(di)?graph(\s+(\"[^\"]*\"|\w+))?\s*\{(?!\}\n.|')": "Graphviz DOT",
    _C_COMMENTS + rb"(graph|flowchart) (?-i:TD|TB|LR|RL|BT);?\n": "Mermaid",
    rb"\s*nodedef>": "GDF",
    LEADING_COMMENTS + rb"LEDA\.GRAPH": "LEDA",
    rb"\s*dl[\s,]+n[rc]?\s*=": "UCINET DL",
    rb"\s*\*(node|tie) (data|properties)": "Netdraw VNA",
    rb"\s*\(tlp\b": "Tulip",
    rb"t [#\d][^\n]*\nv \d+ \w": "gSpan",
    rb"(?=[\d\s]{0,200}-)(%b{50}|%b{2,}\s*\Z)" % (_CLAUSE, _CLAUSE): "cnf",  # with no header
    rb"33D32945 STP": "SteinLib STP",
    rb"\s*NAME ?:[^\n]*\n(COMMENT|TYPE) ?:": "TSPLIB",
    _C_COMMENTS
    + rb"(%b\)\s*,\s*){0,50}%b(,[^()]*+\)\s*?([,.\n]|\Z)|\)\s*\.\s*\Z)"
    % (_ATOM, _ATOM): "hyperbench",
}
_BY_SUFFIX = {
    **{f".{name}": name for name in ("cnf", "col", "gr", "mtx", "metis", "adjlist", "sif")},
    **{f".{name}": name for name in ("graphml", "gexf", "gml", "json", "hif", "hmetis")},
    ".wcnf": "cnf",  # whose reader refuses it by name
    ".icnf": "cnf",
    ".graph": "metis",
    ".hgr": "hmetis",
    ".clq": "col",
    ".paj": "pajek",
    **dict.fromkeys((".g6", ".s6"), "graph6"),
    **dict.fromkeys((".dot", ".gv"), "Graphviz DOT"),
    ".tgf": "Trivial Graph Format",
    ".lgl": "LGL",
    ".uvl": "UVL",
    **dict.fromkeys((".yaml", ".yml"), "YAML"),
}
_BY_KIND = {b"cnf": "cnf", b"wcnf": "cnf", b"inccnf": "cnf", b"hs": "pace", b"htd": "pace"}


def _by_content(data: bytes) -> str | None:
    if header := _PROBLEM_LINE.match(data):
        kind = header[1].lower()
        return _BY_KIND.get(kind, "gr" if kind in (b"tw", b"ds", b"td", b"ocr") else "col")
    found = (name for pattern, name in _BY_CONTENT.items() if re.match(pattern, data, re.I))
    return next(found, None)


def detect(text: Text) -> str | None:
    """The format, or None for bare rows of words."""
    if text.reading.format:
        return text.reading.format
    if (name := _by_content(text.data)) and is_graph6(text):  # whose letters may spell anything
        return "graph6"
    if name is None or (name == "konect" and _BY_SUFFIX.get(text.suffix) == "metis"):
        name = _BY_SUFFIX.get(text.suffix)
    return "hif" if name == "json" and is_hif(text) else name


def likely_problem(text: Text) -> ProblemName:
    name = detect(text)
    if name in CNF_FORMATS or name in _FEATURE_MODELS:
        return ProblemName.SAT
    is_hypergraph = name in HYPERGRAPH_FORMATS and name not in GRAPH_FORMATS
    return ProblemName.HYPERCOLOR if is_hypergraph else ProblemName.EDGECOLOR


def check_not_feature_model(text: Text) -> None:
    if (name := detect(text)) in _FEATURE_MODELS:
        cause = f"this is a feature model in {name}, which is not read"
        raise text.error(None, f"{cause}; export it as DIMACS, as FeatureIDE and flamapy can")


def not_read(text: Text, name: str, what: str, offered: Sequence[str]) -> InputError:
    cause = f"its format is {name}, which is not read as {what}"
    return text.error(None, phrase("{}; {format=} takes {}", cause, ", ".join(offered)))


def first_numbers(text: Text) -> list[int] | None:
    """The first line that is not a comment, if it is two to four whole numbers."""
    line = re.match(LEADING_COMMENTS + rb"(\d{1,10}(?:[ \t]+\d{1,10}){1,3})[ \t]*\n", text.data)
    return [int(word) for word in line[1].split()] if line else None
