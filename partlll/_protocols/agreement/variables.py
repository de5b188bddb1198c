"""Two sites' formulas: which variables are the same, by the rules of ``_instances/matching.py``.

No name is sent. Matched by name, the agreed variables are the common names in their sorted order,
then Alice's other variables, then Bob's. Those others are private.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from enum import IntEnum
from functools import partial
from itertools import compress

import numpy as np

from partlll._codes.bits import Writer
from partlll._codes.shape import shows_no_structure
from partlll._engine.script import Script
from partlll._engine.side import AnySide, Numbering, Role
from partlll._engine.versions import VERSIONS
from partlll._errors import PeerError
from partlll._instances.formula import Formula, Matching, Occurring
from partlll._instances.instance import Labels
from partlll._instances.names import Names
from partlll._limits import MAX_VARIABLES
from partlll._protocols.difference import Common, Items, compare, find_common
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.sets import digest, exchange_sets, read_near, write_near
from partlll._rows import Array, distinct

# Formulas say which variables occur if that leaves out most of a header as large as this.
_LARGE_HEADER, _SPARSE = 1 << 18, 4
_GLANCE_BITS = 6  # of a hash that mostly shows at once that two numberings differ


class _Naming(IntEnum):
    NONE = 0
    FEW = 1
    FULL = 2


def _items(texts: list[str]) -> Items:
    return Items([text.encode(errors="surrogatepass") for text in texts])


def _is_structured(formula: Formula) -> bool:
    """Whether the share alone is beyond the paper's condition, and does not look random."""
    share = formula.share()
    if not len(share) or not share.widths.all():
        return False
    load = int(np.bincount(share.items >> 1).max())
    is_dense = 5 * load >= 2 << min(int(share.widths.min()), 64)  # e·p·load ≥ 1
    return is_dense and not shows_no_structure(share, len(formula.labels))


class VariableAgreement(Numbering):
    def __init__(self, public: PublicParameters) -> None:
        self._public, self._choice = public, public.settings.match_names
        self._salt = str(public.seed or "")
        self._matching, self._has_names = Matching(False, 0), False
        self._common: Common | None = None  # of the real names
        self._others = [0, 0]  # by name: each party's further variables

    def agree(self) -> Script[PublicParameters]:
        by_name = bool(self._choice)
        if self._choice is None and VERSIONS[self._public.version].matches_names:
            by_name = yield from self._compare_names()
        elif by_name:
            self._common = yield from self._find(self._real_names)
        if by_name:
            self._public = yield from self._count_others()
        else:
            self._public = replace(self._public, labels=(yield from self._count_variables()))
        return replace(self._public, listed=True)

    # What one party works out from its share.

    def _names(self, own: AnySide) -> Names:
        return own.held(Formula).names(forced=bool(self._choice))

    def _real_names(self, own: AnySide) -> Items:
        return _items(list(own.once(self._names).numbers))

    def _common_numbers(self, own: AnySide) -> Array:
        """Its own numbers for the common names, in their order."""
        numbers = np.array(list(own.once(self._names).numbers.values()), np.int64)
        if self._common is None:
            return numbers[:0]
        found: Array = numbers[self._common.mask(own.once(self._real_names), own.role)]
        return found

    def _own_others(self, own: AnySide) -> Array:
        occurring: Array = own.held(Formula).occurring
        return occurring[~np.isin(occurring, own.once(self._common_numbers))]

    # The messages.

    def _find(self, derive: Callable[[AnySide], Items]) -> Script[Common]:
        return find_common(lambda own: own.once(derive), self._salt, VERSIONS[self._public.version])

    def _compare_names(self) -> Script[bool]:
        """Whether to match by name."""

        def describe(writer: Writer, me: AnySide) -> None:
            names = me.once(self._names)
            writer.flag(bool(names.texts))
            if names.texts:
                writer.flag(names.is_full)

        def numbering(bits: int, me: AnySide) -> int:
            return digest(me.once(self._common_numbers).astype("<i8").tobytes()) % (1 << bits)

        kinds = []
        for _ in Role:
            message = yield describe
            kinds.append(_Naming(1 + message.flag()) if message.flag() else _Naming.NONE)
        self._has_names = _Naming.FULL in kinds or _Naming.NONE not in kinds
        if _Naming.NONE in kinds:
            return False
        self._common = yield from self._find(self._real_names)
        if min(kinds) is _Naming.FEW:
            is_same = (yield from compare(partial(numbering, 64), 64))[1]
            self._matching = self._matching._replace(is_renumbered=not is_same)
            return False
        may_agree = (yield from compare(partial(numbering, _GLANCE_BITS), _GLANCE_BITS))[1]
        return not (may_agree and (yield from self._numberings_agree()))

    def _numberings_agree(self) -> Script[bool]:
        """They do if the lines that only one side has have no name and no number in common."""

        def lines(own: AnySide) -> Items:
            return _items(
                [f"{number} {text}" for number, text in own.once(self._names).texts.items()]
            )

        same = yield from self._find(lines)

        def rest(part: int, own: AnySide) -> Items:
            is_same = same.mask(own.once(lines), own.role)
            others = compress(own.once(self._names).texts.items(), ~is_same)
            return _items(sorted({str(line[part]) for line in others}))

        for part in (0, 1) if same.count < min(same.sizes) else ():
            if (yield from self._find(partial(rest, part))).count:
                return False
        return True

    def _count_others(self) -> Script[PublicParameters]:
        assert self._common is not None
        common, is_structured = self._common.count, False

        def describe(writer: Writer, me: AnySide) -> None:
            writer.count(len(self._own_others(me)))
            if not is_structured:
                writer.flag(_is_structured(me.held(Formula)))

        for role in Role:
            message = yield describe
            self._others[role] = message.count(max(MAX_VARIABLES - common - sum(self._others), 0))
            is_structured = is_structured or message.flag()
        self._matching, total = Matching(True, common), common + sum(self._others)
        if total > MAX_VARIABLES:
            raise PeerError("a message holds a count that is out of range")
        public = replace(self._public, labels=range(1, total + 1), is_structured=is_structured)
        if total == common:
            return public
        private = np.arange(common, total)
        return replace(
            public, private=private, private_to_alice=private[: self._others[Role.ALICE]]
        )

    def _count_variables(self) -> Script[Labels]:
        """The larger header; and if it is large and both shares leave it idle, what occurs."""
        headers: list[int] = []
        is_sparse, is_relative = True, VERSIONS[self._public.version].has_relative_header

        def describe(writer: Writer, me: AnySide) -> None:
            formula = me.held(Formula)
            if headers and is_relative:
                write_near(writer, formula.declared, headers[0])
            else:
                writer.count(formula.declared)
            if (most := max([formula.declared, *headers])) > _LARGE_HEADER:
                writer.flag(_SPARSE * len(formula.occurring) < most)

        for _ in Role:
            message = yield describe
            if headers and is_relative:
                headers.append(read_near(message, headers[0], MAX_VARIABLES))
            else:
                headers.append(message.count(MAX_VARIABLES))
            is_sparse &= max(headers) <= _LARGE_HEADER or message.flag()
        self._matching = self._matching._replace(common=min(headers))
        if (declared := max(headers)) <= _LARGE_HEADER or not is_sparse:
            return range(1, declared + 1)
        sets = yield from exchange_sets(declared, lambda own: own.held(Formula).occurring - 1)
        return Occurring((distinct(np.concatenate(sets)) + 1).astype(np.int32), declared)

    # What a party makes of the result.

    def places(self, own: AnySide) -> Array | None:
        """For each of the side's variables, the agreed one or -1; None if they are the same."""
        return own.once(self._places) if self._matching.by_name else None

    def _places(self, own: AnySide) -> Array:
        places, common = np.full(own.held(Formula).declared, -1, np.int32), self._matching.common
        places[own.once(self._common_numbers) - 1] = np.arange(common)
        others = self._own_others(own)
        places[others - 1] = common + self._others[Role.ALICE] * own.role + np.arange(len(others))
        return places

    def renumbered(self, own: AnySide) -> Formula:
        formula = own.held(Formula)
        if (places := self.places(own)) is None:
            return formula.over(self._public.labels)
        clauses = formula.given_clauses()
        literals = np.sign(clauses.items) * (places[np.abs(clauses.items) - 1] + 1)
        return Formula(self._public.labels, clauses.with_items(literals))

    def reported(self, own: AnySide) -> Formula:
        """By number, a model is over the variables of both sides."""
        matching, names = self._matching, own.once(self._names)
        labels = (
            range(1, own.held(Formula).declared + 1) if matching.by_name else self._public.labels
        )
        formula = own.held(Formula).over(labels)
        if matching.by_name or names.is_full:
            matching = matching._replace(
                helpers=names.helper_count, ambiguous=tuple(names.ambiguous)
            )
        if not matching.by_name and self._has_names:
            sure = () if matching.is_renumbered else own.once(self._common_numbers).tolist()
            matching = matching._replace(sure=frozenset(sure))
        formula.matching = matching
        return formula

    def restore(self, own: AnySide, solution: Array) -> Array:
        """A variable that is neither common nor in a clause is false."""
        if (places := self.places(own)) is None:
            return solution
        values, common = np.append(solution, np.int32(0)), self._matching.common
        values[common:] = np.maximum(values[common:], 0)  # as one that only a tautology has
        restored: Array = values[places]
        return restored

    def own_labels(self, own: AnySide) -> dict[Hashable, Hashable]:
        """Literals. The peer's private variables are numbered after this side's own."""
        if (places := self.places(own)) is None:
            return {}
        numbers = np.zeros(len(self._public.labels), np.int64)
        numbers[places[places >= 0]] = np.flatnonzero(places >= 0) + 1
        numbers[numbers == 0] = len(places) + 1 + np.arange(np.count_nonzero(numbers == 0))
        pairs = list(enumerate(numbers.tolist(), 1))
        return {sign * agreed: sign * number for agreed, number in pairs for sign in (1, -1)}

    def merged_labels(self, own: AnySide, merged: Array) -> dict[Hashable, Hashable]:
        if (places := self.places(own)) is None:
            return {}
        pairs = np.column_stack([places, merged])[places >= 0] + 1
        return dict(np.concatenate([pairs, -pairs]).tolist())
