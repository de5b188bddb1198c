"""Bit strings, and the codes for plain numbers. Every read is checked against what is left."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from partlll._errors import PeerError
from partlll._rows import Array

_WORD_BITS = 62
_FLAGS = np.zeros(1, np.uint8), np.ones(1, np.uint8)


class Message(NamedTuple):
    """``length`` bits, first bit highest, padded with zeros to whole bytes."""

    data: bytes
    length: int

    def unpack(self) -> Array:
        return np.unpackbits(np.frombuffer(self.data, np.uint8))

    def padding(self) -> int:
        return self.data[-1] % (1 << -self.length % 8) if self.data else 0


def width_below(bound: int) -> int:
    """Bits that hold any integer below ``bound``."""
    return max(bound - 1, 0).bit_length()


def positive_length(number: int) -> int:
    """Length of the Elias delta code of ``number`` ≥ 1."""
    return number.bit_length() + 2 * number.bit_length().bit_length() - 2


def count_length(count: int) -> int:
    return positive_length(count + 1)


def _digit_groups(count: int, radix: int) -> list[tuple[int, int]]:
    """Cut ``count`` digits into machine words: pairs of (words, digits in each)."""
    if radix <= 1:
        return []
    size = 1
    while radix ** (size + 1) <= 1 << _WORD_BITS:
        size += 1
    return [(count // size, size), (1, count % size)]


def digits_length(count: int, radix: int) -> int:
    return sum(words * width_below(radix**size) for words, size in _digit_groups(count, radix))


class Writer:
    """Builds one message. A share can take seconds, so ``checkpoint`` is called on the way."""

    def __init__(self, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.checkpoint = checkpoint
        self._chunks: list[Array] = [np.zeros(0, np.uint8)]

    def bits(self, bits: Array) -> None:
        self._chunks.append(bits.astype(np.uint8, copy=False).reshape(-1))

    def extend(self, message: Message) -> None:
        self.bits(message.unpack()[: message.length])

    def fixed(self, number: int, width: int) -> None:
        data = (number << (-width % 8)).to_bytes((width + 7) // 8, "big")
        self.extend(Message(data, width))

    def flag(self, value: bool) -> None:
        self._chunks.append(_FLAGS[bool(value)])

    def positive(self, number: int) -> None:
        """The Elias delta code: the paper's universal code for U."""
        size = number.bit_length()
        self.fixed(((size - 1) << (size - 1)) + number, positive_length(number))

    def count(self, count: int) -> None:
        self.positive(count + 1)

    def planes(self, numbers: Array, width: int) -> None:
        """The low ``width`` bits of each number: all the highest first, then the next."""
        for shift in reversed(range(width)):
            self.checkpoint()
            self.bits((numbers >> shift) & 1)

    def digits(self, digits: Array, radix: int) -> None:
        """Digits below ``radix``, at close to log2(radix) bits each."""
        for words, size in _digit_groups(len(digits), radix):
            group, digits = digits[: words * size].reshape(words, size), digits[words * size :]
            self.planes(group @ radix ** np.arange(size, dtype=np.int64), width_below(radix**size))

    def message(self) -> Message:
        bits = np.concatenate(self._chunks)
        return Message(np.packbits(bits).tobytes(), len(bits))


class Reader:
    """Takes one untrusted message apart. Each method mirrors the ``Writer``'s."""

    def __init__(self, message: Message, checkpoint: Callable[[], None] = lambda: None) -> None:
        self.checkpoint = checkpoint
        bits = message.unpack()
        if not 0 <= len(bits) - message.length < 8 or message.padding():
            raise PeerError("a message's bytes do not match its length in bits")
        self.rest = bits[: message.length]

    def require(self, count: int) -> None:
        if count > len(self.rest):
            raise PeerError("a message ends too early")

    def bits(self, count: int) -> Array:
        self.require(count)
        taken, self.rest = self.rest[:count], self.rest[count:]
        return taken

    def fixed(self, width: int) -> int:
        return int.from_bytes(np.packbits(self.bits(width)).tobytes(), "big") >> (-width % 8)

    def flag(self) -> bool:
        return bool(self.bits(1)[0])

    def positive(self, limit: int) -> int:
        zeros = 0
        while zeros <= limit.bit_length().bit_length() and not self.flag():
            zeros += 1
        size = (1 << zeros) | self.fixed(zeros)
        if size <= limit.bit_length():
            number = (1 << (size - 1)) | self.fixed(size - 1)
            if number <= limit:
                return number
        raise PeerError("a message holds a count that is out of range")

    def count(self, limit: int) -> int:
        return self.positive(limit + 1) - 1

    def planes(self, count: int, width: int) -> Array:
        self.require(count * width)
        numbers = np.zeros(count, np.int64)
        for _ in range(width):
            numbers <<= 1
            numbers |= self.bits(count)
        return numbers

    def digits(self, count: int, radix: int) -> Array:
        parts = []
        for words, size in _digit_groups(count, radix):
            numbers = self.planes(words, width_below(radix**size))
            if (numbers >= radix**size).any():
                raise PeerError("a message holds a value that is out of range")
            powers = radix ** np.arange(size, dtype=np.int64)
            parts.append((numbers[:, None] // powers % radix).reshape(-1))
        return np.concatenate(parts) if parts else np.zeros(count, np.int64)

    def finish(self) -> None:
        if len(self.rest):
            raise PeerError("a message goes on after its end")
