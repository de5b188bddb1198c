"""Labels stay as they were written, but one that looks like a slip is pointed out."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import islice

import numpy as np

from partlll._instances.identity import are_numbers, identify, look_alikes
from partlll._phrases import phrase
from partlll.formats._readers.words import MISSING, is_number
from partlll.formats._text.loading import Text, quote

_JOINS = re.compile(r" ?[+&,;|/] ?| (?:and|und|et|y) ")


def look_alike(labels: list[str], fold: bool | None) -> str | None:
    """Two labels that stay apart though they are alike, in words."""
    distinct, _ = identify(labels, np.zeros(0, np.int32), fold)
    groups = look_alikes(distinct)
    if not groups:
        return None
    first, second = (quote(str(distinct[place])) for place in groups[0][:2])
    return f"{first} and {second} look alike"


def made_of_others(labels: Sequence[Hashable]) -> tuple[str, str] | None:
    """A label such as Ada+Ben, and a part of it that stands for a vertex elsewhere.

    Many names hold a comma or an "and", so then every part must be a label. With a plus, one is
    enough, and it may be a part of another such label.
    """
    texts = [] if are_numbers(labels) else [x for x in labels if isinstance(x, str)]
    if not _JOINS.search("\0".join(texts)):
        return None
    joined = {x: parts for x in texts if len(parts := _JOINS.split(x)) > 1 and all(parts)}
    known = {text.casefold() for text in texts}
    added = Counter(part for x, parts in joined.items() if "+" in x for part in set(parts))
    for label, parts in joined.items():
        vertices = [part for part in parts if part.casefold() in known]
        if len(vertices) == len(parts):
            return label, parts[0]
        again = [part for part in parts if part in vertices or added[part] > 1]
        if "+" in label and (part := next((x for x in again if not is_number(x)), None)):
            return label, part
    return None


def _is_cut(label: str) -> bool:
    return any(
        label.count(opening) != label.count(closing) for opening, closing in ("()", "[]", "{}")
    )


def check_labels(text: Text, labels: list[str]) -> None:
    if are_numbers(labels):
        return
    cut = [label for label in labels[:100] if _is_cut(label)]
    if 2 * len(cut) >= len(labels[:100]) > 1 and text.reading.format is None:
        cause = f"labels such as {quote(cut[0])} seem to be cut at a bracket"
        raise text.error(None, phrase("{}; quote them, or name a format with {format=}", cause))
    if listed := next((x for x in labels[:100] if re.fullmatch(r"\[.*,.*\]|\{.*,.*\}", x)), None):
        text.notice(f"{quote(listed)} looks like a list, but is read as one vertex")
    if alike := look_alike(labels, text.reading.fold_labels):
        text.notice(f"{alike}, but are two vertices")
    words = list(islice((label for label in labels if not is_number(label)), 4))
    missing = MISSING.intersection(labels)
    if 0 < len(words) <= min(3, len(labels) // 4):
        text.notice(f"{quote(words[0])} is read as a vertex, though most labels are numbers")
        missing -= {words[0]}  # one notice is enough
    if missing:
        text.notice(f"{quote(min(missing))} is read as a vertex, though it may mean 'missing'")
