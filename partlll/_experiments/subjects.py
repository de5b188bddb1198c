"""What an experiment runs on: files, generated families, and instances held in memory."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from partlll._choices import EDGES, ProblemName
from partlll._errors import InputError
from partlll._experiments.digests import file_digest, instance_digest
from partlll._experiments.generate import generate, generate_pair
from partlll._experiments.recipes import Family, Recipe
from partlll._experiments.rows import POINT, Row, outcome_row
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.formula import Formula
from partlll._instances.instance import Instance
from partlll._instances.list_coloring import with_colors
from partlll._palette import OfDegree
from partlll._rows import Array
from partlll._runs.venue import Given
from partlll.formats._readers.source import Source, parse_source
from partlll.formats._text.loading import load
from partlll.formats._text.reading import Reading, ignore

_NOT_INSTANCES = (".md", ".tex", ".lists", ".png", ".svg", ".pdf", ".jsonl", ".py", ".pyc")


class Subject(NamedTuple):
    """``load`` takes a seed and gives the instance, in any process.

    ``columns`` gives the further columns that keep its rows apart in a sweep. ``former_columns``
    gives those of them that differ if options without effect are counted: see ``Cell.former``.
    """

    name: str
    problem: ProblemName
    load: Callable[[int], Given]
    columns: Callable[[], Row]
    colors: object = None  # if each vertex is allowed the same: how many, as the user put it
    is_paired: bool = False  # it is two shares, so no split applies
    recipe: Recipe | None = None
    former_columns: Callable[[], Row] = dict
    has_questions: bool = False  # it is in iCNF


class Unread(NamedTuple):
    """A file among others that could not be read."""

    name: str
    cause: str

    def row(self) -> Row:
        return dict.fromkeys((*POINT, "seed")) | outcome_row("skipped", note=self.cause)


def _is_meant_as_file(path: Path) -> bool:
    """A link that leads nowhere is a file that cannot be read."""
    return path.is_file() or (path.is_symlink() and not path.exists())


def find_files(paths: Sequence[str]) -> list[str]:
    """The files named, and those under the folders named."""
    found = []
    for name in paths:
        folder = Path(name)
        if not folder.is_dir():
            if not _is_meant_as_file(folder):
                raise InputError(f"{name}: no such file or folder")
            found.append(name)
            continue
        inside = [
            str(path)
            for path in sorted(folder.rglob("*"))
            if _is_meant_as_file(path)
            and path.suffix not in _NOT_INSTANCES
            and not any(part.startswith((".", "README")) for part in path.relative_to(folder).parts)
        ]
        if not inside:
            raise InputError(f"{name}: the folder has no instances")
        found += inside
    return list(dict.fromkeys(found))


def _read(source: Source, seed: int) -> Given:
    instance, is_alice = parse_source(source, [load(path, source.reading) for path in source.paths])
    return Given(instance.compacted() if isinstance(instance, Formula) else instance, is_alice)


def _digested(source: Source) -> Row:
    return {"digest": file_digest(source)}


def of_files(name: str, source: Source, asked: Reading | None = None) -> Subject:
    """They are read here once, so that their faults and notices come before any run.

    ``asked`` is the reading with all of the user's options, even those without effect.
    """
    for path in filter(None, (*source.paths[1:], source.lists)):
        if not Path(path).is_file():
            raise InputError(f"{path}: each run reads it anew, so it must be a file")
    instance = source.read()
    moved = source._replace(
        paths=[str(Path(path).absolute()) for path in source.paths],
        reading=source.reading.but(notify=ignore),
        lists=source.lists and str(Path(source.lists).absolute()),
    )
    loader, is_paired = partial(_read, moved), len(source.paths) > 1
    digested = partial(_digested, moved)
    subject = Subject(name, instance.name, loader, digested, source.colors, is_paired)
    subject = subject._replace(has_questions=bool(getattr(instance, "questions", None)))
    if asked is None or asked == source.reading:
        return subject
    return subject._replace(former_columns=partial(_digested, moved._replace(reading=asked)))


def _generated(recipe: Recipe, colors: Any, seed: int) -> Given:
    if recipe.family.is_paired:
        alices, bobs = generate_pair(recipe, seed)
        edges = np.concatenate([alices.edges, bobs.edges])
        given = Given(EdgeColoring(alices.labels, edges), np.arange(len(edges)) < len(alices.edges))
    else:
        given = Given(generate(recipe, seed))
    if colors is not None and isinstance(graph := given.instance, EdgeColoring):
        return given._replace(instance=with_colors(graph.labels, graph.edges, colors))
    return given


def of_recipe(recipe: Recipe, colors: Any = None) -> Subject:
    """With ``colors``, a family of plain graphs has its vertices colored, and not its edges."""
    if colors is None and recipe.family is Family.CLIQUE_PARTITION:
        colors = OfDegree.of(1, 1)
    colors = colors if recipe.problem in EDGES else None
    problem = recipe.problem if colors is None else ProblemName.LISTCOLOR
    loader, family = partial(_generated, recipe, colors), recipe.family
    return Subject(
        str(family), problem, loader, recipe.parameters, colors, family.is_paired, recipe
    )


def _held(instance: Instance, is_alice: Array | None, seed: int) -> Given:
    return Given(instance, is_alice)


def of_value(name: str, given: Given, colors: object) -> Subject:
    instance, is_alice = given.instance, given.is_alice
    spelled = [str(colors)] if isinstance(colors, str) else []  # delta+1 is not its number

    def columns() -> Row:
        return {"digest": instance_digest(instance, is_alice, *spelled)}

    loader = partial(_held, instance, is_alice)
    return Subject(name, instance.name, loader, columns, colors, is_alice is not None)
