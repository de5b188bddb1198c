"""The command that fills the cache of compiled code."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from partlll.cli._options import Quiet
from partlll.cli._terminal import Terminal

_LINES = 10  # of progress, where there is no terminal


def compile(quiet: Quiet = False) -> int:
    """Compile all inner loops now, so that no later run waits.

    Otherwise each run compiles those that it is the first to need. They are kept in your cache
    folder, or in the one that NUMBA_CACHE_DIR names, which other users need only be able to read.
    They suit this CPU, or any of its family if NUMBA_CPU_NAME is generic. Later runs need the same
    two settings.

    $ partlll compile --quiet
    """
    from partlll._warmup.everything import compile_everything

    terminal, started = Terminal(quiet), time.monotonic()
    terminal.warn_of_plain_path()
    with _bar() if sys.stderr.isatty() and not quiet else _lines(terminal) as show:
        folder, count, compiled = compile_everything(show)
    work = f"{compiled} compiled in {time.monotonic() - started:.0f} s" if compiled else "as before"
    terminal.tell(f"all {count} inner loops are in {folder} ({work})")
    return 0


@contextmanager
def _bar() -> Iterator[Callable[[int, int], None]]:
    from rich import console, progress

    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
    with progress.Progress(
        "compiling", *columns, console=console.Console(stderr=True), transient=True
    ) as bar:
        task = bar.add_task("", visible=False)
        yield lambda ready, count: bar.update(task, completed=ready, total=count, visible=True)


@contextmanager
def _lines(terminal: Terminal) -> Iterator[Callable[[int, int], None]]:
    shown = set()

    def show(ready: int, count: int) -> None:
        if ready < count and (part := _LINES * ready // count) not in shown:
            shown.add(part)
            terminal.tell(f"compiling: {ready} of {count} inner loops are ready")

    yield show
