"""The instances that an experiment is given in Python, and which problem each poses."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any, TypedDict, Unpack

from partlll._api.convert_objects import is_graph_object
from partlll._api.inputs import Given, gather, is_path, python_reading
from partlll._choices import ProblemName, choose, whole
from partlll._errors import InputError
from partlll._experiments.subjects import Subject, find_files, of_file, of_instance
from partlll._instances.graph import Graph
from partlll._instances.hypergraph import Hypergraph
from partlll._limits import MAX_COLORS
from partlll.formats._instances.source import Source


class InputOptions(TypedDict, total=False):
    problem: str | None
    lists: Any
    format: str | None
    relaxed: bool
    encoding: str | None
    header: bool | None
    min_size: int
    columns: str | Sequence[str | int] | None
    multigraph: bool
    bipartite: bool


def _problem_by_type(value: Any) -> ProblemName | None:
    if isinstance(value, Hypergraph):
        return ProblemName.HYPERCOLOR
    if isinstance(value, Graph):
        return ProblemName.LISTCOLOR if hasattr(value, "lists") else ProblemName.EDGECOLOR
    if is_graph_object(value):
        return ProblemName.EDGECOLOR
    return ProblemName.SAT if hasattr(value, "clauses") else None


def _problem_by_content(parts: Sequence[Any]) -> ProblemName:
    """Rows with a negative number and no zero are clauses. Positive numbers could be anything."""
    try:
        widths = {len(row) for part in parts for row in part}
        items = {item for part in parts for row in part for item in row}
    except TypeError:
        kind = type(parts[0]).__name__
        raise InputError(f"this {kind} is not an instance: give a path, clauses or edges") from None
    if 0 in items or not all(isinstance(item, Integral) for item in items):
        return ProblemName.EDGECOLOR if widths == {2} else ProblemName.HYPERCOLOR
    if items and min(items) < 0:
        return ProblemName.SAT
    names = ", ".join(f'"{name}"' for name in ProblemName)
    raise InputError(f"cannot tell whether these are clauses or edges; give problem= {names}")


def _split_options(inputs: InputOptions) -> tuple[ProblemName | None, Any, Any]:
    """The problem, the lists and the ``Reading``."""
    for name in inputs.keys() - InputOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    reading: dict[str, Any] = dict(inputs)
    problem, lists = reading.pop("problem", None), reading.pop("lists", None)
    return problem and choose(ProblemName, problem), lists, python_reading(**reading)


def gather_one(parts: Sequence[Any], **inputs: Unpack[InputOptions]) -> Given:
    """One instance, or its two shares."""
    problem, lists, reading = _split_options(inputs)
    parts = [list(part) if isinstance(part, Iterator) else part for part in parts]
    if problem is None and lists is None and not any(map(is_path, parts)):
        is_graph = reading.multigraph or reading.bipartite or reading.columns
        problem = _problem_by_type(parts[0]) or (ProblemName.EDGECOLOR if is_graph else None)
        problem = problem or _problem_by_content(parts)
    if problem is ProblemName.LISTCOLOR and lists is None:
        lists = getattr(parts[0], "lists", None)
    return gather(parts, problem, lists=lists, reading=reading)


def _is_instance(value: object) -> bool:
    """Whether it is plainly a whole instance, rather than a clause or an edge."""
    return is_path(value) or _problem_by_type(value) is not None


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


def subjects_of(values: Iterable[Any], **inputs: Unpack[InputOptions]) -> list[Subject]:
    """A file is read again for each run. A Python value is converted once."""
    problem, lists, reading = _split_options(inputs)
    subjects: dict[str, Subject] = {}
    seen: dict[str, Any] = {}
    for place, (name, value) in enumerate(_named(values), 1):
        name = f"instance {place}" if name is None else name
        if (first := seen.setdefault(name, value)) is not value and not (
            is_path(first) and is_path(value) and first == value
        ):
            raise InputError(f"two instances are named {name!r}")
        if not is_path(value) or isinstance(lists, Mapping):
            subjects[name] = of_instance(name, gather_one([value], **inputs).instance)
            continue
        source = Source([os.fspath(value)], reading, problem)
        if is_path(lists):
            source = source._replace(lists=os.fspath(lists))
        elif lists is not None:
            source = source._replace(colors=whole(lists, "the number of colors", 1, MAX_COLORS))
        subjects[name] = of_file(source)._replace(name=name)
    return list(subjects.values())
