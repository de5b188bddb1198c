"""Which variables of two formulas are the same, as one who holds both sees it.

The user may list them. Otherwise they match by name if both files have names and the numberings do
not agree. Two numberings *agree* if no name has two numbers and no number two names. In all other
cases they match by number, since the halves of one file do share their helpers.

Two sites reach the same result by messages.
"""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from partlll._errors import InputError
from partlll._instances.formula import Formula
from partlll._instances.instance import Apart
from partlll._instances.judgement import NOTHING_TO_SHOW, Matching
from partlll._instances.likeness import LookAlikes, Unmatched, form_of, prefixes_of
from partlll._instances.name_table import OPERATORS, NameLine, unread_table
from partlll._instances.names import Names
from partlll._phrases import phrase
from partlll._rows import Array, Rows, distinct
from partlll._sameness import Sameness
from partlll._shared_list import SharedList

Notify = Callable[[str], None]


def operators_in(formula: Formula) -> list[str]:
    labels = {line.text for line in formula.lines if line.is_helper and not line.is_marked}
    return sorted(filter(OPERATORS.fullmatch, labels))


def unread_names(formula: Formula) -> list[str]:
    """Its comments that seem to be a table of names, in a form that we cannot read."""
    is_read = formula.names().is_full
    return [] if is_read else unread_table(formula.comments, formula.occurring)


def unread_notice(formula: Formula, table: Sequence[str]) -> str:
    return phrase(
        "{}comments such as {!r} seem to name the variables, in a form that we do not know, and "
        "are not used to match them; {names=} says how to read them",
        formula.file_prefix,
        table[0][:60],
    )


def _numbers_by_name(formula: Formula, names: Sequence[str], *, folds: bool) -> list[int]:
    """A helper's label will do too, if no other variable has it."""
    table = formula.names(forced=True)
    exact: dict[str, set[int]] = {}
    for number, text in table.texts.items():
        exact.setdefault(text, set()).add(number)
    alike: dict[str, set[int]] = {}
    for prefix in prefixes_of(table.numbers) if folds else ():
        for text, number in table.numbers.items():
            alike.setdefault(form_of(text, prefix), set()).add(number)
    numbers: list[int] = []
    for name in names:
        found = exact.get(name) or alike.get(form_of(name), set())
        if len(found) != 1:
            how_many = "several variables here have" if found else "no variable here has"
            cause = "{}{shared} lists {!r}, but {} that name"
            raise InputError(phrase(cause, formula.file_prefix, name[:60], how_many))
        numbers += found
    return numbers


def stated_numbers(formula: Formula, shared: SharedList, *, folds: bool) -> Array:
    """The formula's own numbers for the variables of the user's list, in the list's order."""
    named = np.array(_numbers_by_name(formula, shared.names, folds=folds), np.int64)
    numbers = np.concatenate([*(np.arange(x.start, x.stop) for x in shared.ranges), named])
    if len(distinct(numbers)) < len(numbers):
        cause = "{}{shared} lists one variable twice, by two names or by name and number"
        raise InputError(phrase(cause, formula.file_prefix))
    return numbers


def _agree(alice: Names, bob: Names) -> bool:
    ours, theirs = (
        dict(one.texts.items() - other.texts.items()) for one, other in ((alice, bob), (bob, alice))
    )
    return ours.keys().isdisjoint(theirs) and set(ours.values()).isdisjoint(theirs.values())


def _paired_names(alice: Names, bob: Names, *, folds: bool) -> tuple[dict[str, str], LookAlikes]:
    """Bob's name for each of Alice's that he has too."""
    pairs = {name: name for name in alice.numbers if name in bob.numbers}
    alike, fewest = LookAlikes(), min(len(alice.numbers), len(bob.numbers))
    if len(pairs) == fewest:
        return pairs, alike
    rests = [Unmatched(names.numbers, pairs, fewest) for names in (alice, bob)]
    for prefixes in product(*(rest.prefixes for rest in rests)):
        forms = ours, theirs = list(map(Unmatched.forms, rests, prefixes))
        found = [form for form in ours.names if form in theirs.names]
        merged, apart = list[tuple[str, str]](), list[tuple[str, str]]()
        for form in found:
            may_merge = folds and form not in ours.repeated and form not in theirs.repeated
            (merged if may_merge else apart).append((ours.names[form][0], theirs.names[form][0]))
        pairs.update(merged)
        alike = alike.plus(len(merged), len(apart), apart)
        for rest, own in zip(rests, forms, strict=True):
            rest.settle(own, found)
    return pairs, alike


def _together(parts: Sequence[Formula], matching: Matching) -> Formula:
    declared = [part.declared for part in parts]
    whole = Formula.of(max(declared), Rows.join([part.given_clauses() for part in parts]))
    alice, bob = parts
    taken = {line.number for line in alice.lines}
    whole.lines = alice.lines + tuple(line for line in bob.lines if line.number not in taken)
    whole.matching = matching._replace(common=min(declared))
    return whole


def _apart(
    alice: Formula, bob: Formula, common: Sequence[Array], theirs: Names, matching: Matching
) -> Formula:
    """Alice's numbers, and after them Bob's other variables that occur or have a name.

    ``common`` has her numbers and his for the common variables. ``theirs`` are his names.
    """
    places = np.full(bob.declared, -1, np.int32)
    places[common[1] - 1] = common[0] - 1
    used = distinct(np.append(bob.occurring, np.array(list(theirs.texts), np.int64))) - 1
    others = used[places[used] < 0]
    places[others] = alice.declared + np.arange(len(others))
    clauses = bob.given_clauses()
    clauses = clauses.with_items(np.sign(clauses.items) * (places[np.abs(clauses.items) - 1] + 1))
    whole = Formula.of(alice.declared + len(others), Rows.join([alice.given_clauses(), clauses]))
    # A name that both have and that is not common would stand for two variables.
    hers = {line.text for line in alice.lines if not line.is_helper}
    real, added = {number for name, number in theirs.numbers.items() if name not in hers}, []
    for merged, number in enumerate((others + 1).tolist(), alice.declared + 1):
        is_helper = number not in real
        text = theirs.texts.get(number, f"bob:{number}")
        added.append(NameLine(merged, text, is_marked=is_helper, is_helper=is_helper))
    whole.lines, whole.matching = (*alice.lines, *added), matching._replace(added=tuple(added))
    whole.apart = Apart((alice, bob), (np.arange(alice.declared, dtype=np.int32), places))
    return whole


def _as_stated(
    alice: Formula, bob: Formula, shared: SharedList, folds: bool, notify: Notify
) -> Formula:
    common = [stated_numbers(part, shared, folds=folds) for part in (alice, bob)]
    ours, theirs = (part.names(forced=bool(shared.names)) for part in (alice, bob))
    hers, his = ours.texts, theirs.texts
    for number in sorted(hers.keys() & his.keys()):
        if hers[number] != his[number] and any(number in span for span in shared.ranges):
            remark = "{shared} lists variable {}, which Alice calls {!r} and Bob {!r}"
            notify(phrase(remark, number, hers[number][:60], his[number][:60]))
            break
    matching = Matching(bool(shared.names), shared.count, is_stated=True)
    return _apart(alice, bob, common, theirs, matching)


def _by_own_names(alice: Formula, bob: Formula, choices: Sameness, notify: Notify) -> Formula:
    match_names, folds = choices.match_names, bool(choices.fold_labels)
    ours, theirs = (part.names(forced=bool(match_names)) for part in (alice, bob))
    matching = Matching(False, 0, folds=folds, ambiguous=(*ours.ambiguous, *theirs.ambiguous))
    pairs: dict[str, str] = {}
    if match_names is not False:
        pairs, alike = _paired_names(ours, theirs, folds=folds)
        matching = matching._replace(common=len(pairs), alike=alike)
        tables = unread_names(alice), unread_names(bob)
        for part, table in zip((alice, bob), tables, strict=True):
            if table and (match_names or tables[0] != tables[1]):
                notify(unread_notice(part, table))
    if choices.show_common and (
        match_names or (match_names is None and ours.texts and theirs.texts)
    ):
        alices, bobs = ours.numbers.keys() - pairs, theirs.numbers.keys() - pairs.values()
        matching = matching._replace(
            unmatched={"only_alice": sorted(alices), "only_bob": sorted(bobs)}
        )
    hers = np.array([ours.numbers[name] for name in pairs], np.int64)
    his = np.array([theirs.numbers[name] for name in pairs.values()], np.int64)
    is_renumbered = bool((hers != his).any())
    have_names = match_names is None and ours.is_full and theirs.is_full
    if match_names or (have_names and (is_renumbered or not _agree(ours, theirs))):
        operators = sorted({*operators_in(alice)} & {*operators_in(bob)})
        helpers = ours.helper_count + theirs.helper_count
        matching = matching._replace(by_name=True, helpers=helpers, operators=operators)
        return _apart(alice, bob, (hers, his), theirs, matching)
    if ours.is_full or theirs.is_full:
        real = [*ours.numbers.values(), *theirs.numbers.values()]
        both = np.intersect1d(alice.occurring, bob.occurring, assume_unique=True)
        matching = matching._replace(helpers=int(np.count_nonzero(~np.isin(both, real))))
    if match_names is None and (ours.is_full or theirs.is_full or (ours.texts and theirs.texts)):
        matching = matching._replace(sure=frozenset(hers[hers == his].tolist()))
    return _together((alice, bob), matching._replace(is_renumbered=is_renumbered))


def join_formulas(alice: Formula, bob: Formula, choices: Sameness, notify: Notify) -> Formula:
    """Alice's clauses, then Bob's."""
    if choices.shared is None:
        whole = _by_own_names(alice, bob, choices, notify)
    else:
        whole = _as_stated(alice, bob, choices.shared, bool(choices.fold_labels), notify)
    whole.origins, whole.questions = alice.origins + bob.origins, alice.questions
    assert whole.matching is not None
    if choices.show_common and whole.matching.unmatched is None:
        notify(NOTHING_TO_SHOW)
    for notice in whole.notices():
        notify(notice)
    return whole
