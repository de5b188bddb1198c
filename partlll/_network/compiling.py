"""Keeping one side's compiling off the other's clock."""

import time

from partlll._jit.timing import Stopwatch, compilations

# Seconds in one run. Compiling every kernel takes less, even on a slow machine. Nobody can check
# the peer's word, so without a limit it could keep our clock still for ever.
ALLOWANCE = 300.0
_LONGEST_LOAD = 0.25  # seconds, of a kernel from the cache


class Compiling:
    """Who is compiling. The party's ``watch`` stands still for the peer as it does for us."""

    def __init__(self, watch: Stopwatch) -> None:
        self._watch, self._left = watch, ALLOWANCE
        self._since: float | None = None
        self._last_running = time.monotonic()

    def is_ours(self) -> bool:
        """Whether to tell the peer that we are compiling.

        The watch also stands still while a kernel loads. That is kept from the peer, since which
        kernels a side needs may depend on its share; compiling shows in its timing anyway.
        """
        now = time.monotonic()
        # The pause that we make for the peer does not count, or each would hold the other's clock.
        pauses_for_peer = 0 if self._since is None else 1
        if self._watch.pauses <= pauses_for_peer:
            self._last_running = now
            return False
        return compilations.seconds > 0 or now - self._last_running > _LONGEST_LOAD

    def note_peer(self, *, is_compiling: bool) -> None:
        now, since = time.monotonic(), self._since
        if since is not None:
            self._left -= now - since
        self._since = now if is_compiling and self._left > 0 else None
        if since is None and self._since is not None:
            self._watch.pause()
        elif since is not None and self._since is None:
            self._watch.resume()

    def charge(self) -> None:
        """Call it often: the pause ends with the allowance, whatever the peer says."""
        self.note_peer(is_compiling=self._since is not None)
