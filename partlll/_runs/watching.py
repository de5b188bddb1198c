"""What a user learns while a run goes on. Nothing here reaches a party."""

from collections.abc import Callable
from typing import Any, NamedTuple

from partlll._engine.contract import Named
from partlll._engine.meter import Meter, Round


def message_record(entry: Round, named: Named) -> dict[str, Any]:
    """A message's entry in the report, and what it named, by the user's labels."""
    return {
        **entry._asdict(),
        "variables": list(named.variables),
        "constraints": list(named.constraints),
    }


class Watch(NamedTuple):
    """``warn`` takes notices for a person, and ``on_message`` a record of each message."""

    warn: Callable[[str], None] | None = None
    on_message: Callable[[dict[str, Any]], object] | None = None

    def listen_to(self, meter: Meter) -> None:
        def listener(entry: Round, named: Callable[[], Named]) -> None:
            assert self.on_message is not None
            self.on_message(message_record(entry, named()))

        if self.on_message is not None:
            meter.listeners.append(listener)


UNWATCHED = Watch()
