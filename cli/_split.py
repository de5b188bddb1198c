"""``split``: one instance as two shares and the public parameters."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from partlll._choices import Coins
from partlll.cli._options import (
    AnyInputOptions,
    BobFile,
    CoinsChoice,
    ConstraintOptions,
    EdgeOptions,
    File,
    Quiet,
    SplitOptions,
    settings_from,
)
from partlll.cli._reading import read_and_deal
from partlll.cli._terminal import Terminal, write_out
from partlll.formats._text.files import check_outputs


@dataclass
class SplitInputOptions(AnyInputOptions):
    annotate: Annotated[
        bool, Option("--annotate", help="Deal a table's own rows, for party --annotate.")
    ] = False


def split(
    file: File,
    out: Annotated[Path, Option(metavar="DIR", help="Gets the two shares and public.json.")],
    options: SplitOptions,
    rule: ConstraintOptions,
    edges: EdgeOptions,
    inputs: SplitInputOptions,
    bob_file: BobFile = None,
    coins: CoinsChoice = Coins.PUBLIC,
    quiet: Quiet = False,
) -> int:
    """Deal an instance into two shares and a public file.

    The public file holds the settings and the list of vertices, for party --public.

    $ partlll split formula.cnf --out shares
    $ partlll split games.csv --multigraph --budget delta --out shares
    """
    from partlll._api.splitting import site_files

    terminal, settings = Terminal(quiet), settings_from(rule, edges, inputs)
    source = inputs.any_source([file, bob_file], terminal)
    dealt = read_and_deal(source, options, terminal)
    files = site_files(dealt, settings, coins or Coins.PUBLIC)
    paths = [out / name for name in files]
    out.mkdir(parents=True, exist_ok=True)
    check_outputs(paths, [*source.paths, source.lists])
    for path, data in zip(paths, files.values(), strict=True):
        write_out(data, path)
    terminal.tell(f"wrote {', '.join(map(str, paths))}; seed {dealt.seed}")
    flags = [name for name in ("columns", "header", "format") if vars(inputs)[name] is not None]
    if inputs.annotate and flags:
        terminal.tell(
            f"the shares are laid out as before: give party the same --{', --'.join(flags)}"
        )
    return 0
