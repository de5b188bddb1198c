"""Labels stay as they were written, but one that looks like a slip is pointed out."""

import re
from itertools import islice

import numpy as np

from partlll._instances.identity import are_numbers, identify, look_alikes
from partlll._phrases import phrase
from partlll.formats._readers.words import MISSING, is_number
from partlll.formats._text.loading import Text, quote


def look_alike(labels: list[str], fold: bool | None) -> str | None:
    """Two labels that stay apart though they are alike, in words."""
    distinct, _ = identify(labels, np.zeros(0, np.int32), fold)
    for first, second, *_ in look_alikes(distinct):
        return f"{quote(str(distinct[first]))} and {quote(str(distinct[second]))} look alike"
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
    if is_odd := 0 < len(words) <= min(3, len(labels) // 4):
        text.notice(f"{quote(words[0])} is read as a vertex, though most labels are numbers")
    if missing := MISSING.intersection(labels) - {*words[:1] * is_odd}:
        text.notice(f"{quote(min(missing))} is read as a vertex, though it may mean 'missing'")
