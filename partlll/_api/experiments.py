"""``generate``, ``analyze``, ``compare`` and ``sweep``. ``docs/experiments.md`` describes them."""

import os
from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from partlll._api.experiments_inputs import subjects_of
from partlll._api.inputs import take_in
from partlll._api.keywords import BOB, explains, python_options, takes
from partlll._choices import COMPARE_TIMEOUT, Task
from partlll._errors import InputError
from partlll._experiments import analysis
from partlll._experiments import generate as families
from partlll._experiments.comparison import comparison_grid, run_comparison
from partlll._experiments.grid import Grid, Progress
from partlll._experiments.help import FAMILY_HELP, RUNS_HELP
from partlll._experiments.recipes import Recipe, listed, recipes
from partlll._experiments.reports import Table
from partlll._experiments.sweep import open_sweep, run_sweep
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.graph import Graph
from partlll._instances.list_coloring import ListColoring
from partlll._runs.seeds import settle_seed
from partlll.formats._text.files import check_outputs
from partlll.formats._text.reading import warn

_PROGRESS = "A function to call after each run, with the numbers of runs done and of all runs."


@dataclass(frozen=True, eq=False)
class ListedGraph(Graph):
    """A graph with the colors that each vertex may take."""

    lists: dict[Hashable, list[Hashable]] = field(default_factory=dict, repr=False)


def _silent(done: int, total: int) -> None:
    """The default for ``progress``."""


@explains(
    kind=FAMILY_HELP["family"],
    **{name: FAMILY_HELP[name] for name in Recipe._fields[1:]},
    seed="Fixes the instance. By default one is drawn.",
)
def generate(
    kind: str,
    size: int,
    *,
    width: int | None = None,
    degree: int | None = None,
    ratio: float | None = None,
    list_size: int | None = None,
    exponent: float | None = None,
    seed: int | None = None,
) -> Any:
    """A random formula, hypergraph or graph, to pass to any function that takes an instance.

    A graph of the kind ``"lists"`` carries them as ``lists``. The kinds ``"stars"``, ``"hubs"`` and
    ``"clique-partition"`` give two graphs, Alice's and Bob's. Each instance has ``to_list()``, and
    a graph ``to_networkx()``.

    >>> len(generate("regular", 10, degree=3, seed=1).edges)
    15
    """
    shape = {"width": width, "degree": degree, "list_size": list_size}
    recipe = Recipe.of(kind, size, ratio=ratio, exponent=exponent, **shape)
    if recipe.family.is_paired:
        return families.generate_pair(recipe, settle_seed(seed))
    instance = families.generate(recipe, settle_seed(seed))
    if isinstance(instance, ListColoring):
        lists: dict[Hashable, Any] = dict(
            zip(instance.labels, map(list, instance.lists.rows or ()), strict=True)
        )
        return ListedGraph(instance.labels, instance.edges, lists=lists)
    return instance.graph if isinstance(instance, EdgeColoring) else instance


@takes(Task.ANALYZE, bob=BOB)
def analyze(instance: Any, bob: Any = None, **options: Any) -> dict[str, Any]:
    """What the paper says about an instance, or two shares, without solving it.

    The record is the one that ``partlll analyze --json`` prints.

    >>> analyze(generate("bounded-sat", 1000, seed=1), seed=1)["theorem"]["applies"]
    True
    """
    found = analysis.analyze(*take_in(instance, bob, python_options(Task.ANALYZE, options)))
    return found | {"obstacle": found["obstacle"] and str(found["obstacle"])}


@takes(
    Task.MEASURE,
    **{name: RUNS_HELP[name] for name in ("bob", "rules", "solvers", "seeds", "jobs")},
    timeout=f"{RUNS_HELP['timeout']} The default is {COMPARE_TIMEOUT}.",
    progress=_PROGRESS,
)
def compare(
    *instances: Any,
    bob: Any = None,
    rules: Any = None,
    solvers: Any = None,
    seeds: int = 1,
    jobs: int = 1,
    timeout: float | None = COMPARE_TIMEOUT,
    progress: Progress = _silent,
    **options: Any,
) -> Table:
    """Run rules and other solvers side by side, each run in a process of its own.

    An instance is a path, a folder, a Python value, or a dictionary of those by name. With
    ``bob``, the one instance is Alice's share. ``rules`` are names or protocols, by default all of
    ours; ``solvers=[]`` leaves out PySAT's. The result is a list of records, with the methods
    ``summary``, ``text`` and ``plot``.
    """
    grid = comparison_grid(rules, solvers, options | {"timeout": timeout}, seeds, warn)
    subjects, unread, grid = subjects_of(instances, bob, grid)
    if not subjects and not unread:
        raise InputError("give at least one instance")
    return run_comparison(subjects, unread, grid, jobs, progress, warn)


@takes(
    Task.MEASURE,
    **FAMILY_HELP,
    **{name: text for name, text in RUNS_HELP.items() if name != "timeout"},
    output="A file that stores the rows as JSON Lines. A sweep that it holds is resumed.",
    progress=_PROGRESS,
)
def sweep(
    *instances: Any,
    bob: Any = None,
    family: Any = None,
    size: Any = None,
    width: Any = None,
    degree: Any = None,
    ratio: Any = None,
    list_size: Any = None,
    exponent: Any = None,
    rules: Any = None,
    solvers: Any = None,
    seeds: int = 3,
    output: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = _silent,
    **options: Any,
) -> Table:
    """Run every combination of instances, rules, settings and seeds. It returns as ``compare``.

    Each keyword from ``family`` to ``solvers``, and options such as ``eps``, ``colors`` and
    ``split``, take one value or a list. A family or a split may be a function. Rows are
    stored in ``output`` as they finish, and those already there are not run again. With
    ``output`` alone, it returns the stored rows.
    """
    shape = {"size": size, "width": width, "degree": degree, "ratio": ratio}
    generated = recipes(family, list_size=list_size, exponent=exponent, **shape)
    grid = Grid.of(rules, listed(solvers, pairs=True), options, seeds, warn)
    subjects, unread, grid = subjects_of(instances, bob, grid, generated)
    path = None if output is None else Path(output)
    if not subjects and not unread:
        if path is None or not path.is_file():
            raise InputError("give instances, a family and a size, or a stored sweep as output")
        others = {"rules": rules, "solvers": solvers, "jobs": jobs, "scheduler": scheduler}
        return open_sweep(path, options | others, warn)
    check_outputs([path], [])
    return run_sweep(subjects, unread, grid, path, jobs, scheduler, progress, warn)
