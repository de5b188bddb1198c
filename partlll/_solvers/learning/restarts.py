"""When to take decisions back and start afresh.

The focused mode restarts as soon as recent clauses have more glue than usual (Biere and Fröhlich,
"Evaluating CDCL Restart Schemes"). The stable mode does so rarely, by the Luby sequence. Decisions
that would be taken again are kept (van der Tak et al., "Reusing the Assignment Trail in CDCL
Solvers"). The constants are CaDiCaL's.
"""

from partlll._jit import routine
from partlll._solvers.learning.order import comes_before
from partlll._solvers.learning.state import SearchState

_FAST_WINDOW, _SLOW_WINDOW = 33, 100_000  # conflicts
_MARGIN = 1.1
_FOCUSED_PAUSE, _STABLE_PAUSE = 2, 1024  # conflicts


def reset_restarts(search: SearchState) -> None:
    search.luby_index = search.luby_term = 1
    search.restart_at = search.conflicts + (_STABLE_PAUSE if search.stable else _FOCUSED_PAUSE)


@routine
def note_glue(search: SearchState, glue: int) -> None:
    """Moving averages, which are plain ones until their windows have filled."""
    search.glue_samples += 1
    search.fast_glue += (glue - search.fast_glue) / min(search.glue_samples, _FAST_WINDOW)
    search.slow_glue += (glue - search.slow_glue) / min(search.glue_samples, _SLOW_WINDOW)


@routine
def restart_level(search: SearchState, variable: int) -> int:
    """The level to go on from, ``variable`` being next: the current one unless a restart is due."""
    if search.conflicts < search.restart_at:
        return search.level
    if search.stable:
        # Knuth's reluctant doubling.
        if search.luby_index & -search.luby_index == search.luby_term:
            search.luby_index, search.luby_term = search.luby_index + 1, 1
        else:
            search.luby_term *= 2
        search.restart_at = search.conflicts + _STABLE_PAUSE * search.luby_term
    elif search.fast_glue > _MARGIN * search.slow_glue:
        search.restart_at = search.conflicts + _FOCUSED_PAUSE
    else:
        return search.level
    level = search.assumed
    while level < search.level:
        if not comes_before(search, search.trail[search.level_starts[level]] >> 1, variable):
            break
        level += 1
    return level
