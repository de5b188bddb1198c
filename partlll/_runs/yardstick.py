"""A handover's bits, as a result holds them: estimated, until the exact figure is asked for."""

from collections.abc import Callable


class Yardstick:
    def __init__(self, bits: int | None, make_exact: Callable[[], int] | None = None) -> None:
        """``bits`` is None if nobody knows both shares, or time ran out."""
        self.bits, self._make_exact = bits, make_exact

    @property
    def is_estimate(self) -> bool:
        return self._make_exact is not None

    def exact(self) -> int | None:
        if (make_exact := self._make_exact) is not None:
            self.bits, self._make_exact = make_exact(), None
        return self.bits

    def __reduce__(self) -> tuple[type["Yardstick"], tuple[int | None]]:
        return Yardstick, (self.exact(),)


class ExactBits:
    """A dataclass's field that is given a ``Yardstick``, and reads as its exact figure."""

    def __get__(self, owner: object, kind: type | None = None) -> int | None:
        if owner is None:
            raise AttributeError("this field has no default")
        return self.of(owner).exact()

    def __set__(self, owner: object, value: Yardstick | int | None) -> None:
        vars(owner)["_yardstick"] = value if isinstance(value, Yardstick) else Yardstick(value)

    @staticmethod
    def of(owner: object) -> Yardstick:
        yardstick: Yardstick = vars(owner)["_yardstick"]
        return yardstick
