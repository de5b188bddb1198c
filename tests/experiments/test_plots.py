"""What the figures contain."""

import networkx as nx
import numpy as np
import pytest
from support import DATA, cli, pigeonhole

import partlll
from partlll._engine.versions import PROTOCOL_VERSION
from partlll._experiments.reports import Comparison, Sweep
from partlll._experiments.rows import POINT, outcome_row

to_rgba = pytest.importorskip("matplotlib.colors").to_rgba


def row(solver, verdict="solved", bits=10, seconds=1.0, **others):
    known = {"bits": bits, "handover_bits": 100, "rounds": 2, "seconds": seconds}
    key = dict.fromkeys(POINT) | {
        "problem": "sat",
        "solver": solver,
        "protocol_version": PROTOCOL_VERSION,
    }
    return key | outcome_row(verdict, **known) | others


def points(panel):
    return {line.get_label(): line.get_xydata().tolist() for line in panel.lines}


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def drawn(figure):
    """The panels, once it is known that none is empty."""
    assert all(panel.has_data() for panel in figure.axes)
    return figure.axes


def test_a_comparison_has_a_cactus_and_bits_against_a_handover():
    rows = [row("a", seconds=3), row("a", bits=0), row("a", "unknown", bits=500)]
    rows += [row("b$", bits=100, charged=True), row("c", "skipped", None, None)]
    figure = Comparison(rows).plot()
    cactus, bits = drawn(figure)
    assert points(cactus) == {"a": [[1, 1], [2, 3]], r"b\$ *": [[1, 1]]}
    assert (cactus.get_yscale(), bits.get_xscale(), bits.get_yscale()) == ("log",) * 3
    assert points(bits)["a"] == [[100, 10], [100, 1]] and "0 is drawn as 1" in bits.get_ylabel()
    assert [line.get_ydata() for line in bits.lines if line.get_marker() == "x"] == [[500]]
    assert all(x == y for x, y in points(bits)["equal to a handover"])
    assert legend(figure) == ["a", r"b\$ *", "equal to a handover"]
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_sweep_shows_seconds_and_marks_charged_and_older_rows():
    rows = [row("a", size=n, bits=n * k, seconds=k) for n in (10, 20) for k in (1, 2, 6)]
    rows += [row("b", size=10, charged=True), row("a", size=20, protocol_version=1)]
    figure = Sweep(rows).plot()
    bits, _, seconds = drawn(figure)
    assert [panel.get_ylabel() for panel in figure.axes] == ["bits", "rounds", "seconds"]
    assert points(bits)["a"] == [[10, 20], [20, 40]] and points(seconds)["a"] == [[10, 2], [20, 2]]
    assert legend(figure) == ["a", "a (protocol 1)", "b *"] and "charged" in figure.get_suptitle()
    assert [line.get_fillstyle() for line in bits.lines] == ["full", "full", "none"]


def test_a_sweep_over_files_and_a_family_leaves_no_row_out():
    rows = [row("a", instance="f.cnf", bits=1)]
    rows += [row("a", instance="regular", size=size, bits=size) for size in (10, 20, 30)]
    bits = drawn(Sweep(rows).plot())[0]
    assert sorted(y for line in bits.lines for y in line.get_ydata()) == [1, 10, 20, 30]
    assert [label.get_text() for label in bits.get_xticklabels()] == ["f.cnf", "regular"]


def test_what_was_not_measured_gets_no_panel():
    timed_out = row("a", "unknown", None, rounds=None)
    assert [panel.get_ylabel() for panel in drawn(Sweep([timed_out]).plot())] == ["seconds"]
    for figure in (Comparison([timed_out]).plot(), Sweep([row("a", "skipped")]).plot()):
        assert not figure.axes and "no run" in figure.texts[0].get_text()


def test_a_run_stands_beside_the_papers_bound():
    result = partlll.solve(DATA / "sparse.cnf", strategy="resample", seed=1)
    bits, resamplings = drawn(result.plot())
    lines = points(bits)
    sent = [[entry["round"], entry["bits"]] for entry in result.per_round]
    assert sorted(lines["Alice"] + lines["Bob"]) == sent
    assert lines["a whole handover"][0][1] == result.handover_bits < bits.get_ylim()[1]
    assert "the paper's bound on the mean" in lines.keys() & points(resamplings).keys()


def test_a_silent_run_shows_its_totals_and_the_labeled_graph():
    graph = nx.florentine_families_graph()
    result = partlll.edgecolor(graph, method="disjoint", seed=1)
    totals, drawing = drawn(result.plot())
    assert [bar.get_height() for bar in totals.patches] == [0, result.handover_bits]
    assert {text.get_text() for text in drawing.texts} == set(graph)
    shades = set(map(tuple, drawing.collections[0].get_colors()))
    assert len(shades) == len(set(result.solution.values()))


def test_a_run_names_each_rule_that_it_played_and_sums_its_bits():
    result = partlll.solve(pigeonhole(4), seed=1, cross_check=False)
    figure, first = result.plot(), result.per_round[0]["rule"]
    assert figure.get_suptitle().startswith(f"{first}, then ")
    assert points(figure.axes[0])["all bits so far"][-1] == [result.rounds, result.bits]


def test_parallel_edges_are_drawn_apart():
    result = partlll.edgecolor([(0, 1), (1, 0), (0, 1), (1, 2)], multigraph=True, seed=1)
    curves = np.array(result.plot().axes[-1].collections[0].get_segments())
    middles = curves[:, curves.shape[1] // 2]
    gaps = np.linalg.norm(middles[:, None] - middles, axis=2)[np.triu_indices(4, 1)]
    assert gaps.min() > 0.05 * np.linalg.norm(curves[0, 0] - curves[0, -1])


def test_named_colors_are_drawn_as_named():
    lists = {"$a$": ["red"], "b": ["green"], "alone": ["red"]}
    drawing = partlll.listcolor([("$a$", "b")], lists=lists, seed=1).plot().axes[-1]
    shades = list(map(tuple, drawing.collections[1].get_facecolors()))
    assert shades == list(map(to_rgba, ["red", "green", "red"]))
    assert [text.get_text() for text in drawing.texts] == [r"\$a\$", "b", "alone"]


def test_the_flag_writes_the_figure(in_tmp):
    assert cli("edgecolor", DATA / "small.col", "--plot", "p.svg").exit_code == 0
    assert "LineCollection" in (in_tmp / "p.svg").read_text()
