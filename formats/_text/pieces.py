"""Cutting a large text at line ends, so that several cores can scan it."""

from collections.abc import Iterator

import numpy as np

from partlll._rows import Array

_PIECE = 1 << 23


def pieces(data: bytes, start: int = 0) -> Iterator[tuple[int, Array]]:
    """Where each piece starts, and its bytes. Every piece ends in a newline."""
    while start < len(data):
        end = data.find(b"\n", start + _PIECE) + 1 or len(data)
        if data[end - 1] == ord("\n"):
            yield start, np.frombuffer(data, np.uint8, end - start, start)
        else:
            yield start, np.frombuffer(data[start:] + b"\n", np.uint8)
        start = end


def drain(parts: list[Array], dtype: type) -> Array:
    """Concatenate, emptying ``parts`` on the way so that memory is not held twice."""
    whole: Array = np.empty(sum(map(len, parts)), dtype)
    end = len(whole)
    while parts:
        part = parts.pop()
        whole[end - len(part) : end] = part
        end -= len(part)
    return whole
