"""Handover of edges. The receiver applies Vizing, and answers with one of Δ + 1 colors for each."""

import numpy as np

from partlll._codes.bits import Reader, Writer, digits_length
from partlll._codes.families import family_length, read_family, write_family
from partlll._engine.contract import Handover, PrivateParameters
from partlll._errors import PeerError
from partlll._instances.graph import find_edges, max_degree, simplify
from partlll._rows import Array, Rows
from partlll._solvers.edges.vizing import color_edges


class EdgeHandover(Handover[Array]):
    def __init__(self, vertex_count: int, degree_bound: int) -> None:
        self._vertex_count, self._color_count = vertex_count, degree_bound + 1
        self._received = np.zeros((0, 2), np.int32)
        self._colors = np.zeros(0, np.int32)
        self.least_cost = self.cost(self._received)

    def cost(self, share: Array) -> int:
        edges = family_length(Rows.of_matrix(share), self._vertex_count)
        return edges + digits_length(len(share), self._color_count)

    def write_share(self, writer: Writer, share: Array) -> None:
        write_family(writer, Rows.of_matrix(share), self._vertex_count)

    def read_share(self, reader: Reader) -> int:
        self._received = read_family(reader, self._vertex_count, range(2, 3)).items.reshape(-1, 2)
        return len(self._received)

    def write_answer(self, writer: Writer, share: Array, own: PrivateParameters) -> Array:
        union = simplify(np.concatenate([share, self._received])).edges
        if max_degree(union) >= self._color_count:
            raise PeerError("the two shares together exceed the public maximum degree")
        colors = color_edges(union, self._color_count, own.checkpoint)
        repeats = len(union) < len(share) + len(self._received)
        answer = colors[find_edges(self._received, union)] if repeats else colors[len(share) :]
        writer.digits(answer, self._color_count)
        return colors[: len(share)]

    def read_answer(self, reader: Reader) -> None:
        self._colors = reader.digits(len(self._received), self._color_count).astype(np.int32)

    def solution(self, share: Array) -> Array:
        colors: Array = self._colors[find_edges(share, self._received)]
        return colors

    def state(self) -> Array:
        return np.column_stack([self._received, self._colors])
