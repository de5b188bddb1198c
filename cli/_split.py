"""``split``: one instance as two shares and the public parameters."""

from pathlib import Path
from typing import Annotated

from typer import Option

from partlll._choices import Task
from partlll.cli._groups import Keywords
from partlll.cli._options import BobFile, File, Quiet, options_from
from partlll.cli._terminal import Terminal


def split(
    file: File,
    out: Annotated[
        Path, Option(metavar="DIR", help="The folder for the two shares and public.json.")
    ],
    keywords: Annotated[Keywords, Task.SPLIT],
    bob_file: BobFile = None,
    quiet: Quiet = False,
) -> int:
    """Deal an instance into two shares and a public file.

    The public file holds the settings and the list of vertices, for party --public.

    $ partlll split formula.cnf --out shares
    $ partlll split games.csv --multigraph --budget delta --out shares
    """
    terminal = Terminal(quiet)
    options = options_from(Task.SPLIT, keywords, terminal, [file, bob_file])
    from partlll._api.splitting import write_sites

    (*paths, seed), options = write_sites(file, bob_file, out, options)
    terminal.tell(f"wrote {', '.join(map(str, paths))}; seed {seed}")
    flags = [name for name in ("columns", "header", "format") if name in options.given]
    if options.reading.annotate and flags:
        terminal.tell(
            f"the shares are laid out as before: give party the same --{', --'.join(flags)}"
        )
    return 0
