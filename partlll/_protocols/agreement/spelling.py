"""How two sites compare labels that neither can show the other.

Two files fold their labels: a wrong merge costs colors, where a missed one books someone twice.
But where one file itself tells apart labels that fold alike, both sides keep that *group* exact.
Its fingerprint is long, since a chance match would keep two spellings of one label apart.
"""

import hashlib
from collections.abc import Hashable, Iterator

from partlll._choices import EDGES
from partlll._codes.bits import Reader, Writer
from partlll._engine.script import Script
from partlll._engine.side import AnySide, Role
from partlll._engine.versions import VERSIONS
from partlll._errors import InputError
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.folding import label_kinds
from partlll._instances.identity import (
    are_numbers,
    bare,
    composed,
    folded,
    keyed,
    label_key,
    look_alikes,
    value_key,
)
from partlll._instances.instance import Facts, Instance, Labels, first_dozen
from partlll._instances.joining import HALF_NAMED, are_crossed, side_names, with_sides_swapped
from partlll._instances.list_coloring import ListColoring
from partlll._protocols.parameters import PublicParameters

_GROUP_BITS, _COLUMN_BITS = 64, 24
# With more groups than these, case matters in a file: so many, and one for every so many labels.
_FEW_GROUPS, _LABELS_PER_GROUP, _MOST_GROUPS = 8, 10, 1000


def _fingerprint(text: str, bits: int) -> int:
    digest = hashlib.blake2b(text.encode(errors="surrogatepass"), digest_size=bits // 8)
    return int.from_bytes(digest.digest(), "big")


def _group_of(label: Hashable) -> int:
    return _fingerprint(folded(str(label)), _GROUP_BITS)


def _groups(own: AnySide) -> list[int] | None:
    """None if there are many."""
    groups = {
        _group_of(labels[group[0]])
        for labels in label_kinds(own.instance)
        for group in look_alikes(labels, lambda given: folded(str(given)))
    }
    most = max(_FEW_GROUPS, len(own.instance.labels) // _LABELS_PER_GROUP)
    return sorted(groups) if len(groups) <= min(most, _MOST_GROUPS) else None


def _columns(own: AnySide) -> list[int]:
    return [_fingerprint(name, _COLUMN_BITS) for name in side_names(own.held(EdgeColoring))]


def compares_spelling(public: PublicParameters) -> bool:
    is_open = not public.listed or (public.settings.bipartite and public.problem in EDGES)
    return VERSIONS[public.version].compares_spelling and is_open and not public.is_aligned


def check_distinct(instance: Instance) -> None:
    """Python's 1 and "1" are two vertices, but only text can travel."""
    for labels in () if instance.origins else label_kinds(instance):
        for spelled in () if isinstance(labels, range) else (labels, keyed(labels, value_key)):
            if len(set(map(label_key, spelled))) < len(labels):
                raise InputError(
                    "two sites match labels by their text, and two of ours have the same"
                )


class Spelling:
    """Public. Until ``agree`` has run, labels are taken as they are."""

    def __init__(self, public: PublicParameters) -> None:
        self._settings, self._is_listed = public.settings, public.listed
        self._files: list[bool] = []  # whether each side reads one
        self.folds = False
        self._exact: set[int] = set()
        self._has_many = False
        self._columns: list[int] = []  # Alice's
        self.crossed: bool | None = None
        self._is_half_named = False  # only one of the two columns' names is common

    def agree(self) -> Script[None]:
        self.folds = self._settings.fold_labels is None and not self._is_listed
        for role in Role:
            self._read((yield self._write), role)

    def _write(self, writer: Writer, own: AnySide) -> None:
        writer.flag(is_file := bool(own.instance.origins))
        if self.folds and is_file:
            groups = _groups(own)
            writer.count(0 if groups == [] else 1 + len(groups or ()))
            for group in groups or ():
                writer.fixed(group, _GROUP_BITS)
        if self._settings.bipartite and own.role is Role.ALICE:
            writer.flag(bool(columns := _columns(own)))
            for column in columns:
                writer.fixed(column, _COLUMN_BITS)
        elif self._columns:
            crossed = are_crossed(self._columns, columns := _columns(own))
            writer.fixed([None, False, True].index(crossed), 2)
            writer.flag(len({*self._columns} & {*columns}) == 1)

    def _read(self, reader: Reader, role: Role) -> None:
        self._files.append(reader.flag())
        self.folds &= self._files[-1]
        if self.folds and (count := reader.count(_MOST_GROUPS + 1)):
            self._exact |= {reader.fixed(_GROUP_BITS) for _ in range(count - 1)}
            self.folds, self._has_many = count > 1, count == 1
        if self._settings.bipartite and role is Role.ALICE:
            self._columns = [reader.fixed(_COLUMN_BITS) for _ in range(2)] if reader.flag() else []
        elif self._columns:
            self.crossed = {1: False, 2: True}.get(reader.fixed(2))
            self._is_half_named = reader.flag()

    def _folded_key(self, given: Hashable) -> str:
        is_exact = self._exact and _group_of(given) in self._exact
        return composed(str(given)) if is_exact else folded(str(given))

    def _respelled(self, labels: Labels, role: Role) -> Labels:
        if self._files and not are_numbers(labels):
            if self.folds:
                return keyed(labels, self._folded_key)
            if not any(self._files):
                return keyed(labels, value_key)
            if not self._files[role]:  # as the peer's file would have it, unless that merges two
                written = keyed(labels, lambda given: composed(str(given)))
                return written if len(set(map(label_key, written))) == len(labels) else labels
        return labels

    def exact(self, own: AnySide) -> Labels:
        """This side's vertices, as they would be compared with no folding."""
        labels = own.instance.labels
        labels = labels if self.folds else self._respelled(labels, own.role)
        return with_sides_swapped(labels) if self.crossed and own.role else labels

    def vertices(self, own: AnySide) -> Labels:
        """This side's, so that ``label_key`` gives what the peer's does."""
        return self._respelled(self.exact(own), own.role) if self.folds else self.exact(own)

    def colors(self, own: AnySide) -> Labels:
        return self._respelled(own.held(ListColoring).lists.names, own.role)

    def facts(self) -> Facts:
        if not self._files:
            return {}
        facts = {"labels": "folded" if self.folds or self._settings.fold_labels else "exact"}
        if self._settings.bipartite:
            facts["sides_matched_by"] = "position" if self.crossed is None else "name"
        return facts

    def notices(self, own: AnySide) -> Iterator[str]:
        if self._is_half_named:
            yield HALF_NAMED
        if self._has_many:
            yield "case or spacing tells many labels apart in one file, so none is folded"
        elif self.folds and self._exact:
            labels = (label for kind in label_kinds(own.instance) for label in kind)
            kept = [repr(str(bare(x))[:40]) for x in labels if _group_of(x) in self._exact]
            if kept:
                cause = "one file has look-alikes of these, so both sides must spell them alike"
                yield f"{cause}: {', '.join(first_dozen(kept))}"
