"""Two sites look for names that are alike, by the rules of ``_instances/likeness.py``.

Only names that stayed unmatched take part. Of the first few pairs that stay apart, each side sends
its spelling, so that both can warn of it. No other name is sent.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress, product

import numpy as np

from partlll._codes.bits import Reader, Writer
from partlll._engine.script import Script
from partlll._engine.side import AnySide, Role, Side
from partlll._engine.versions import Version
from partlll._instances.likeness import (
    EXAMPLES,
    LONGEST_EXAMPLE,
    MOST_PREFIXES,
    Forms,
    LookAlikes,
    Unmatched,
)
from partlll._protocols.difference import Common, Items, find_common, may_share
from partlll._protocols.sets import read_set, write_set
from partlll._rows import Array


def items_of(texts: Sequence[str]) -> Items:
    return Items([text.encode(errors="surrogatepass") for text in texts])


def _write_text(writer: Writer, text: str) -> None:
    data = text[:LONGEST_EXAMPLE].encode(errors="replace")
    writer.count(len(data))
    writer.fixed(int.from_bytes(data), 8 * len(data))


def _read_text(reader: Reader) -> str:
    size = reader.count(4 * LONGEST_EXAMPLE)
    return reader.fixed(8 * size).to_bytes(size).decode(errors="replace")


class _Comparison:
    """Of the forms under one choice of prefixes."""

    def __init__(self, unmatched: Callable[[AnySide], Unmatched], choice: Sequence[int]) -> None:
        self._unmatched, self._choice = unmatched, choice
        self.common: Common | None = None
        self.is_merged = np.zeros(0, np.bool_)  # for each common form

    def _forms(self, me: AnySide) -> Forms:
        rest = me.once(self._unmatched)
        return rest.forms(rest.prefixes[self._choice[me.role]])

    def items(self, me: AnySide) -> Items:
        return items_of(list(me.once(self._forms).names))

    def _found(self, me: AnySide) -> list[str]:
        assert self.common is not None
        forms = me.once(self._forms)
        found = list(compress(forms.names, self.common.mask(me.once(self.items), me.role)))
        me.once(self._unmatched).settle(forms, found)
        return found

    def names(self, me: AnySide, chosen: Array) -> list[str]:
        """This side's, for the ``chosen`` of the common forms."""
        forms = me.once(self._forms)
        return [forms.names[form][0] for form in compress(me.once(self._found), chosen)]

    def write_repeated(self, writer: Writer, me: AnySide) -> None:
        repeated, found = me.once(self._forms).repeated, me.once(self._found)
        write_set(writer, len(found), np.flatnonzero([form in repeated for form in found]))

    def write_examples(self, count: int, writer: Writer, me: AnySide) -> None:
        for name in self.names(me, ~self.is_merged)[:count]:
            _write_text(writer, name)


class LookAlikeSearch:
    """``exact`` is what the two sides' ``names`` have in common as they are spelled."""

    def __init__(
        self, names: Callable[[AnySide], Sequence[str]], exact: Callable[[AnySide], Sequence[str]]
    ) -> None:
        self._names, self._exact = names, exact
        self._fewest, self._comparisons = 0, list[_Comparison]()
        self.found = LookAlikes()

    def _unmatched(self, me: AnySide) -> Unmatched:
        return Unmatched(self._names(me), self._exact(me), self._fewest)

    def _write_prefixes(self, writer: Writer, me: AnySide) -> None:
        writer.count(len(me.once(self._unmatched).prefixes) - 1)

    def run(self, common: Common, salt: str, version: Version, *, folds: bool) -> Script[None]:
        """It starts with Alice and ends with Bob."""
        self._fewest, sizes = min(common.sizes), [size - common.count for size in common.sizes]
        if not all(sizes):
            return
        choices = []
        for _ in Role:
            choices.append(range(1 + (yield self._write_prefixes).count(MOST_PREFIXES - 1)))
        for choice in product(*choices):
            comparison = _Comparison(self._unmatched, choice)
            forms = partial(Side.once, derive=comparison.items)
            if min(sizes) > 0 and (yield from may_share(forms, salt, sizes)):
                comparison.common = found = yield from find_common(forms, salt, version)
                if found.count:
                    yield from self._settle(comparison, found.count, folds=folds)
                sizes = [size - found.count for size in sizes]

    def _settle(self, comparison: _Comparison, count: int, *, folds: bool) -> Script[None]:
        comparison.is_merged = np.full(count, folds)
        for _ in Role if folds else ():
            comparison.is_merged[read_set((yield comparison.write_repeated), count)] = False
        merged = int(comparison.is_merged.sum())
        shown, examples = min(count - merged, EXAMPLES - len(self.found.examples)), []
        for _ in Role:
            message = yield partial(comparison.write_examples, shown)
            examples.append([_read_text(message) for _ in range(shown)])
        self.found = self.found.plus(merged, count - merged, zip(*examples, strict=True))
        self._comparisons.append(comparison)

    def merged(self, me: AnySide) -> list[str]:
        """This side's names that were merged, in an order that both sides share."""
        return [name for each in self._comparisons for name in each.names(me, each.is_merged)]
