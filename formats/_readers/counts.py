"""Lines above an edge list that count its vertices and edges, as in textbooks and contests."""

import re
from collections.abc import Sequence
from itertools import takewhile

from partlll._instances.graph import simplify
from partlll._phrases import phrase
from partlll._rows import Array
from partlll.formats._readers.headers import shown
from partlll.formats._text.tokens import Tokens

_CONVINCING = 20  # edges: a line that counts so many, and could be no edge, is no coincidence
_COUNT_NAME = re.compile(r"(vertices|nodes|edges|arcs)[:=]?|[nmve][:=]", re.IGNORECASE)


def _numbers(words: Sequence[str]) -> list[int] | None:
    whole = all(re.fullmatch(r"[0-9]{1,18}", word) for word in words)
    return [int(word) for word in words] if whole else None


def _lone_count(words: list[str]) -> list[int] | None:
    if len(words) == 2 and _COUNT_NAME.fullmatch(words[0]):
        return _numbers(words[1:])
    return _numbers(words) if len(words) == 1 else None


def lone_counts(tokens: Tokens) -> list[int]:
    """The first one or two lines, if each is one number, perhaps with its name, above an edge."""
    head = tokens.between(0, 3).cells()
    found = [numbers[0] for numbers in takewhile(bool, map(_lone_count, head)) if numbers]
    if len(found) == len(head) or len(head[len(found)]) < 2:
        return []
    is_named = any(len(words) == 2 for words in head[: len(found)])
    return [] if is_named and _numbers(head[len(found)][:2]) is None else found


def counts_one_case(tokens: Tokens) -> bool:
    """Whether the first line is a contest's number of cases, 1, above that case's counts."""
    head = tokens.between(0, 2).cells()
    return head[:1] == [["1"]] and len(tokens) > 3 and head[1][1:2] == [str(len(tokens) - 2)]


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
    orders = (counts, counts[::-1])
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
    words, rest = _numbers(tokens.words(0)), pairs[1:]
    if words is None or len(rest) < 2:
        return False
    if tokens.words(len(tokens) - 1)[:2] == ["0", "0"] and words[1] == len(rest) - 1:
        rest = rest[:-1]  # a closing line
    # Rows, columns and entries, as in Matrix Market; or else two counts, and perhaps more.
    counts = [max(words[:2]), words[2]] if words[2:] == [len(rest)] else words[:2]
    if not any(len(rest) // 2 <= count <= 2 * len(rest) for count in counts):
        return False
    # Labels are numbered as they first appear, so only the outer rows' can be missing between.
    own = {vertex for vertex in pairs[[0, -1]].ravel().tolist() if not (rest == vertex).any()}
    others = [label for vertex, label in enumerate(labels) if vertex not in own]
    widths, fits = tokens.rows.widths, _fit(counts, others, rest)
    is_odd = bool((widths[1:] != widths[0]).all())
    if len(words) > 2 and not is_odd and len(rest) < _CONVINCING:
        # In a short list with weights, some two numbers of an edge will often fit.
        fits = fits and (words[1] == len(rest) or words[0] == words[1]) and max(counts) > 3
    # With more edges than vertices, that number is beyond every id.
    is_beyond = max(counts) > min(counts) + 1 and len(rest) >= _CONVINCING
    if fits and (
        is_odd
        or (
            is_beyond
            and len(rest) == max(counts)
            and len(rest) in words[: 2 + (words[0] == words[1])]
        )
    ):
        advice = phrase("{header=True} confirms that, and {header=False} reads it as an edge")
        tokens.text.notice(f"{shown(tokens, 0)} is skipped as a line of counts; " + advice)
        return True
    # Other lines, such as queries, may follow the edges that it counts.
    if fits or (is_beyond and own and _fits_vertices(words[0], others) and words[0] < words[1]):
        remark = "{} is read as an edge, but fits as a line of counts; {header=True} skips it"
        tokens.text.notice(phrase(remark, shown(tokens, 0)))
    return False
