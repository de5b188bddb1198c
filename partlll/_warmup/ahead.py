"""While a command compiles one kernel, spare cores compile those that it will probably want next.

A wrong guess costs only their time: the run compiles whatever it does not find in the cache.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from partlll._choices import ProblemName
from partlll._jit import compilations, keeps_kernels
from partlll._jit.paths import KernelPath, choice

if TYPE_CHECKING:
    from partlll._warmup.helper import Helper

_MOST_HELPERS = 3  # the largest kernel then takes as long as all the rest
# What each problem's default rule calls, by the start of its name. A run works from its first
# kernel on, so helpers take a large one that it reaches late, and then what comes after that.
LIKELY = {
    ProblemName.SAT: (
        *("_solvers.learning.loop", "_solvers.learning.trail", "_solvers.learning.clauses"),
        *(
            "_solvers.learning.mending",
            "_codes.change_",
            "_solvers.walk.watches",
            "_instances.checker:_first_false",
        ),
        *("formats._text.render:_put_numbers", "_codes.coder", "_codes.set_model"),
    ),
    ProblemName.EDGECOLOR: (
        *("_protocols.edges.claims.eviction:color_waiting", "formats._text.render:_put_words"),
        "_protocols.edges.claims.permits:_refresh",
    ),
    ProblemName.HYPERCOLOR: (
        *("_protocols.constraints.resampling:_resample", "formats._text.render:_put_numbers"),
        *("_protocols.constraints.resampling:_advance_all", "_solvers.walk"),
    ),
    ProblemName.LISTCOLOR: (
        *("_solvers.walk", "_protocols.constraints.resampling:_resample"),
        *("formats._text.render", "_protocols.constraints.veto"),
    ),
}


@contextmanager
def compiling_ahead(problem: ProblemName) -> Iterator[None]:
    """Helpers start when the first kernel is missed, and none outlives the block.

    If the run leaves the fast path, its next miss replaces them with helpers for the plain one.
    """
    helpers: list[Helper] = []
    started_for: set[KernelPath] = set()
    lock = threading.Lock()

    def stop() -> None:
        for each in helpers:
            each.stop()

    def start() -> None:
        with lock:
            if (path := choice.path()) in started_for:
                return
            started_for.add(path)
            stop()
            from partlll._warmup import catalog, helper

            count = min(helper.usable_cores() - 1, _MOST_HELPERS) if keeps_kernels() else 0
            with suppress(OSError):  # no more processes, perhaps
                names = [f"partlll.{name}" for name in LIKELY[problem]]
                lines = [line for name in names for line in catalog.lines(name)]
                helpers.extend(helper.Helper(lines, path) for _ in range(count))

    before, compilations.on_miss = compilations.on_miss, start
    try:
        yield
    finally:
        compilations.on_miss = before
        stop()
