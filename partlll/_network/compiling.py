"""Keeping one side's compiling off the other's clock."""

import time

from partlll._jit.timing import Stopwatch

# Seconds in one run. Compiling every kernel takes less, even on a slow machine. Nobody can check
# the peer's word, so without a limit it could keep our clock still for ever.
ALLOWANCE = 300.0


class Compiling:
    """Who is compiling. The party's ``watch`` stands still for the peer as it does for us."""

    def __init__(self, watch: Stopwatch) -> None:
        self._watch, self._left = watch, ALLOWANCE
        self._since: float | None = None

    @property
    def is_ours(self) -> bool:
        """Our pause for the peer is not ours: the two would hold each other's clocks."""
        return self._watch._pauses > (self._since is not None)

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
