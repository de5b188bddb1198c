"""How the variables of two formulas were matched, and what the user should know of that."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from partlll._instances.instance import Facts, excerpt
from partlll._instances.likeness import LookAlikes
from partlll._instances.name_table import NameLine
from partlll._phrases import phrase

_RENUMBERED = phrase(
    "variables are matched by number, since a file has few names, yet one name has two numbers; "
    "{match_names=True} matches by the names there are"
)
NOTHING_TO_SHOW = phrase("{show_common=True} has no effect: the formulas' names were not compared")


def _quoted(names: Sequence[str]) -> str:
    return excerpt(map(repr, dict.fromkeys(names)))


class Matching(NamedTuple):
    by_name: bool
    common: int
    is_stated: bool = False  # the user listed the common variables
    folds: bool = False  # the user asked to merge names that look alike
    helpers: int | None = None  # by name they are private, and by number common
    ambiguous: Sequence[str] = ()  # names that could not be used
    operators: Sequence[str] = ()  # labels that were taken for helpers', and may be names
    alike: LookAlikes = LookAlikes()
    unmatched: Mapping[str, Sequence[str]] | None = None  # by the report's key, if asked for
    added: tuple[NameLine, ...] = ()  # Bob's variables that follow Alice's
    sure: frozenset[int] | None = None  # by number, where there are names: those named alike
    is_renumbered: bool = False  # by number, although one of a few names has two numbers

    @property
    def is_apart(self) -> bool:
        """Whether each share keeps some variables to itself, and so has numbers of its own."""
        return self.by_name or self.is_stated

    def facts(self) -> Facts:
        facts: Facts = {
            "matched_by": "name" if self.by_name else "number",
            "common_variables": self.common,
            "helper_variables": self.helpers,
        }
        if self.is_stated:
            facts["common_is_stated"] = True
        if self.alike.merged or self.alike.apart:
            facts |= {"look_alikes_merged": self.alike.merged, "look_alikes": self.alike.apart}
        return facts | {key: list(names) for key, names in (self.unmatched or {}).items()}

    def _look_alikes(self) -> str:
        examples, more = self.alike.examples, self.alike.apart - len(self.alike.examples)
        pairs = ", ".join(f"Alice's {hers!r} and Bob's {his!r}" for hers, his in examples)
        if more:
            pairs += f", and {more:,} more"
        if self.folds:
            remedy = phrase("a file has several names of that look, so none was merged")
        else:
            remedy = phrase("{fold_labels=True} merges them")
        return phrase("names look alike, but are different variables: {}; {}", pairs, remedy)

    def notices(self) -> Iterator[str]:
        if self.by_name and not self.common:
            yield "the two formulas have no name in common, so neither binds the other"
        if self.by_name and self.ambiguous:
            names = _quoted(self.ambiguous)
            yield f"names that have two numbers, or share one, match nothing: {names}"
        if self.by_name and self.operators:
            yield phrase(
                "Z3 labels its helpers with operators, so these match nothing: {}; if they are "
                "names, say with {helpers=} which ones are not",
                _quoted(self.operators),
            )
        if self.alike.apart:
            yield self._look_alikes()
        if self.is_renumbered:
            yield _RENUMBERED

    def doubt(self, joints: Callable[[], list[int]], called: Callable[[int], Hashable]) -> str:
        """What to add to "unsatisfiable". The shares meet in the ``joints`` of the refutation."""
        if self.is_apart:
            if not self.alike.merged:
                return ""
            return phrase("; {fold_labels=True} merged names that only look alike")
        if not (variables := joints()):
            return "; " + _RENUMBERED if self.is_renumbered else ""
        doubt = phrase(
            "; but variables were matched by number, and this joins the two shares through {}. If "
            "each share has variables of its own, list the common ones with {shared=}",
            excerpt(map(called, variables)),
        )
        if self.sure is not None and not self.sure.issuperset(variables):
            doubt += phrase("; if the files are separate exports, use {match_names=True}")
        return doubt
