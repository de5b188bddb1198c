"""Former names."""

from partlll._runs.outcome import Outcome as Result
from partlll._runs.playing import Status

__all__ = ["Result", "Status"]
