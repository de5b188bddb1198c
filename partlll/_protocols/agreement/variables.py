"""Two sites' formulas: which variables are the same, by the rules of ``_instances/matching.py``.

Matched by name, the agreed variables are the common names in their sorted order, then any merged
look-alikes, then Alice's other variables, then Bob's. Those others are private. The user's own list
of common variables takes the place of the names.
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
from partlll._instances.formula import Formula, Occurring
from partlll._instances.instance import Labels
from partlll._instances.judgement import NOTHING_TO_SHOW, Matching
from partlll._instances.matching import operators_in, stated_numbers
from partlll._instances.names import Names
from partlll._limits import MAX_VARIABLES
from partlll._protocols.agreement.look_alikes import LookAlikeSearch, items_of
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
        self._shared, self._folds = public.settings.shared, bool(public.settings.fold_labels)
        self._salt, self._version = str(public.seed or ""), VERSIONS[public.version]
        self._matching, self._has_names = Matching(False, 0, folds=self._folds), False
        self._common: Common | None = None  # of the real names
        self._alike = LookAlikeSearch(lambda own: list(own.once(self._names).numbers), self._exact)
        self._others = [0, 0]  # each party's further variables, if not all are common

    def agree(self) -> Script[PublicParameters]:
        if self._shared is not None:
            self._matching = Matching(bool(self._shared.names), self._shared.count, is_stated=True)
        elif self._choice:
            yield from self._find_names()
            self._matching = self._matching._replace(by_name=True)
        elif self._choice is None and self._version.matches_names:
            by_name = yield from self._compare_names()
            self._matching = self._matching._replace(by_name=by_name)
        if self._matching.is_apart:
            self._public = yield from self._count_others()
        else:
            self._public = replace(self._public, labels=(yield from self._count_variables()))
        return replace(self._public, listed=True)

    # What one party works out from its share.

    def _names(self, own: AnySide) -> Names:
        return own.held(Formula).names(forced=bool(self._choice))

    def _real_names(self, own: AnySide) -> Items:
        return items_of(list(own.once(self._names).numbers))

    def _exact(self, own: AnySide) -> list[str]:
        """The names that both sides spell alike."""
        if self._common is None:
            return []
        is_common = self._common.mask(own.once(self._real_names), own.role)
        return list(compress(own.once(self._names).numbers, is_common))

    def _common_names(self, own: AnySide) -> list[str]:
        return self._exact(own) + self._alike.merged(own)

    def _common_numbers(self, own: AnySide) -> Array:
        """Its own numbers for the common variables, in their order."""
        if self._shared is not None:
            return stated_numbers(own.held(Formula), self._shared, folds=self._folds)
        numbers = own.once(self._names).numbers
        return np.array([numbers[name] for name in self._common_names(own)], np.int64)

    def _own_others(self, own: AnySide) -> Array:
        occurring: Array = own.held(Formula).occurring
        return occurring[~np.isin(occurring, own.once(self._common_numbers))]

    # The messages.

    def _find(self, derive: Callable[[AnySide], Items]) -> Script[Common]:
        return find_common(lambda own: own.once(derive), self._salt, self._version)

    def _find_names(self) -> Script[None]:
        self._common = yield from self._find(self._real_names)
        if self._version.finds_look_alikes:
            yield from self._alike.run(self._common, self._salt, self._version, folds=self._folds)
        alike = self._alike.found
        self._matching = self._matching._replace(
            common=self._common.count + alike.merged, alike=alike
        )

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
        yield from self._find_names()
        if min(kinds) is _Naming.FEW:
            is_same = (yield from compare(partial(numbering, 64), 64))[1]
            self._matching = self._matching._replace(is_renumbered=not is_same)
            return False
        if self._matching.alike.merged:  # so a number has two names, or a name two numbers
            return True
        if self._version.finds_look_alikes and not self._matching.common:
            may_agree = yield from self._first_names_agree()
        else:
            may_agree = (yield from compare(partial(numbering, _GLANCE_BITS), _GLANCE_BITS))[1]
        return not (may_agree and (yield from self._numberings_agree()))

    def _first_names_agree(self) -> Script[bool]:
        """With no common name to go by, two names for variable 1 mostly settle the question."""

        def glance(me: AnySide) -> int:
            """0 if it has no name."""
            text = me.once(self._names).texts.get(1, "").encode(errors="surrogatepass")
            return 1 + digest(text) % ((1 << _GLANCE_BITS) - 1) if text else 0

        hers = (yield lambda writer, me: writer.fixed(glance(me), _GLANCE_BITS)).fixed(_GLANCE_BITS)
        return (yield lambda writer, me: writer.flag(not hers or glance(me) in (0, hers))).flag()

    def _numberings_agree(self) -> Script[bool]:
        """They do if the lines that only one side has have no name and no number in common."""

        def lines(own: AnySide) -> Items:
            return items_of(
                [f"{number} {text}" for number, text in own.once(self._names).texts.items()]
            )

        same = yield from self._find(lines)

        def rest(part: int, own: AnySide) -> Items:
            is_same = same.mask(own.once(lines), own.role)
            others = compress(own.once(self._names).texts.items(), ~is_same)
            return items_of(sorted({str(line[part]) for line in others}))

        for part in (0, 1) if same.count < min(same.sizes) else ():
            if (yield from self._find(partial(rest, part))).count:
                return False
        return True

    def _count_others(self) -> Script[PublicParameters]:
        common, is_structured = self._matching.common, False

        def describe(writer: Writer, me: AnySide) -> None:
            writer.count(len(self._own_others(me)))
            if not is_structured:
                writer.flag(_is_structured(me.held(Formula)))

        for role in Role:
            message = yield describe
            self._others[role] = message.count(max(MAX_VARIABLES - common - sum(self._others), 0))
            is_structured = is_structured or message.flag()
        total = common + sum(self._others)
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
        is_sparse, is_relative = True, self._version.has_relative_header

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
        return own.once(self._places) if self._matching.is_apart else None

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
        formula = own.held(Formula)
        formula = formula.over(formula.labels if matching.is_apart else self._public.labels)
        if not matching.is_stated and (matching.by_name or names.is_full):
            matching = matching._replace(
                helpers=names.helper_count,
                ambiguous=names.ambiguous,
                operators=operators_in(formula),
            )
        if not matching.is_apart and self._has_names:
            sure = () if matching.is_renumbered else own.once(self._common_numbers).tolist()
            matching = matching._replace(sure=frozenset(sure))
        if self._public.settings.show_common and self._common is not None:
            lacking = sorted(names.numbers.keys() - self._common_names(own))
            matching = matching._replace(unmatched={"peer_lacks": lacking})
        formula.matching = matching
        return formula

    def notices(self, own: AnySide) -> list[str]:
        is_idle = self._public.settings.show_common and self._common is None
        return [NOTHING_TO_SHOW] if is_idle else []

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
