"""The instances that an experiment is given: files, folders and Python values."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from partlll._api.idle import Case, idle_options
from partlll._api.inputs import (
    case_of_files,
    case_of_values,
    gather,
    is_path,
    problem_by_type,
    source_of,
)
from partlll._choices import Need, ProblemName
from partlll._errors import InputError
from partlll._experiments.digests import code_digest
from partlll._experiments.grid import Grid
from partlll._experiments.recipes import OwnFamily, Recipe
from partlll._experiments.subjects import Subject, Unread, find_files, of_files, of_recipe, of_value
from partlll._experiments.workers import pack
from partlll._functions import name_of
from partlll._phrases import phrase, with_flags
from partlll._runs.options import Options
from partlll._runs.venue import Given
from partlll.formats._text.loading import load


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


def _is_share(value: Any) -> bool:
    """Whether it holds constraints. A clause, an edge or a hyperedge holds numbers or labels."""
    if problem_by_type(value) is not None or getattr(value, "ndim", 0) == 2:
        return True
    return isinstance(value, list | tuple | set) and all(
        isinstance(each, Collection) and not isinstance(each, str) for each in value
    )


def _shares(made: Any) -> tuple[Any, Any]:
    """A user's family may return two. A list of two tuples is two edges, whatever their ends."""
    if not isinstance(made, list | tuple) or len(made) != 2:
        return made, None
    alices, bobs = (list(each) if isinstance(each, Iterator) else each for each in made)
    is_edges = isinstance(made, list) and isinstance(alices, tuple)
    if _is_share(alices) and _is_share(bobs) and not is_edges:
        return alices, bobs
    return [alices, bobs], None


def _made(family: OwnFamily, options: Options, seed: int) -> Given:
    given = gather(*_shares(family(seed)), options)
    return Given(given.instance, given.is_alice)


def _of_family(family: Recipe | OwnFamily, options: Options, seed: int) -> Subject:
    """A user's function is called here, to learn which problem it poses."""
    if isinstance(family, Recipe):
        return of_recipe(family, options.colors)
    name = name_of(family.make)
    make = partial(_made, family, replace(options, warn=None, given={}))
    pack(make, f"the family {name}")
    code = code_digest((family.make, options.problem, options.lists))
    columns = family.parameters() | {"digest": code}
    instance, is_alice, *_ = make(seed)
    return Subject(name, instance.name, make, lambda: columns, options.colors, is_alice is not None)


def _of_given(name: str, value: Any, bob: Any, options: Options, asked: Options) -> Subject:
    """Files are read again for each run. A Python value is converted once."""
    parts = [value] if bob is None else [value, bob]
    values = options.lists, options.read.fixed, options.read.keep
    if all(map(is_path, parts)) and not any(isinstance(each, Mapping) for each in values):
        return of_files(name, source_of(parts, options), asked.reading)
    return of_value(name, gather(value, bob, replace(options, given={})), options.colors)


def _case_of_recipe(recipe: Recipe, options: Options) -> Case:
    has = {Need.OUR_ENGINE} if recipe.family.is_paired else {Need.ONE_INSTANCE, Need.OUR_ENGINE}
    problem = of_recipe(recipe, options.colors).problem
    if problem is not ProblemName.EDGECOLOR:
        has.add(Need.ENCODING)
    if recipe.problem is not ProblemName.LISTCOLOR:
        has.add(Need.NO_LISTS)
    return Case(problem, has)


def _case_of_given(value: Any, bob: Any, options: Options) -> Case | None:
    """None if the input has a fault, which is reported when it is read in earnest."""
    parts = [each for each in (value, bob) if each is not None]
    parts = [list(part) if isinstance(part, Iterator) else part for part in parts]
    with suppress(InputError):
        if not any(map(is_path, parts)):
            return case_of_values(parts, options) if parts else None
        if all(is_path(part) and Path(part).is_file() for part in parts):
            silent = replace(options, warn=None).reading
            return case_of_files([load(os.fspath(part), silent) for part in parts], options)
    return None


def _with_each_rule(case: Case, grid: Grid) -> list[Case]:
    cases = []
    for who in grid.lineup(case.problem):
        has = case.has - {Need.OUR_ENGINE} if who.rule is None else case.has
        cases.append(Case(case.problem, has, who.name))
    return cases or [case._replace(rule=None)]


def _in_effect(
    grid: Grid, values: Iterable[Any], bob: Any, families: Sequence[Recipe | OwnFamily]
) -> Grid:
    """Without the options that no row would read."""
    options = grid.variants[0]  # all variants set the same options, to different values
    inputs = [_case_of_given(value, bob, options) for value in values]
    for family in families:
        if isinstance(family, Recipe):
            inputs.append(_case_of_recipe(family, options))
        else:
            inputs.append(_case_of_given(*_shares(family(grid.seeds[0])), options))
    cases = [each for case in inputs if case is not None for each in _with_each_rule(case, grid)]
    return grid.without(idle_options(options, cases)) if cases else grid


def subjects_of(
    values: Iterable[Any], bob: Any, grid: Grid, families: Sequence[Recipe | OwnFamily] = ()
) -> tuple[list[Subject], list[Unread], Grid]:
    """A subject for each instance and number of colors, the unreadable files, and the grid to run.

    If there is just one instance, a fault in it is an error instead.
    """
    named, bob = _by_name(values), list(bob) if isinstance(bob, Iterator) else bob
    if bob is not None and (len(named) != 1 or families):
        raise InputError(phrase("{bob} is the second share of one instance; give Alice's alone"))
    grid = _in_effect(grid, named.values(), bob, families)
    found: list[Subject] = []
    unread: dict[str, Unread] = {}
    for options in {each.colors: each for each in grid.variants}.values():
        found += (_of_family(family, options, grid.seeds[0]) for family in families)
        if any(map(is_path, named.values())):
            source_of([], options)  # so that a fault of the options is not blamed on a file
        for name, value in named.items():
            try:
                found.append(_of_given(name, value, bob, options, grid.asked[0]))
            except InputError as error:
                if not is_path(value) or len(named) + len(families) == 1:
                    raise
                unread[name] = Unread(name, with_flags(error))
    return found, list(unread.values()), grid
