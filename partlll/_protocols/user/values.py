"""The codes that users' protocols send values in; ``partlll.codes`` exports them.

Each is prefix-free: its reader finds the end of a value from the bits alone. A size that the code
is not given is sent first, and so is paid for.
"""

import reprlib
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence, Sized
from typing import Any

import numpy as np

from partlll._choices import whole
from partlll._codes.bits import Message, Reader, Writer, width_below
from partlll._codes.subsets import EXACT_SIZE, read_subset, write_subset
from partlll._errors import InputError, PeerError
from partlll._rows import Array

_MOST_ITEMS = 2**31
_LARGEST = 2**4096


def to_array(bits: str) -> Array:
    return np.frombuffer(bits.encode(), np.uint8) & 1


def to_text(bits: Array) -> str:
    return (bits | ord("0")).tobytes().decode()


def bit_string(value: object) -> str:
    if not isinstance(value, str) or value.strip("01"):
        raise InputError(
            f"{reprlib.repr(value)} is not a string of 0s and 1s; any other value needs a code"
        )
    return str(value)


def _written(writer: Writer) -> Array:
    message = writer.message()
    return message.unpack()[: message.length]


class Code(ABC):
    """A way to write values of one kind as bits. Both parties must make it alike."""

    def encode(self, value: Any) -> str:
        """The bits that ``channel.send(value, self)`` sends."""
        writer = Writer()
        self._write(writer, value)
        return to_text(_written(writer))

    def decode(self, bits: str) -> Any:
        """The value that ``encode`` turns into exactly ``bits``."""
        reader = Reader(Message(np.packbits(to_array(bit_string(bits))).tobytes(), len(bits)))
        try:
            value = self._read(reader)
            reader.finish()
        except PeerError as error:
            raise InputError(f"these bits are no {type(self).__name__}: {error}") from None
        return value

    @abstractmethod
    def _write(self, writer: Writer, value: Any) -> None: ...

    @abstractmethod
    def _read(self, reader: Reader) -> Any: ...


class Integer(Code):
    """A whole number from 0 up: ⌈log₂ below⌉ bits, or with no bound the Elias delta code.

    >>> Integer(below=8).encode(5), Integer().encode(5)
    ('101', '01110')
    """

    def __init__(self, below: int | None = None) -> None:
        self._below = None if below is None else _natural(below, "the bound")

    def _write(self, writer: Writer, value: Any) -> None:
        number = _natural(value, "an Integer")
        if number >= (_LARGEST if self._below is None else self._below):
            bound = "2**4096" if self._below is None else reprlib.repr(self._below)
            raise InputError(f"this Integer takes numbers below {bound} only")
        if self._below is None:
            writer.count(number)
        else:
            writer.fixed(number, width_below(self._below))

    def _read(self, reader: Reader) -> int:
        if self._below is None:
            return reader.count(_LARGEST - 1)
        if (number := reader.fixed(width_below(self._below))) >= self._below:
            raise PeerError("a message holds a value that is out of range")
        return number


def _natural(value: Any, what: str) -> int:
    if not isinstance(value, int | np.integer | np.bool_) or value < 0:
        raise InputError(f"{what} must be a whole number from 0 up, not {reprlib.repr(value)}")
    return int(value)


class _Options:
    """Distinct values in an order that both parties know."""

    def __init__(self, options: Sequence[Hashable] | int) -> None:
        if isinstance(options, set | frozenset):
            raise InputError("a set has no order that both parties know: sort it into a list")
        options = range(options) if isinstance(options, int | np.integer) else options
        self.values = options if isinstance(options, range) else list(options)
        self._places = {} if isinstance(options, range) else _places(self.values)

    def place(self, value: Any) -> int:
        try:
            if isinstance(self.values, range):
                return self.values.index(int(value) if isinstance(value, np.integer) else value)
            return self._places[value]
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{reprlib.repr(value)} is not among the code's options") from None


def _places(values: Sequence[Hashable]) -> dict[Hashable, int]:
    places = {value: place for place, value in enumerate(values)}
    if len(places) < len(values):
        raise InputError("a code's options must be distinct")
    return places


class OneOf(Code):
    """One of ``options``, such as a vertex or a color, in ⌈log₂ len(options)⌉ bits.

    >>> OneOf(["red", "green", "blue"]).encode("blue")
    '10'
    """

    def __init__(self, options: Sequence[Hashable]) -> None:
        self._options = _Options(options)
        self._place = Integer(len(self._options.values))

    def _write(self, writer: Writer, value: Any) -> None:
        self._place._write(writer, self._options.place(value))

    def _read(self, reader: Reader) -> Hashable:
        return self._options.values[self._place._read(reader)]


class _Sized(Code):
    def __init__(self, size: int | None, most: int = _MOST_ITEMS) -> None:
        self._size, self._most = None if size is None else whole(size, "the size", 0, most), most

    def _write_size(self, writer: Writer, items: Sized) -> None:
        if self._size is None:
            writer.count(len(items))
        elif len(items) != self._size:
            name = type(self).__name__
            raise InputError(f"this {name} takes {self._size:,} items, not {len(items):,}")

    def _read_size(self, reader: Reader) -> int:
        return reader.count(self._most) if self._size is None else self._size


class Subset(_Sized):
    """k of n ``options``, in close to log₂ C(n, k) bits. It arrives as a list in their order.

    >>> code = Subset(range(1, 101), size=3)
    >>> len(bits := code.encode({70, 2, 31})), code.decode(bits)
    (18, [2, 31, 70])
    """

    def __init__(self, options: Sequence[Hashable], size: int | None = None) -> None:
        self._options = _Options(options)
        super().__init__(size, whole(len(self._options.values), "the options", 0, 2**40))

    def _write(self, writer: Writer, value: Iterable[Hashable]) -> None:
        places = sorted(set(map(self._options.place, value)))
        self._write_size(writer, places)
        write_subset(writer, self._most, np.array(places, np.int64))

    def _read(self, reader: Reader) -> list[Hashable]:
        size = self._read_size(reader)
        is_arithmetic = min(size, self._most - size) > EXACT_SIZE
        reader.require(int(is_arithmetic))
        before, places = reader.rest, read_subset(reader, self._most, size)
        if is_arithmetic:
            # That decoder looks ahead. Only for a true code word does what follows not matter.
            write_subset(again := Writer(), self._most, places)
            if not np.array_equal(before[: len(before) - len(reader.rest)], _written(again)):
                raise PeerError("a message holds bits that stand for no subset")
        return [self._options.values[place] for place in places.tolist()]


class Bitmap(_Sized):
    """Truth values, or a string of 0s and 1s, at one bit each. It arrives as a list of bools.

    >>> Bitmap(3).encode([True, False, True])
    '101'
    """

    def __init__(self, size: int | None = None) -> None:
        super().__init__(size)

    def _write(self, writer: Writer, value: Iterable[object]) -> None:
        bits = to_array(bit_string(value)) if isinstance(value, str) else np.array(list(value))
        if bits.ndim != 1 or not ((bits == 0) | (bits == 1)).all():
            raise InputError(f"a Bitmap takes truth values, not {reprlib.repr(value)}")
        self._write_size(writer, bits)
        writer.bits(bits)

    def _read(self, reader: Reader) -> list[bool]:
        return [bit == 1 for bit in reader.bits(self._read_size(reader)).tolist()]


class ListOf(_Sized):
    """Values that are each in ``code``.

    >>> ListOf(Integer(below=4), size=2).encode([3, 1])
    '1101'
    """

    def __init__(self, code: Code, size: int | None = None) -> None:
        if not isinstance(code, Code):
            raise InputError("ListOf takes a code, as in ListOf(Integer())")
        self._code = code
        super().__init__(size)

    def _write(self, writer: Writer, value: Iterable[object]) -> None:
        items = list(value)
        self._write_size(writer, items)
        for item in items:
            self._code._write(writer, item)

    def _read(self, reader: Reader) -> list[Any]:
        return [self._code._read(reader) for _ in range(self._read_size(reader))]
