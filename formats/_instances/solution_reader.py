"""Solutions to be checked, ours or another solver's."""

import re
from collections.abc import Sequence

import numpy as np

from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.formula import Formula
from partlll._instances.graph import find_edges
from partlll._instances.instance import Instance, Labels
from partlll._instances.list_coloring import ListColoring
from partlll._rows import Array
from partlll.formats._text.delimited import read_cells
from partlll.formats._text.loading import Text, quote
from partlll.formats._text.tokens import Tokens


def _parse_model(text: Text, variable_count: int) -> tuple[Array, Array]:
    """From competition output, MiniSat's result file, or bare literals."""
    literals: list[int] = []
    lines = text.data.lower().split(b"\n")
    tagged = any(line.split(None, 1)[:1] == [b"v"] for line in lines)
    for number, line in enumerate(lines, 1):
        words = line.split()
        if re.fullmatch(rb"(s )?(unsat(isfiable)?|unknown|indet(erminate)?)", b" ".join(words)):
            raise text.error(number, f"it says {quote(line.strip().upper())}, and holds no model")
        if tagged and words[:1] != [b"v"]:
            continue
        if not words or words[0][:1] in b"cs":
            continue
        try:
            row = [int(word) for word in words[tagged:]]
        except ValueError:
            raise text.error(number, f"expected literals, found {quote(line)}") from None
        if row and (highest := max(map(abs, row))) > variable_count:
            raise text.error(number, f"the formula has no variable {quote(highest)}")
        literals += row
    if not literals:
        raise text.error(None, "it holds no model")
    signed = np.array(literals, np.int64)
    signed = signed[signed != 0]
    return np.abs(signed) - 1, (signed > 0).astype(np.int32)


def _look_up(tokens: Tokens, columns: tuple[int, ...], labels: Labels, what: str) -> Array:
    rows, words = tokens.columns(columns, "a label and a color").labels()
    if isinstance(labels, range):
        numbers = [int(word) if re.fullmatch(r"0|[1-9]\d{0,17}", word) else -1 for word in words]
        found = [number - labels.start if number in labels else -1 for number in numbers]
    else:
        places = {str(label).strip(): place for place, label in enumerate(labels)}
        found = [places.get(word, -1) for word in words]
    items: Array = np.array(found, np.int32)[rows.items]
    if (items < 0).any():
        place = int(np.argmax(items < 0))
        raise tokens.error(rows.row_of(place), f"{quote(words[rows.items[place]])} is not {what}")
    return items


def _parse_colors(text: Text, instance: Instance) -> tuple[Array, Array]:
    """Which edges or vertices a file colors, and how."""
    if b"\t" in text.data and re.search(rb'[ "#%]', text.data):
        # Labels may hold spaces or start with '#', so only a line without tabs is a comment.
        data = re.sub(rb"(?m)^# [^\t\n]*$", b"", text.data)
        tokens = Tokens.of_cells(
            text, *read_cells(Text(text.name, data, text.reading), "\t", comments=False)
        )
    else:
        tokens = Tokens.of_words(text)
    width = 3 if isinstance(instance, EdgeColoring) else 2
    if (odd := np.flatnonzero(tokens.rows.widths != width)).size:
        form = "U, V and COLOR" if width == 3 else "VERTEX and COLOR"
        raise tokens.error(odd[0], f"expected {form}; is --problem {instance.name} what you meant?")
    vertices = _look_up(tokens, tuple(range(width - 1)), instance.labels, "a vertex")
    if not isinstance(instance, EdgeColoring):
        names = instance.lists.names if isinstance(instance, ListColoring) else range(2)
        return vertices, _look_up(tokens, (1,), names, "an allowed color")
    edges = find_edges(vertices.reshape(-1, 2), instance.edges)
    if (edges < 0).any():
        raise tokens.error(int(np.argmax(edges < 0)), "the graph has no such edge")
    return edges, _look_up(tokens, (2,), range(2**31), "a color, a whole number from 0")


def parse_solution(texts: Sequence[Text], instance: Instance) -> Array:
    """The solution that ``texts`` give together, with -1 where they give none."""
    is_edges = isinstance(instance, EdgeColoring)
    solution = np.full(len(instance) if is_edges else len(instance.labels), -1, np.int32)
    for text in texts:
        if isinstance(instance, Formula):
            places, values = _parse_model(text, len(solution))
        else:
            places, values = _parse_colors(text, instance)
        earlier = solution[places]
        solution[places] = values
        twice = (solution[places] != values) | ((earlier >= 0) & (earlier != values))
        if twice.any():
            place = places[np.argmax(twice)]
            name = (
                instance.edges[place] if isinstance(instance, EdgeColoring) else np.array([place])
            )
            raise text.error(None, f"{instance.mention(name)} is given two different values")
    return solution
