"""Records in JSON as a table, such as ``{"matches": [{"team1": "Ash", "team2": "Elm"}]}``."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from partlll._errors import InputError
from partlll._instances.graph import Graph
from partlll.formats._readers.edgelist import parse_edge_list
from partlll.formats._readers.json_graphs import parse_json_graph, read_document
from partlll.formats._text.loading import Text, decode
from partlll.formats._text.quoting import quoted

_DEEPEST = 5
_GRAPH_KEY = re.compile(rb"""["'](nodes|links|edges|adjacency|elements)["']\s*:""")


def _cells(value: Any, name: str = "") -> Iterator[tuple[str, str]]:
    """A member of a member is a column such as ``team1.name``."""
    if isinstance(value, dict) and name.count(".") < _DEEPEST:
        for key, member in value.items():
            yield from _cells(member, f"{name}.{key}" if name else key)
    elif value is not None:
        yield name, " ".join((value if isinstance(value, str) else json.dumps(value)).splitlines())


def _gather(value: Any, path: tuple[str, ...], lists: dict[tuple[str, ...], list[Any]]) -> None:
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        lists.setdefault(path, []).extend(value)
        for item in value:
            _gather(item, path, lists)
    elif isinstance(value, dict) and len(path) < _DEEPEST:
        for key, member in value.items():
            _gather(member, (*path, key), lists)


def _as_table(text: Text, document: Any) -> Graph | None:
    """None unless the document has one list of records, or one with the columns asked for."""
    lists: dict[tuple[str, ...], list[Any]] = {}
    _gather(document, (), lists)
    tables = [[dict(_cells(record)) for record in records] for records in lists.values()]
    wanted = {str(name) for name in text.reading.columns or () if not str(name).isdecimal()}
    tables = [rows for rows in tables if wanted <= {name for row in rows for name in row}] or tables
    if len(tables) != 1:
        return None
    names = list(dict.fromkeys(name for row in tables[0] for name in row))
    if len(names) < 2:
        return None
    lines = [names, *([row.get(name, "") for name in names] for row in tables[0])]
    data = "".join(",".join(map(quoted, line)) + "\n" for line in lines).encode()
    reading = text.reading.but(format="csv", header=True)
    graph = parse_edge_list(decode(f"{text.name}, as a table", data, reading), ",")
    return replace(graph, origins=(replace(graph.origins[0], file=text.name, format="json"),))


def parse_json(text: Text) -> Graph:
    """A graph in its own right, unless the user names columns or it holds records alone."""
    document, has_graph_key = read_document(text), _GRAPH_KEY.search(text.data) is not None
    is_table = text.reading.needs_table or text.reading.annotate
    if not is_table and not has_graph_key and isinstance(document, dict):
        is_table = sum(isinstance(member, list | dict) for member in document.values()) == 1
    if is_table and (graph := _as_table(text, document)) is not None:
        return graph
    try:
        return parse_json_graph(text, document)
    except InputError:
        if has_graph_key or (graph := _as_table(text, document)) is None:
            raise
        return graph
