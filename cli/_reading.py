"""From the files named on the command line to an instance and its split."""

from typing import TYPE_CHECKING, NamedTuple

from partlll.cli._options import SplitOptions
from partlll.cli._terminal import Terminal
from partlll.formats._text.loading import load

if TYPE_CHECKING:
    from partlll._instances.instance import Instance
    from partlll._rows import Array
    from partlll.formats._instances.source import Source


class Dealt(NamedTuple):
    instance: "Instance"
    is_alice: "Array"
    seed: int


def read_and_deal(source: "Source", options: SplitOptions, terminal: Terminal) -> Dealt:
    from partlll._instances.splitting import deal
    from partlll._runs.local import settle_seed
    from partlll.formats._instances.source import parse_source

    terminal.announce_compiling()
    instance, is_alice = parse_source(source, [load(path, source.reading) for path in source.paths])
    seed = settle_seed(options.seed)
    if is_alice is None:
        is_alice = deal(instance, options.split, options.alice_share, seed)
    return Dealt(instance, is_alice, seed)
