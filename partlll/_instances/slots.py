"""Colors that stand for something, such as the periods of a week."""

import hashlib
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from partlll._instances.identity import folded, whole_number


def slot_key(cells: Sequence[object]) -> str:
    """Case and spacing do not count, nor whether a slot stands in one cell or in several."""
    return folded(" ".join(whole_number(str(cell).strip()) for cell in cells))


@dataclass(frozen=True)
class Slots:
    """Color k is row k. No two rows have the same ``slot_key``."""

    names: tuple[str, ...]  # of the columns
    rows: tuple[tuple[str, ...], ...]
    values: tuple[Hashable, ...] = field(compare=False)  # each as a Python caller gets it
    file: str | None = field(default=None, compare=False, repr=False)

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def _colors(self) -> dict[str, int]:
        return {slot_key(row): color for color, row in enumerate(self.rows)}

    def find(self, cells: Sequence[object]) -> int | None:
        return self._colors.get(slot_key(cells))

    def spell(self, color: int) -> str:
        return " ".join(self.rows[color])

    @property
    def digest(self) -> str:
        """Two sites have the same slots if this is the same."""
        keys = "\n".join(self._colors).encode(errors="surrogatepass")
        return hashlib.sha256(keys).hexdigest()[:16]
