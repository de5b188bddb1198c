"""The quick ways with many labels and numbers, against the plain ones."""

import re

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from partlll._instances.identity import Sided, Spelled, all_bare, bare, label_key, label_keys
from partlll._protocols.agreement.names import OwnNames
from partlll._protocols.sets import is_among
from partlll._rows import Rows
from partlll.formats._text.render import word_lines

numbers = st.lists(st.integers(-5, 5))
texts = st.text("01a", max_size=3)


@given(numbers, numbers)
def test_is_among(first, second):
    found = is_among(np.int64(first), np.int64(sorted(second)))
    assert found.tolist() == [number in second for number in first]


@given(st.lists(st.text("0179 +٣", max_size=10) | st.integers(0, 10**8).map(str), max_size=4))
@example(["", "07"])
@example(["99999999", "0"])
@example(["9" * 30])
def test_names_are_numbers_only_in_their_one_spelling(names):
    found = OwnNames(names).numbers
    if all(re.fullmatch("0|[1-9][0-9]{0,7}", name) for name in names):
        assert found.tolist() == list(map(int, names))
    else:
        assert found is None


@given(
    st.lists(
        texts
        | st.integers()
        | st.builds(Spelled, texts, texts)
        | st.builds(Sided, st.just(1), texts),
        max_size=3,
    )
)
def test_all_labels_at_once(labels):
    assert list(label_keys(labels)) == list(map(label_key, labels))
    assert [(type(x), x) for x in all_bare(labels)] == [(type(x), x) for x in map(bare, labels)]


@given(st.lists(st.text("aé∆", max_size=4), min_size=3), st.data())
def test_word_lines(words, data):
    rows = data.draw(st.lists(st.lists(st.integers(0, 2), min_size=1)))
    lines = "".join(",".join(words[place] for place in row) + "\n" for row in rows)
    assert word_lines(Rows.of(rows), words, ",") == lines.encode()
