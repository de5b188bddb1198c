"""A run in one process, from what a user gave. The solving commands and functions both call it."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from partlll._api.inputs import Given
from partlll._choices import Coins, choose, whole
from partlll._engine.clock import Clock
from partlll._protocols.parameters import Settings
from partlll._runs.local import run_instance
from partlll._runs.outcome import Outcome
from partlll._runs.watching import UNWATCHED, Watch


def checked_max_bits(max_bits: int | None) -> int | None:
    return None if max_bits is None else whole(max_bits, "max_bits", 0, 2**63)


def run_given(
    given: Given,
    settings: Settings,
    *,
    split: str = "random",
    alice_share: float = 0.5,
    seed: int | None = None,
    coins: str = "public",
    disclose: bool = True,
    timeout: float | None = 60,
    max_bits: int | None = None,
    cross_check: bool | None = None,
    prove: bool = False,
    watch: Watch = UNWATCHED,
    timing: Callable[[Clock], AbstractContextManager[object]] = nullcontext,
) -> Outcome:
    """The parties play within ``timing``, which is handed their clock: to show progress, say."""
    instance, is_alice, seed = given.dealt(split, alice_share, seed)
    clock = Clock(timeout)
    with timing(clock):
        outcome, _ = run_instance(
            instance,
            is_alice,
            settings,
            seed=seed,
            clock=clock,
            coins=choose(Coins, coins),
            disclose=bool(disclose),
            cross_check=cross_check,
            max_bits=checked_max_bits(max_bits),
            prove=prove,
            watch=watch,
        )
    return outcome
