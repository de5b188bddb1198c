"""``split``: one instance as two shares and the public parameters."""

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


def split(
    file: File,
    out: Annotated[Path, Option(metavar="DIR", help="Gets the two shares and public.json.")],
    options: SplitOptions,
    rule: ConstraintOptions,
    edges: EdgeOptions,
    inputs: AnyInputOptions,
    bob_file: BobFile = None,
    coins: CoinsChoice = Coins.PUBLIC,
    quiet: Quiet = False,
) -> int:
    """Deal an instance into two shares and a public file.

    The public file holds the settings and the list of vertices, for party --public.

    $ partlll split formula.cnf --out shares
    $ partlll split games.csv --multigraph --budget delta --out shares
    """
    from partlll._protocols.problems import build_problem
    from partlll._runs.local import publish
    from partlll._runs.seeds import public_seed
    from partlll.formats._instances.source import format_instance
    from partlll.formats._stored.public import format_public

    terminal, settings = Terminal(quiet), settings_from(rule, edges, inputs)
    source = inputs.any_source([file, bob_file], terminal)
    instance, is_alice, seed = read_and_deal(source, options, terminal)
    public, _ = publish(instance, is_alice, settings, public_seed(seed, coins or Coins.PUBLIC))
    build_problem(public)  # refuses settings that no run could use
    files = {}
    for side, keep in zip(("alice", "bob"), (is_alice, ~is_alice), strict=True):
        suffix, data = format_instance(instance.select(keep), f"the share of {side}")
        files[out / f"{side}{suffix}"] = data
    files[out / "public.json"] = format_public(public)
    out.mkdir(parents=True, exist_ok=True)
    check_outputs(files, [*source.paths, source.lists])
    for path, data in files.items():
        write_out(data, path)
    terminal.tell(f"wrote {', '.join(map(str, files))}; seed {seed}")
    return 0
