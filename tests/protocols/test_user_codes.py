import doctest
from math import comb

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from partlll import InputError, codes
from partlll._protocols.user import values

WORDS = [f"w{number}" for number in range(150)]
flags = st.lists(st.booleans(), max_size=70)
CASES = [
    (codes.Integer(), st.integers(0, 2**200)),
    (codes.Integer(below=1), st.just(0)),
    (codes.Integer(below=10**30), st.integers(0, 10**30 - 1)),
    (codes.OneOf(WORDS), st.sampled_from(WORDS)),
    (codes.OneOf(range(-5, 6)), st.integers(-5, 5)),
    (codes.Bitmap(), flags),
    (codes.Bitmap(9), st.lists(st.booleans(), min_size=9, max_size=9)),
    (
        codes.Subset(WORDS),
        st.integers(0, 2**150 - 1).map(lambda n: [w for i, w in enumerate(WORDS) if n >> i & 1]),
    ),
    (codes.Subset(20, size=2), st.sets(st.integers(0, 19), min_size=2, max_size=2).map(sorted)),
    (codes.ListOf(codes.ListOf(codes.Integer())), st.lists(st.lists(st.integers(0, 99)))),
]


@given(st.sampled_from(CASES), st.data())
def test_values_come_back_and_no_code_word_starts_another(case, data):
    code, value = case[0], data.draw(case[1])
    bits = code.encode(value)
    assert code.decode(bits) == value
    for other in [bits + "0", bits + "1", *([bits[:-1]] if bits else [])]:
        with pytest.raises(InputError):
            code.decode(other)


@given(st.sampled_from(CASES), st.data())
def test_only_code_words_decode(case, data):
    code = case[0]
    bits = list(code.encode(data.draw(case[1])) + data.draw(st.text("01", max_size=1)))
    for place in data.draw(st.lists(st.integers(-9, 300), max_size=2)) if bits else []:
        bits[place % len(bits)] = data.draw(st.sampled_from("01"))
    try:
        value = code.decode("".join(bits))
    except InputError:
        return
    assert code.encode(value) == "".join(bits)


@pytest.mark.parametrize("size", [0, 1, 7, 32, 33, 500, 990, 1000])
def test_a_subset_costs_close_to_its_entropy(size):
    chosen = np.random.default_rng(size).choice(1000, size, replace=False)
    least = (comb(1000, size) - 1).bit_length()
    assert least <= len(codes.Subset(1000, size).encode(chosen)) <= least + 10 * (32 < size < 968)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: codes.Integer().encode(-1),
        lambda: codes.Integer().encode(1.5),
        lambda: codes.Integer(below=4).encode(4),
        lambda: codes.OneOf("ab").encode("c"),
        lambda: codes.OneOf("aa"),
        lambda: codes.OneOf({"a", "b"}),
        lambda: codes.Subset(range(5), size=2).encode([1]),
        lambda: codes.Subset(range(5), size=6),
        lambda: codes.Bitmap().encode([0, 2]),
        lambda: codes.Bitmap().encode("012"),
        lambda: codes.Bitmap(2).encode([True]),
        lambda: codes.ListOf(codes.Integer),
    ],
)
def test_misuse_is_refused(misuse):
    with pytest.raises(InputError):
        misuse()


@pytest.mark.parametrize("module", [codes, values])
def test_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
