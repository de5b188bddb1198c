"""What a run returns, and its JSON report."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from partlll._codes.bits import Message

REPORT_VERSION = 1

Status: TypeAlias = Literal["solved", "unsatisfiable", "unknown"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """The outcome of a run. Results are made by partlll; later releases may add attributes."""

    status: Status
    solution: Any = field(repr=False)
    """Verified by the checker; None unless solved. Each function says which form it takes."""
    rule: str
    """The rule that ended the run."""
    bits: int
    rounds: int
    resamplings: int
    disclosed: int
    """Constraints sent to the peer."""
    handover_bits: int | None
    """What a handover would cost on this split, where someone knows both shares."""
    guaranteed: bool
    """Whether the paper's theorem covers this run."""
    reason: str | None
    """Why there is no solution."""
    seed: int | None
    seconds: float
    per_round: list[dict[str, Any]] = field(repr=False)
    lll: dict[str, Any] | None = field(repr=False)
    _facts: dict[str, Any] = field(repr=False)
    _messages: list[Message] = field(repr=False)

    def report(self) -> dict[str, Any]:
        """The JSON report, as a dictionary."""
        return {
            "version": REPORT_VERSION,
            **{name: getattr(self, name) for name in _REPORTED},
            **self._facts,
            "lll": self.lll,
            "per_round": self.per_round,
        }


_REPORTED = (
    "status",
    "reason",
    "rule",
    "bits",
    "rounds",
    "resamplings",
    "disclosed",
    "handover_bits",
    "seed",
    "seconds",
)
