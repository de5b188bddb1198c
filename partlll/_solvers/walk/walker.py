"""A focused random walk: change one variable of a violated constraint, breaking few others.

A change is drawn with a chance that falls geometrically in its *score*: the constraints it breaks,
plus the price of moving that variable away from where the walk began.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from partlll._coins import draw, new_stream
from partlll._jit import int64, kernel, step
from partlll._rows import Array
from partlll._solvers.walk.domains import Domains, size_of, value_bound, value_of
from partlll._solvers.walk.watches import Watches, breaking_value, is_violated, items_of, set_value

BREAK = 8  # the score of one broken constraint; prices are in the same units
SLICE = 1_000_000  # watches visited
_SPARE_CHOICES = 16  # tried in a long list, beyond those that its watches can rule out
_SCORES = 12 * BREAK


class WalkState(NamedTuple):
    domains: Domains
    choices: Array
    origins: Array
    prices: Array
    breaks: Array  # scratch, per value
    chances: Array  # per score above the best
    stream: Array


@cache
def chances(odds: int) -> Array:
    """Chances for which one more broken constraint makes a change ``odds`` times rarer."""
    table: Array = np.rint(2**30 * float(odds) ** (-np.arange(_SCORES) / BREAK)).astype(np.int64)
    table.flags.writeable = False  # the cache hands it to every caller
    return table


def new_walker(domains: Domains, choices: Array, seed: int) -> WalkState:
    """A walker with no prices. Its ``chances`` are for the caller to set."""
    prices = np.zeros(len(choices), np.int32)
    breaks = np.zeros(value_bound(domains), np.int32)
    table = np.zeros(_SCORES, np.int64)
    return WalkState(domains, choices, choices.copy(), prices, breaks, table, new_stream(seed))


@step
def _tally_breaks(watches: Watches, walker: WalkState, variable: int, sign: int) -> int:
    """Add ``sign`` to ``breaks`` for each constraint that a value would break. Count watches."""
    watch, count = int64(watches.heads[variable]), 0
    while watch >= 0:
        value = breaking_value(watches, watch)
        if value >= 0:
            walker.breaks[value] += sign
        watch, count = int64(watches.links[watch]), count + 1
    return count


@step
def _score(walker: WalkState, variable: int, choice: int) -> int:
    origin = walker.origins[variable]
    away = int(choice != origin) - int(walker.choices[variable] != origin)
    breaks = walker.breaks[value_of(walker.domains, variable, choice)]
    return int(BREAK * breaks + away * walker.prices[variable])


@step
def _pick(watches: Watches, walker: WalkState, items: Array) -> tuple[int, int, int]:
    """Draw a variable and its new choice in one pass. Return them, and the work done."""
    chosen, chosen_choice, best, total, work = -1, 0, 1 << 60, 0, 1
    for item in items:
        variable = item >> watches.signed
        watched = _tally_breaks(watches, walker, variable, int64(1))
        size = size_of(walker.domains, variable)
        tries = min(size, watched + _SPARE_CHOICES)
        first = draw(walker.stream, size) if tries < size else 0
        for place in range(first, first + tries):
            choice = place if place < size else place - size
            if choice == walker.choices[variable]:
                continue
            score = _score(walker, variable, choice)
            if score < best:
                total = (total >> 10) * walker.chances[min(best - score, _SCORES - 1)] >> 20
                best = score
            chance = walker.chances[min(score - best, _SCORES - 1)]
            total += chance
            if chance > 0 and draw(walker.stream, total) < chance:
                chosen, chosen_choice = variable, choice
        if len(walker.breaks) <= 8 * watched:
            for value in range(len(walker.breaks)):
                walker.breaks[value] = 0
        else:
            _tally_breaks(watches, walker, variable, int64(-1))
        work += 1 + watched + tries // 4
    return chosen, chosen_choice, work


@kernel
def walk(watches: Watches, walker: WalkState, most_steps: int) -> int:
    """Walk until nothing is violated, for at most a slice and ``most_steps``. Return the steps."""
    steps, work = 0, -watches.searched[0]
    while watches.queue_size[0] > 0 and steps < most_steps and work + watches.searched[0] < SLICE:
        place = draw(walker.stream, watches.queue_size[0])
        if is_violated(watches, place):
            items = items_of(watches, watches.queue[place])
            variable, choice, cost = _pick(watches, walker, items)
            steps, work = steps + 1, work + cost
            if variable >= 0:
                walker.choices[variable] = choice
                set_value(watches, variable, value_of(walker.domains, variable, choice))
                is_violated(watches, place)
    return steps
