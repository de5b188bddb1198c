"""The variables that the user calls common, as in ``1-4,9,TOWBAR``. Nothing heavy is imported."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from partlll._choices import whole
from partlll._errors import InputError
from partlll._limits import MAX_VARIABLES
from partlll._phrases import phrase

_RANGE = re.compile(r"([0-9]{1,18})(?:-([0-9]{1,18}))?")
# A comma belongs to a name if it stands in quotes or brackets, as in p_{1,2}.
_ENTRY = re.compile(r'(?:"[^"]*"|\([^()]*\)|\[[^][]*\]|\{[^{}]*\}|[^,])+')


@dataclass(frozen=True)
class SharedList:
    """Lists of the same variables are equal, in whatever order they were given."""

    ranges: tuple[range, ...]  # increasing, and no two touch
    names: tuple[str, ...]  # sorted
    file: str | None = field(default=None, compare=False, repr=False)  # that it was read from

    @property
    def count(self) -> int:
        return sum(map(len, self.ranges)) + len(self.names)

    @property
    def highest(self) -> int:
        return self.ranges[-1][-1] if self.ranges else 0

    def entries(self) -> list[str]:
        """What ``parse_shared`` makes this list of again."""
        spans = [f"{x[0]}-{x[-1]}" if len(x) > 1 else str(x[0]) for x in self.ranges]
        return spans + [f'"{name}"' if _needs_quotes(name) else name for name in self.names]


def _needs_quotes(name: str) -> bool:
    return name.startswith('"') or _RANGE.fullmatch(name) is not None


def split_entries(text: str, numeric: re.Pattern[str] = _RANGE) -> Iterator[str]:
    """Commas and line breaks part them. So do spaces, in a line of only ``numeric`` entries."""
    for line in text.splitlines():
        words = line.replace(",", " ").split()
        if all(map(numeric.fullmatch, words)):
            yield from words
        elif not line.lstrip().startswith("#"):
            yield from filter(str.strip, _ENTRY.findall(line))


def _number(given: object) -> int:
    return whole(given, phrase("each of {shared}"), 1, MAX_VARIABLES)


def _entry(given: object) -> range | str:
    if not isinstance(given, str):
        return range(_number(given), _number(given) + 1)
    text = " ".join(unicodedata.normalize("NFC", given).split())
    if span := _RANGE.fullmatch(text):
        first, last = _number(int(span[1])), _number(int(span[2] or span[1]))
        if last < first:
            raise InputError(phrase("{shared} has the empty range {}", text))
        return range(first, last + 1)
    return text[1:-1] if len(text) > 2 and text[0] == text[-1] == '"' else text


def parse_shared(given: object) -> SharedList:
    """From one text, or from a collection of numbers, ranges such as ``"1-4"``, and names."""
    if isinstance(given, SharedList):
        return given
    if isinstance(given, str) and not (given := list(split_entries(given))):
        raise InputError(phrase("{shared} lists no variable"))
    if isinstance(given, bytes) or not isinstance(given, Iterable):
        raise InputError(phrase("{shared} takes a list of variables, by number or by name"))
    entries, ranges = list(map(_entry, given)), list[range]()
    for span in sorted((x for x in entries if isinstance(x, range)), key=lambda x: x.start):
        if ranges and span.start <= ranges[-1].stop:
            ranges[-1] = range(ranges[-1].start, max(span.stop, ranges[-1].stop))
        else:
            ranges.append(span)
    return SharedList(tuple(ranges), tuple(sorted({x for x in entries if isinstance(x, str)})))
