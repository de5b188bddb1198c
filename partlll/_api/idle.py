"""Options that can have no effect on a call, such as ``eps`` for a formula.

Such an *idle* option gets a warning, and the call goes on as if it had not been given. So it
reaches neither the peer, nor a public file, nor a sweep's rows.
"""

from collections.abc import Sequence, Set
from typing import NamedTuple

from partlll._choices import About, Need, ProblemName
from partlll._errors import InputError
from partlll._phrases import Option, phrase
from partlll._protocols.table import rule_option
from partlll._runs.options import Options, options_of

_TITLES = {
    ProblemName.SAT: "formulas",
    ProblemName.EDGECOLOR: "edge coloring",
    ProblemName.HYPERCOLOR: "hypergraphs",
    ProblemName.LISTCOLOR: "list coloring",
}


class Case(NamedTuple):
    """One kind of run that a call makes. A comparison or a sweep may make several."""

    problem: ProblemName
    has: Set[Need]
    rule: str | None = None  # the name of the rule that plays, if any does


def _listed(names: Set[str]) -> str:
    return " and ".join(sorted(names))


def _why_unused(about: About, cases: Sequence[Case]) -> str | None:
    """What keeps an option from every one of the ``cases``, as words to follow its name."""
    fitting = [case for case in cases if case.problem in about.problems]
    if not fitting:
        theirs = " or ".join(_TITLES[problem] for problem in about.problems)
        return f"belongs to {theirs}, but this is {_listed({case.problem for case in cases})}"
    for need in about.needs:
        fitting = [case for case in fitting if need in case.has]
        if not fitting:
            return f"needs {need}"
    if all(case.rule in about.ignored_by for case in fitting):
        return f"is not read by {_listed({str(case.rule) for case in fitting})}"
    return None


def _why_idle(name: str, about: About, options: Options, cases: Sequence[Case]) -> str | None:
    problems = {case.problem for case in cases}
    if name == "problem" and options.problem not in problems:  # only a family can overrule it
        advice = phrase("; a family of graphs poses listcolor if you give {colors=}")
        return f"cannot change a family, which poses {_listed(problems)}" + advice
    settings = options.settings
    if settings.shared is not None and name in ("match_names", "helpers"):
        return phrase("yields to {shared}")
    if name == "fold_labels" and problems == {ProblemName.SAT}:
        is_by_number = settings.match_names is False
        if settings.shared is not None:
            is_by_number = not settings.shared.names
        if is_by_number:
            return "needs variables that are matched by name"
    if name in ("strategy", "method") and options.settings.maker is not None:
        # The user's own protocol plays under either name, unless the proper one names another.
        proper = rule_option(cases[0].problem)
        if proper not in options.given:
            return None
    return _why_unused(about, cases)


def idle_options(options: Options, cases: Sequence[Case]) -> list[str]:
    """The names of the user's options that none of the ``cases`` reads. Each gets its warning.

    A strict one is an error instead, unless it only spells out its default or the call also runs
    on generated instances, which no option for reading can change.
    """
    declarations, idle = options_of(options.task), []
    are_given = all(Need.INPUT in case.has for case in cases)
    # Rows of words are taken for a graph's edges, though the user may have meant something else.
    are_edges = all(case.problem is ProblemName.EDGECOLOR for case in cases)
    is_guessed = are_given and are_edges and options.problem is None
    for name, value in options.given.items():
        about, _, default = declarations[name]
        if (why := _why_idle(name, about, options, cases)) is None:
            continue
        is_misplaced = _why_unused(about, cases) is not None
        if about.is_strict and is_misplaced and are_given and value != default:
            raise InputError(phrase("{} {}, so it does not apply here", Option(name), why))
        notice = phrase("{} has no effect: it {}", Option(name), why)
        if is_guessed and ProblemName.EDGECOLOR not in about.problems:
            notice += phrase("; {problem=} names another problem")
        options.reading.notify(notice)
        idle.append(name)
    return idle
