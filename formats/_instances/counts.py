"""Lines above an edge list that count its vertices and edges, as in textbooks and contests."""

import re
from collections.abc import Sequence

from partlll._instances.graph import simplify
from partlll._rows import Array
from partlll.formats._instances.headers import shown
from partlll.formats._text.tokens import Tokens

_CONVINCING = 20  # edges: a line that counts so many, and could be no edge, is no coincidence


def _numbers(words: Sequence[str]) -> list[int] | None:
    whole = all(re.fullmatch(r"[0-9]{1,18}", word) for word in words)
    return [int(word) for word in words] if whole else None


def lone_counts(tokens: Tokens) -> list[int]:
    """The first one or two lines, if each is one number and an edge follows."""
    head = tokens.between(0, 3).cells()
    count = next((row for row, words in enumerate(head) if len(words) > 1), 0)
    return _numbers([words[0] for words in head[:count]]) or []


def without_closing(tokens: Tokens) -> Tokens:
    """Without a last line of -1."""
    last = tokens.words(len(tokens) - 1) if len(tokens) > 1 else []
    if set(last) != {"-1"}:
        return tokens
    tokens.text.notice(f"{shown(tokens, len(tokens) - 1)} is taken to end the list")
    return tokens.between(0, len(tokens) - 1)


def _fits_vertices(count: int, labels: Sequence[str]) -> bool:
    if count < len(labels):
        return False
    ids = _numbers(labels)
    return count == len(labels) or (ids is not None and max(ids, default=0) <= count)


def _fits_edges(count: int, pairs: Array) -> bool:
    if count in (len(pairs), 2 * len(pairs)):
        return True
    return len(pairs) // 2 <= count < len(pairs) and count == len(simplify(pairs).edges)


def _fit(counts: Sequence[int], labels: Sequence[str], pairs: Array) -> bool:
    """Whether ``counts`` are those of the vertices, the edges, or both."""
    if len(counts) == 1:
        return counts[0] == len(pairs) or _fits_vertices(counts[0], labels)
    if len(counts) == 3:  # rows, columns and entries, as in Matrix Market
        return counts[2] == len(pairs) and _fits_vertices(max(counts[:2]), labels)
    orders = (counts, counts[::-1]) if len(counts) == 2 else ()
    return any(
        _fits_edges(edges, pairs) and _fits_vertices(vertices, labels) for vertices, edges in orders
    )


def check_lone_counts(
    tokens: Tokens, counts: Sequence[int], labels: Sequence[str], pairs: Array
) -> None:
    what = f"{shown(tokens, 0)} is" if len(counts) == 1 else "the first two lines are"
    if _fit(counts, labels, pairs):
        tokens.text.notice(f"{what} read as counting the vertices or edges")
    else:
        found = f"the {len(labels):,} vertices or the {len(pairs):,} edges below"
        cause = (
            f"expected two vertices, found {' and '.join(map(str, counts))}, not counting {found}"
        )
        tokens.text.mismatch(tokens.line(0), cause)


def first_row_counts(tokens: Tokens, labels: Sequence[str], pairs: Array) -> bool:
    """Whether the first row, read as the first of ``pairs``, surely counts the others instead.

    If it only may, there is a notice.
    """
    counts, rest = _numbers(tokens.words(0)), pairs[1:]
    if (
        counts is None
        or len(rest) < 2
        or not any(len(rest) // 2 <= count <= 2 * len(rest) for count in counts)
    ):
        return False
    # Labels are numbered as they first appear, so only the first two can be missing below.
    own = {vertex for vertex in pairs[0].tolist() if not (rest == vertex).any()}
    others = [label for vertex, label in enumerate(labels) if vertex not in own]
    if not _fit(counts, others, rest):
        return False
    widths = tokens.rows.widths
    is_odd = bool((widths[1:] != widths[0]).all())
    # More edges than vertices: then that number is beyond every id.
    is_far = len(rest) >= _CONVINCING and len(rest) == max(counts) > min(counts) + 1
    if is_odd or is_far:
        advice = "--header confirms that, and --no-header reads it as an edge"
        tokens.text.notice(f"{shown(tokens, 0)} is skipped as a line of counts; {advice}")
    else:
        remark = "is read as an edge, but fits as a line of counts; --header skips it"
        tokens.text.notice(f"{shown(tokens, 0)} {remark}")
    return is_odd or is_far
