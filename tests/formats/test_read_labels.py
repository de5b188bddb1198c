"""The quick ways with large files' labels give what the plain ways do."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.graph import Graph
from partlll._instances.ordering import in_label_order
from partlll.formats import read_graph
from partlll.formats._text import tokens

words = st.text("019az \0", min_size=1, max_size=9) | st.text(min_size=1, max_size=3)


@given(st.lists(words, min_size=2, unique=True))
def test_labels_are_ordered_by_length_and_then_by_text(labels):
    path = np.array([(v, v + 1) for v in range(len(labels) - 1)], np.int32)
    ordered = in_label_order(EdgeColoring.of(Graph(labels, path)))
    assert ordered.labels == sorted(labels, key=lambda label: (len(label), label))
    assert [ordered.labels[v] for v in ordered.edges.ravel()] == [labels[v] for v in path.ravel()]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("last", ["0", "07", "00", "7.0", "x", "-7", "999999999", "99999999999"])
def test_numbers_stay_labels_as_written(last, write, monkeypatch):
    monkeypatch.setattr(tokens, "_MANY", 0)
    pairs = [("7", "3"), ("3", "10"), ("10", "7"), ("5", "7"), ("3", last)]
    labels, edges = read_graph(write("g.txt", " / ".join(map(" ".join, pairs))), header=False)
    assert list(labels) == ["7", "3", "10", "5", last]
    assert [(labels[u], labels[v]) for u, v in edges] == pairs
