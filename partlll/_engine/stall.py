"""When to stop paying for a repair rule. Judged in bits and turns, so a seed fixes the run.

With H the cost of a handover, the rule never spends more than 0.9·H + 128 bits. With the quotes,
the seed and the handover itself, a run therefore stays under 2·H + 256.
"""

_PATIENCE, _MOST_PATIENCE = 2000, 100_000  # turns; in between, one for each counter
_FREE_BITS = 128
_SMALL_BITS = 16
_QUOTE_BITS = 64
_SHORT_TURN = 256  # bits, or a dozen claims
_FORECAST_TURNS = 3  # the fewest that include two of one party
_TEACHING_BITS = 25_000  # a smaller share teaches its receiver too little to hurry for


def is_covered(total: int, least_handover: int) -> bool:
    """Whether ``total`` bits keep the promise if a handover costs only ``least_handover``."""
    return 10 * (total - _FREE_BITS) <= 9 * least_handover


def is_early(total: int, handover: int) -> bool:
    """Whether too little is spent to call a stall: under a sixth of a handover."""
    return 6 * (total - _SMALL_BITS) <= handover


def is_stalled(total: int, lengths: list[int], handover: int) -> bool:
    """Whether to hand over rather than send the last of the turns with these ``lengths``.

    The lengths are taken to fall geometrically, as they did between the last two windows of
    turns. The rule has stalled if what it would still send costs more than a handover. A
    trickle of short messages, as at the end of a good run, is too noisy to judge until it
    has itself cost a fifth of a handover.
    """
    if is_early(total, handover):
        return False
    if 10 * (total - _SMALL_BITS) > 9 * handover:
        return True
    window = 2 * (len(lengths) // 5)
    if window == 0:
        return False
    before, recent = sum(lengths[-2 * window : -window]), sum(lengths[-window:])
    if 6 * recent < window * max(lengths) and 5 * recent < handover:
        return False
    return recent * recent > handover * (before - recent)


def is_unpromising(total: int, lengths: list[int], handover: int) -> bool:
    """The like of ``is_stalled``, for turns that shrink fast at first and may then level off.

    No forecast from the first turns can be trusted, so the rule stops at a quarter of a handover.
    The run then costs at most 1.25 handovers and 256 bits. It goes on only if the end is in sight:
    its turns have become short, and shrink so fast that the rest would fit under the last limit.
    """
    limit = handover // 4 + _FREE_BITS
    if total - lengths[-1] > limit:
        return is_stalled(total, lengths, handover)
    if len(lengths) < _FORECAST_TURNS:
        # The first turn is answered by one as long, and the second by one half as long.
        return total + lengths[-1] // len(lengths) > limit
    if total <= limit:
        return is_stalled(total, lengths, handover)
    if lengths[-1] > _SHORT_TURN:
        return True
    # A turn is compared with earlier ones of the same party.
    window = max(2 * (len(lengths) // 5), 1)
    distance = max(window, 2)
    before, recent = sum(lengths[-distance - window : -distance]), sum(lengths[-window:])
    room = 9 * handover // 10 - total
    return room < 0 or recent * sum(lengths[-distance:]) >= room * (before - recent)


def is_unconverged(total: int, lengths: list[int], handover: int) -> bool:
    """The like of ``is_stalled`` for a rule whose disclosures make the handover cheaper.

    A quarter to a third of what it spends comes back, so stopping at 3/7 of a handover keeps a run
    near 4/3 of one. Short rounds often end without warning and are left to run until then. Long
    ones that have stopped shrinking are given up at a quarter.
    """
    total -= _QUOTE_BITS
    if 4 * total <= handover or 7 * total > 3 * handover:
        return 7 * total > 3 * handover
    window = 2 * (len(lengths) // 6)
    if window < 6:
        return False
    before, recent = sum(lengths[-2 * window : -window]), sum(lengths[-window:])
    return 10 * recent >= 9 * before and 400 * recent >= 3 * window * handover


def is_losing(total: int, lengths: list[int], notes: int, handover: int) -> bool:
    """The like, where what follows mostly costs well under a handover. ``notes`` were sent so far.

    A run that will lose mostly shows it at once: its first proposal takes over 5% of a handover,
    or its first counterexamples 7.5%. Most that win have ended by 3/11.
    """
    most = {0: 2, 1: 3}.get(notes)  # fortieths
    if most is not None and 40 * (lengths[-1] - _QUOTE_BITS) > most * handover:
        return True
    return handover > _TEACHING_BITS and 11 * (total - _FREE_BITS) > 3 * handover


def is_uncovered(total: int, lengths: list[int], handover: int) -> bool:
    """The like, for a rule that is given up only to keep the promise."""
    return not is_covered(total, handover)


def stretch_for(counter_count: int) -> int:
    """With no handover to turn to, a party waits so many turns for progress."""
    return max(_PATIENCE, min(counter_count, _MOST_PATIENCE))


def is_hopeless(lengths: list[int], stretch: int) -> bool:
    """Whether a ``stretch`` of turns brought no shorter message. Judged once in each stretch."""
    if len(lengths) % stretch or len(lengths) <= stretch:
        return False
    return min(lengths[-stretch:]) >= min(lengths[2:-stretch])
