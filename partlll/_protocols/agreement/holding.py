"""A share before its party has agreed on a numbering, and what the agreement makes of it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from partlll._codes.bits import Writer
from partlll._engine.contract import Checkpoint, Renumbering, Role, Script, Speaker, Speech
from partlll._instances.instance import Facts, Instance
from partlll._rows import Array

Derived = TypeVar("Derived")
Item = TypeVar("Item")
_BATCH = 1 << 16


@dataclass(frozen=True, eq=False)
class Holding:
    """A party's constraints, by its own labels."""

    role: Role
    instance: Any
    _derived: dict[object, Any] = field(default_factory=dict)
    _checkpoints: list[Checkpoint] = field(default_factory=list)  # the party's, while it speaks

    def checkpoint(self) -> None:
        for checkpoint in self._checkpoints:
            checkpoint()

    def paced(self, items: Iterable[Item]) -> Iterator[Item]:
        """``items``, with checkpoints between them."""
        rest = iter(items)
        while batch := list(islice(rest, _BATCH)):
            self.checkpoint()
            yield from batch

    def once(self, derive: Callable[["Holding"], Derived]) -> Derived:
        """``derive(self)``, which is kept. So private work stays with the share."""
        if derive not in self._derived:
            self._derived[derive] = derive(self)
        derived: Derived = self._derived[derive]
        return derived


def with_checkpoints(script: Script[Derived]) -> Script[Derived]:
    """Let a timeout stop the work on a ``Holding`` during the speeches, and only then."""

    def speak(speech: Speech, writer: Writer, me: Speaker) -> None:
        me.share._checkpoints.append(me.own.checkpoint)
        try:
            speech(writer, me)
        finally:
            me.share._checkpoints.clear()

    try:
        speech = next(script)
        while True:
            speech = script.send((yield partial(speak, speech)))
    except StopIteration as end:
        result: Derived = end.value
        return result


class Agreement(Renumbering, ABC):
    """The public result of the set-up between sites that had no common list of variables."""

    @abstractmethod
    def renumbered(self, own: Holding) -> Instance:
        """This party's constraints, in their order, over the agreed variables."""

    def reported(self, own: Holding) -> Instance:
        """What a restored solution is for."""
        instance: Instance = own.instance
        return instance

    def places(self, own: Holding) -> Array | None:
        """For each variable of ``reported``, the agreed one or -1; None if they are the same."""
        return None

    @abstractmethod
    def own_labels(self, own: Holding) -> dict[Hashable, Hashable]:
        """This party's own labels by the agreed ones, where they differ."""

    def facts(self, own: Holding) -> Facts:
        """What this party has learnt, for its report."""
        return {}

    def notices(self, own: Holding) -> Iterable[str]:
        return ()

    def localize(self, share: Holding) -> Any:
        return self.renumbered(share).share()
