"""Lists of literals as a user types them, by name or by number: ``TOWBAR,-DIESEL,7``."""

import difflib
import re
import unicodedata
from collections.abc import Mapping

from partlll._errors import InputError
from partlll._limits import MAX_VARIABLES
from partlll._phrases import Option, phrase
from partlll._shared_list import split_entries
from partlll.formats._text.loading import load
from partlll.formats._text.reading import Reading

_NUMBER = re.compile(r"[-+]?[0-9]{1,18}")


class LiteralReader:
    """``names`` are those of the variables, by number. A name that looks like one needs quotes."""

    def __init__(self, names: Mapping[int, str], reading: Reading) -> None:
        self._reading = reading
        self._numbers: dict[str, list[int]] = {}
        for number, name in names.items():
            self._numbers.setdefault(name, []).append(number)

    def read(self, given: str, option: Option) -> list[int]:
        """``@FILE`` names a file with the list. A 0, with which DIMACS ends one, is passed over."""
        if not given.startswith("@"):
            return self._literals(given, option)
        text = load(given[1:], Reading(encoding=self._reading.encoding))
        literals = []
        for number, line in enumerate(text.data.decode().split("\n"), 1):
            try:
                literals += self._literals(line, option)
            except InputError as error:
                raise text.error(number, error.phrase) from None
        return literals

    def _literals(self, text: str, option: Option) -> list[int]:
        entries = (unicodedata.normalize("NFC", entry) for entry in split_entries(text, _NUMBER))
        literals = [self._literal(" ".join(entry.split()), option) for entry in entries]
        return [literal for literal in literals if literal]

    def _literal(self, entry: str, option: Option) -> int:
        if _NUMBER.fullmatch(entry):
            if abs(int(entry)) > MAX_VARIABLES:
                raise InputError(
                    phrase("{} has {}; the limit is {:,}", option, entry, MAX_VARIABLES)
                )
            return int(entry)
        sign, name = 1, entry
        if entry.startswith("-") and entry not in self._numbers:
            sign, name = -1, entry[1:].lstrip()
        if name not in self._numbers and len(name) > 2 and name[0] == name[-1] == '"':
            name = name[1:-1]
        if len(numbers := self._numbers.get(name, [])) == 1:
            return sign * numbers[0]
        cause = "several of the asker's variables have that name" if numbers else self._lack(name)
        raise InputError(phrase("{} has {!r}, but {}", option, name[:60], cause))

    def _lack(self, name: str) -> str:
        if not self._numbers:
            return "the asker's variables have no names; give numbers"
        folded = {known.casefold(): known for known in self._numbers}
        alike = difflib.get_close_matches(name.casefold()[:200], folded, n=1)
        advice = f"; the closest is {folded[alike[0]]!r}" if alike else ""
        return "none of the asker's variables has that name" + advice
