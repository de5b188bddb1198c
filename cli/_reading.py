"""From the files named on the command line to an instance and its split."""

from typing import TYPE_CHECKING

from partlll.cli._options import SplitOptions
from partlll.cli._terminal import Terminal

if TYPE_CHECKING:
    from partlll._api.inputs import Dealt
    from partlll.formats._instances.source import Source


def read_and_deal(source: "Source", options: SplitOptions, terminal: Terminal) -> "Dealt":
    from partlll._api.inputs import read_source

    terminal.announce_compiling()
    return read_source(source).dealt(options.split, options.alice_share, options.seed)
