"""Which variables of two formulas are the same, as one who holds both sees it.

Two numberings *agree* if no name has two numbers and no number two names. Variables match by name
if both files have names and the numberings do not agree. Otherwise they match by number, since the
halves of one file do share their helpers. Two sites reach the same result by messages.
"""

from collections.abc import Callable, Sequence

import numpy as np

from partlll._instances.formula import Formula, Matching
from partlll._instances.instance import Apart
from partlll._instances.names import NameLine, Names
from partlll._rows import Rows, distinct


def _agree(alice: Names, bob: Names) -> bool:
    ours, theirs = (
        dict(one.texts.items() - other.texts.items()) for one, other in ((alice, bob), (bob, alice))
    )
    return ours.keys().isdisjoint(theirs) and set(ours.values()).isdisjoint(theirs.values())


def _by_number(parts: Sequence[Formula], matching: Matching) -> Formula:
    declared = [part.declared for part in parts]
    whole = Formula.of(max(declared), Rows.join([part.given_clauses() for part in parts]))
    alice, bob = parts
    taken = {line.number for line in alice.lines}
    whole.lines = alice.lines + tuple(line for line in bob.lines if line.number not in taken)
    whole.matching = matching._replace(common=min(declared))
    return whole


def _by_name(alice: Formula, bob: Formula, names: Sequence[Names], matching: Matching) -> Formula:
    """Alice's numbers, and after them Bob's other variables that occur or have a name."""
    ours, theirs = names
    places = np.full(bob.declared, -1, np.int32)
    for name in ours.numbers.keys() & theirs.numbers.keys():
        places[theirs.numbers[name] - 1] = ours.numbers[name] - 1
    used = distinct(np.append(bob.occurring, np.array(list(theirs.texts), np.int64))) - 1
    others = used[places[used] < 0]
    places[others] = alice.declared + np.arange(len(others))
    clauses = bob.given_clauses()
    clauses = clauses.with_items(np.sign(clauses.items) * (places[np.abs(clauses.items) - 1] + 1))
    whole = Formula.of(alice.declared + len(others), Rows.join([alice.given_clauses(), clauses]))
    real, added = set(theirs.numbers.values()), []
    for merged, number in enumerate((others + 1).tolist(), alice.declared + 1):
        is_helper = number not in real
        text = theirs.texts.get(number, f"bob:{number}")
        added.append(NameLine(merged, text, is_marked=is_helper, is_helper=is_helper))
    whole.lines, whole.matching = (*alice.lines, *added), matching._replace(added=tuple(added))
    whole.apart = Apart((alice, bob), (np.arange(alice.declared, dtype=np.int32), places))
    return whole


def join_formulas(
    alice: Formula, bob: Formula, match_names: bool | None, notify: Callable[[str], None]
) -> Formula:
    """Alice's clauses, then Bob's."""
    names = ours, theirs = [part.names(forced=bool(match_names)) for part in (alice, bob)]
    common = ours.numbers.keys() & theirs.numbers.keys()
    if match_names is None:
        by_name = ours.is_full and theirs.is_full and not _agree(ours, theirs)
    else:
        by_name = match_names
    matching = Matching(by_name, len(common), ambiguous=(*ours.ambiguous, *theirs.ambiguous))
    if by_name:
        helpers = ours.helper_count + theirs.helper_count
        whole = _by_name(alice, bob, names, matching._replace(helpers=helpers))
    else:
        if match_names is None:
            is_renumbered = any(ours.numbers[name] != theirs.numbers[name] for name in common)
            matching = matching._replace(is_renumbered=is_renumbered)
        if ours.is_full or theirs.is_full:
            real = [*ours.numbers.values(), *theirs.numbers.values()]
            both = np.intersect1d(alice.occurring, bob.occurring, assume_unique=True)
            matching = matching._replace(helpers=int(np.count_nonzero(~np.isin(both, real))))
        if match_names is None and (
            ours.is_full or theirs.is_full or (ours.texts and theirs.texts)
        ):
            sure = (ours.numbers[x] for x in common if ours.numbers[x] == theirs.numbers[x])
            matching = matching._replace(sure=frozenset(sure))
        whole = _by_number((alice, bob), matching)
    whole.origins = alice.origins + bob.origins
    for notice in whole.notices():
        notify(notice)
    return whole
