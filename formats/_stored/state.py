"""The shared state of a finished run, as ``replay`` prints it."""

from collections.abc import Iterator

from partlll._choices import ProblemName
from partlll._protocols.parameters import PublicParameters
from partlll._rows import Array
from partlll.formats._readers.model import format_model
from partlll.formats._readers.solutions import format_table, format_vertex_colors


def format_state(public: PublicParameters, state: Array) -> bytes | Iterator[bytes]:
    """Values of the shared variables; for edge coloring, rows of vertices and a number."""
    if not len(state) and (len(public.labels) or public.problem is not ProblemName.SAT):
        return b""  # as after a user's own protocol, whose messages we cannot read
    if public.problem is ProblemName.SAT:
        return format_model(state, public.labels)
    if public.problem is not ProblemName.EDGECOLOR:
        return format_vertex_colors(public.labels, public.lists, state)
    if not public.listed:  # a vertex is a fingerprint, or its sender's own number for it
        return "".join("\t".join(map(str, row)) + "\n" for row in state.tolist()).encode()
    vertices = [(column, public.labels) for column in state.T[:-1]]
    return format_table([*vertices, (state[:, -1] + 1, range(-1, 2**62))])
