"""The instances that an experiment is given: files, folders and Python values."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from partlll._api.inputs import gather, is_path, problem_by_type, source_of
from partlll._choices import A_FILE, ANOTHER_SHARE, EDGES, ONE_INSTANCE, TWO_SHARES, ProblemName
from partlll._errors import InputError
from partlll._experiments.digests import code_digest
from partlll._experiments.grid import Grid
from partlll._experiments.recipes import OwnFamily, Recipe
from partlll._experiments.subjects import Subject, Unread, find_files, of_files, of_recipe, of_value
from partlll._experiments.workers import pack
from partlll._functions import name_of
from partlll._phrases import Option, phrase, with_flags
from partlll._runs.options import Options
from partlll._runs.venue import Given

_HOW_TO_READ = ("lists", "columns", "multigraph", "bipartite", "variables", "ignore", "count")


def _is_instance(value: object) -> bool:
    """Whether it is plainly a whole instance, rather than a clause or an edge."""
    return is_path(value) or problem_by_type(value) is not None


def _named(values: Iterable[Any]) -> Iterator[tuple[str | None, Any]]:
    """Open dictionaries and lists of instances, and folders."""
    for given in values:
        value: Any = list(given) if isinstance(given, Iterator) else given
        if isinstance(value, Mapping):
            yield from ((str(name), each) for name, each in value.items())
        elif is_path(value):
            yield from ((path, path) for path in find_files([os.fspath(value)]))
        elif isinstance(value, list | tuple) and value and all(map(_is_instance, value)):
            yield from _named(value)
        else:
            yield None, value


def _by_name(values: Iterable[Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for place, (name, value) in enumerate(_named(values), 1):
        name = f"instance {place}" if name is None else name
        if (first := found.setdefault(name, value)) is not value and not (
            is_path(first) and is_path(value) and first == value
        ):
            raise InputError(f"two instances are named {name!r}")
    return {name: list(v) if isinstance(v, Iterator) else v for name, v in found.items()}


def _made(family: OwnFamily, options: Options, seed: int) -> Given:
    return Given(gather(family(seed), None, options).instance)


def _of_family(family: Recipe | OwnFamily, options: Options, seed: int) -> Subject:
    """A user's function is called here once, to learn which problem it poses."""
    if isinstance(family, Recipe):
        subject = of_recipe(family, options.colors)
        if options.problem not in (None, subject.problem):
            is_graph = subject.problem in EDGES and options.problem is ProblemName.LISTCOLOR
            advice = phrase("; to color its vertices, give {colors=}") * is_graph
            how = phrase(" with {colors=}") * (subject.colors is not None)
            cause = phrase("the family {}{} poses {}, not ", subject.name, how, subject.problem)
            raise InputError(phrase("{}{}{}", cause, options.problem, advice))
        return subject
    name = name_of(family.make)
    load = partial(_made, family, replace(options, warn=None, given={}))
    pack(load, f"the family {name}")
    code = code_digest((family.make, options.problem, options.lists))
    columns = family.parameters() | {"digest": code}
    return Subject(name, load(seed).instance.name, load, lambda: columns, options.colors)


def _of_given(name: str, value: Any, bob: Any, options: Options) -> Subject:
    """Files are read again for each run. A Python value is converted once."""
    parts = [value] if bob is None else [value, bob]
    if all(map(is_path, parts)) and not isinstance(options.lists, Mapping):
        return of_files(name, source_of(parts, options))
    return of_value(name, gather(value, bob, replace(options, given={})), options.colors)


def _check_use(grid: Grid, found: Sequence[Subject], named: Mapping[str, Any], bob: Any) -> None:
    """Each option must apply to one subject at least."""
    lacking = [TWO_SHARES, ANOTHER_SHARE] if bob is None else [ONE_INSTANCE]
    lacking += [] if any(map(is_path, named.values())) else [A_FILE]
    problems = sorted({subject.problem for subject in found})
    for options in {str(each.given): each for each in grid.variants}.values():
        options.check_use(problems, lacking)
    options = grid.variants[0]
    if options.colors is not None and all(subject.colors is None for subject in found):
        raise InputError(phrase("{colors} applies to graphs without lists, and none is given"))
    if not named and all(subject.family for subject in found):
        for name in options.given.keys() & _HOW_TO_READ:
            raise InputError(phrase("{} does not apply to a generated {family}", Option(name)))


def subjects_of(
    values: Iterable[Any], bob: Any, grid: Grid, families: Sequence[Recipe | OwnFamily] = ()
) -> tuple[list[Subject], list[Unread]]:
    """A subject for each instance and number of colors; and files that could not be read.

    The only instance is not among those: its fault is an error.
    """
    named, bob = _by_name(values), list(bob) if isinstance(bob, Iterator) else bob
    if bob is not None and (len(named) != 1 or families):
        raise InputError(phrase("{bob} is the second share of one instance; give Alice's alone"))
    found: list[Subject] = []
    unread: dict[str, Unread] = {}
    for options in {each.colors: each for each in grid.variants}.values():
        found += (_of_family(family, options, grid.seeds[0]) for family in families)
        if any(map(is_path, named.values())):
            source_of([], options)  # a fault of the options is no file's
        for name, value in named.items():
            try:
                found.append(_of_given(name, value, bob, options))
            except InputError as error:
                if not is_path(value) or len(named) + len(families) == 1:
                    raise
                unread[name] = Unread(name, with_flags(error))
    if found:
        _check_use(grid, found, named, bob)
    return found, list(unread.values())
