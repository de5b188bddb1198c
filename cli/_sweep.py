"""``sweep``: a grid of instances, settings and seeds, stored row by row."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import asdict, dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer
from typer import Argument, Option

from partlll._choices import ProblemName, Split, choose
from partlll._errors import InputError
from partlll._experiments.recipes import Family, Recipe
from partlll.cli._batch import find_files, listed, progress_bar
from partlll.cli._finish import check_plot, require_extra
from partlll.cli._generate import HELP
from partlll.cli._options import (
    AliceShare,
    AnyInputOptions,
    Plot,
    Quiet,
    as_usage,
    file_option,
    seconds_option,
)
from partlll.cli._terminal import Terminal, write_out
from partlll.formats._text.files import check_outputs

if TYPE_CHECKING:
    from partlll._experiments.sweep import Cell
    from partlll._instances.instance import Instance

Value = TypeVar("Value")
Values = list[str] | None
_AXES = ("instance", *Recipe._fields[1:], "eps", "split", "solver")
_KEY = (*_AXES, "problem", "digest", "alice_share", "disclose", "timeout", "seed")


def _values(*names: str, description: str) -> Any:
    return Option(*names, metavar="A,B,...", help=description)


def _each(values: Values, parse: Callable[[str], Value], default: Value) -> list[Value]:
    try:
        return list(dict.fromkeys(map(parse, listed(values)))) or [default]
    except ValueError as error:
        raise typer.BadParameter(str(error)) from None


@dataclass
class FamilyOptions:
    family: Annotated[Values, _values(description=", ".join(Family))] = None
    size: Annotated[Values, _values("--size", "-n", description=HELP["size"])] = None
    width: Annotated[Values, _values("--width", "-k", description=HELP["width"])] = None
    degree: Annotated[Values, _values("--degree", "-d", description=HELP["degree"])] = None
    ratio: Annotated[Values, _values(description=HELP["ratio"])] = None
    list_size: Annotated[Values, _values(description=HELP["list_size"])] = None
    exponent: Annotated[Values, _values(description=HELP["exponent"])] = None

    def recipes(self) -> list[Recipe]:
        """Each family, with every combination of the parameters that it takes."""
        axes: dict[str, list[Any]] = {
            name: _each(values, float if name in ("ratio", "exponent") else int, None)
            for name, values in asdict(self).items()
            if name != "family"
        }
        recipes = []
        with as_usage():
            for family in (choose(Family, name) for name in listed(self.family)):
                taken = Recipe(family, 1000).completed().parameters()
                for values in product(*(axes[name] for name in taken)):
                    recipes.append(
                        Recipe(family, **dict(zip(taken, values, strict=True))).completed()
                    )
        for name, given in axes.items():
            if given != [None] and not any(name in recipe.parameters() for recipe in recipes):
                raise typer.BadParameter(f"no --family given takes --{name.replace('_', '-')}")
        return recipes


@dataclass
class GridOptions:
    solvers: Annotated[
        Values, _values("--solvers", "--rules", description="Rows as in compare.  [default: auto]")
    ] = None
    eps: Annotated[Values, _values(description="For edge coloring.  [default: 0.3]")] = None
    split: Annotated[Values, _values(description=", ".join(Split))] = None
    seeds: Annotated[int, Option(min=1, help="Seeds at each point.")] = 3
    seed: Annotated[int, Option(min=0, max=2**63, metavar="N", help="The first of them.")] = 0
    alice_share: AliceShare = 0.5
    disclose: Annotated[bool, Option(help="Whether auto may send constraints.")] = True
    timeout: Annotated[float, seconds_option("For each run.")] = 60

    def cells(
        self, columns: dict[str, Any], load: Callable[[int], Callable[[], "Instance"]]
    ) -> Iterator["Cell"]:
        """The cells of one instance, which ``columns`` identify and ``load`` gives for a seed."""
        from partlll._experiments.sweep import Cell
        from partlll._experiments.trials import Trial, applicable, contenders
        from partlll._protocols.parameters import Settings

        problem = ProblemName(columns["problem"])
        is_edges = problem is ProblemName.EDGECOLOR
        slacks = _each(self.eps if is_edges else None, lambda eps: Settings.of(eps=eps), Settings())
        splits = _each(self.split, partial(choose, Split), Split.RANDOM)
        with as_usage():
            names = applicable(listed(self.solvers) or ["auto"], problem)
        seeds = range(self.seed, self.seed + self.seeds)
        for settings, split, name, seed in product(slacks, splits, names, seeds):
            key = dict.fromkeys(_KEY) | columns
            key |= {"eps": float(settings.eps) if is_edges else None, "split": str(split)}
            key |= {"solver": name, "alice_share": self.alice_share, "disclose": self.disclose}
            key |= {"timeout": min(self.timeout, 1e9), "seed": seed}
            terms = (self.alice_share, seed, self.timeout, self.disclose)
            yield Cell(
                key,
                Trial(load(seed), name, settings, split, *terms),
                name not in contenders(problem),
            )


def _file_cells(
    path: str, inputs: AnyInputOptions, grid: GridOptions, terminal: Terminal
) -> Iterator["Cell"]:
    """A digest of the file and of how it is read keeps its rows apart from those of an edit."""
    problem = inputs.any_source([path], terminal).read().name
    source = inputs.any_source([str(Path(path).resolve())], None)
    digest = hashlib.sha256(repr((source.reading[:-1], source.colors)).encode())
    for name in filter(None, (path, source.lists)):
        digest.update(Path(name).read_bytes())
    source = source._replace(lists=source.lists and str(Path(source.lists).resolve()))
    columns = {"instance": path, "problem": str(problem), "digest": digest.hexdigest()[:16]}
    return grid.cells(columns, lambda _: source.read)


def _recipe_cells(recipe: Recipe, grid: GridOptions) -> Iterator["Cell"]:
    from partlll._experiments.generate import generate

    columns = {
        "instance": str(recipe.family),
        "problem": str(recipe.problem),
        **recipe.parameters(),
    }
    return grid.cells(columns, lambda seed: partial(generate, recipe, seed))


def _identity(row: dict[str, Any]) -> str:
    return json.dumps([row[column] for column in _KEY])


def sweep(
    output: Annotated[
        Path, file_option("--output", "-o", description="JSON Lines. An existing sweep is resumed.")
    ],
    families: FamilyOptions,
    grid: GridOptions,
    inputs: AnyInputOptions,
    files: Annotated[Values, Argument(metavar="FILE...", help="Instances, or folders.")] = None,
    jobs: Annotated[
        int | None, Option(min=1, help="Local processes.  [default: one a core]")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Use a Dask cluster.")] = None,
    csv: Annotated[
        Path | None, file_option(description="Also write the grid's rows as CSV.")
    ] = None,
    plot: Plot = None,
    quiet: Quiet = False,
) -> int:
    """Run a grid of instances, settings and seeds.

    Rows are stored as they finish, so the same command resumes a sweep that was killed.
    """
    from partlll._experiments.sweep import run_locally, run_on_cluster
    from partlll.formats._stored.tables import SweepStore, format_csv

    recipes, paths, terminal = families.recipes(), find_files(files or []), Terminal(quiet)
    if not (recipes or paths) or str(output) == "-":
        raise typer.BadParameter("give files, or --family and --size; and a file as --output")
    if scheduler is not None:
        require_extra("distributed", "cluster", "--scheduler")
    check_plot(plot)
    check_outputs([output, csv, plot], [*paths, inputs.lists])
    terminal.announce_compiling()
    groups = [_recipe_cells(recipe, grid) for recipe in recipes]
    groups += [_file_cells(path, inputs, grid, terminal) for path in paths]
    cells = {_identity(cell.key): cell for group in groups for cell in group}
    with SweepStore(output, [*_KEY, "verdict"]) as store:
        stored = set(map(_identity, store.rows))
        todo = [cell for identity, cell in cells.items() if identity not in stored]
        workers = jobs or os.cpu_count() or 1
        fresh = run_locally(todo, workers) if scheduler is None else run_on_cluster(todo, scheduler)
        with (
            closing(fresh),
            progress_bar(len(cells), len(cells) - len(todo), quiet=quiet) as advance,
        ):
            for row in fresh:
                store.add(row)
                advance()
        by_identity = {_identity(row): row for row in store.rows}
    rows = [by_identity[identity] for identity in cells]
    if csv is not None:
        write_out(format_csv(rows), csv)
    if plot is not None:
        from partlll._experiments import plots

        write_out(plots.render(plots.sweep_figure(rows, _AXES), plot.suffix), plot)
    undecided = sum(row["verdict"] in ("unknown", "skipped") for row in rows)
    terminal.tell(f"{len(rows)} rows in {output}: {len(todo)} new, {undecided} without a verdict")
    if any(row["verdict"] == "wrong" for row in rows):
        raise InputError(f"{output}: the checker rejected a solution; see the rows marked wrong")
    return 0
