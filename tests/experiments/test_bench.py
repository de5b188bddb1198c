"""Sweeps and comparisons as a researcher uses them: options, vertex colors, bounds and floors."""

import itertools
import math
import shutil
import statistics
from pathlib import Path

import networkx as nx
import pytest
from support import DATA, ROOT, cli, dimacs, measuring_with, pigeonhole, read_json

import partlll
from partlll._choices import Task
from partlll._experiments import comparison, sweep, trials
from partlll._experiments.floors import floor_columns
from partlll._experiments.recipes import Family
from partlll._experiments.reports import Comparison, Sweep
from partlll._experiments.workers import Worker, measure_all
from partlll._instances.list_coloring import with_colors
from partlll._runs.options import options_of

pytestmark = pytest.mark.usefixtures("in_tmp")
REGULAR = ["--family", "regular", "-n", 40, "-d", 4, "--seeds", 1]


@pytest.fixture(autouse=True)
def here(monkeypatch):
    for module in (sweep, comparison):
        monkeypatch.setattr(module, "measure_all", measuring_with(trials.measure))


def test_they_take_every_option_of_a_solving_command_that_can_apply():
    missing = options_of(Task.SOLVE).keys() - options_of(Task.MEASURE).keys()
    assert missing == {"annotate", "on_message", "show_common", "trace"}


def test_a_family_of_graphs_with_colors_has_its_vertices_colored():
    flags = ["--problem", "listcolor", "--colors", "delta+1,8delta,7", "--as", "json"]
    assert cli("sweep", *REGULAR, *flags, "--table", "t").exit_code == 0
    rows = read_json("t")["rows"]
    assert [row["allowed_colors"] for row in rows] == ["delta+1", "8delta", 7]
    assert {(row["problem"], row["eps"], row["delta"]) for row in rows} == {("listcolor", None, 4)}
    assert rows[0]["colors"] <= 5 < rows[2]["colors"] <= 7 < rows[1]["colors"] <= 32


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--load", 3, "--rules", "auto"], "need --rules paper"),
        (["--bob", DATA / "small.col"], "second share"),
        (["--x", "delta"], "axes of --plot"),
        (["--y", "bytes", "--plot", "p.png"], "'bytes'"),
    ],
)
def test_options_that_make_no_sense_together_are_refused(flags, message):
    result = cli("sweep", *REGULAR, *flags)
    assert result.exit_code in (1, 2) and message in " ".join(result.stderr.split())


def test_a_row_is_the_run_that_the_same_options_give():
    options = {"coins": "private", "private_variables": True, "split": "halves", "seed": 4}
    (row,) = partlll.compare(DATA / "sparse.cnf", strategy="walk", solvers=[], **options)
    result = partlll.solve(DATA / "sparse.cnf", strategy="walk", **options)
    assert (row["bits"], row["rounds"], row["coins"]) == (result.bits, result.rounds, "private")


def test_the_papers_constants_apply_to_its_rows_alone():
    shape = {"family": "regular", "size": 30, "degree": 8, "seeds": 1, "eps": 3}
    rows = partlll.sweep(rules="auto,paper", palettes=2, load="7,8", **shape)
    assert [(row["solver"], row["load"]) for row in rows] == [
        ("auto", None),
        ("paper", 7),
        ("paper", 8),
    ]


def test_the_corollaries_stand_between_floor_and_bound_with_private_coins():
    families = "bounded-sat,hypergraph,lists"
    shape = {"family": families, "size": [500, 1000], "rules": "resample"}
    rows, public = (partlll.sweep(coins=coins, **shape) for coins in ("private", "public"))
    for record, free in zip(rows.summary(), public.summary(), strict=True):
        assert (record["floor_bits"] or 0) < record["bits"] < record["bound_bits"]
        assert record["lambda"] < 1 and record["rounds"] < record["bound_rounds"]
        assert free["guaranteed"] and not record["guaranteed"]
        assert record["bound_bits"] > free["bound_bits"]  # by the seed
    own = [row["bits"] for row in rows[:3]]
    shown = f"{statistics.mean(own):,.0f} $\\pm$ {statistics.stdev(own):,.0f}"
    assert shown in rows.text("latex") and "coins private" in rows.text("latex")
    figure = rows.plot(y="bits_per_variable")
    assert figure.axes[0].get_xlabel() == "size"
    names = [text.get_text() for text in figure.legends[0].get_texts()]
    assert names[-3:] == ["the theorem's bound", "counting floor", "estimated floor"]


def test_the_chance_behind_the_floor_is_that_of_the_best_coloring():
    pairs = list(itertools.combinations(range(6), 2))
    colorings = itertools.product(range(3), repeat=6)
    best = min(sum(colors[u] == colors[v] for u, v in pairs) for colors in colorings) / len(pairs)
    graph = partlll.generate("regular", 6, degree=2, seed=1)
    found = floor_columns(Family.REGULAR, 6, with_colors(graph.labels, graph.edges, 3), None)
    assert found["floor_bits"] == pytest.approx(-6 * math.log2(1 - best), abs=0.05)


def test_the_floor_is_only_for_solved_random_families_with_nothing_private():
    def floor(*instances, **options):
        (row,) = partlll.sweep(*instances, seeds=1, **options)
        return row["floor_bits"]

    formula = {"family": "random-sat", "size": 50}
    assert floor(**formula) == pytest.approx(100 * math.log2(8 / 7), abs=0.05)
    assert floor(**formula, ratio=10) is floor(**formula, private_variables=True) is None
    assert floor(DATA / "sparse.cnf") is floor(family="regular", size=20) is None
    assert floor(family="cliques", size=20, degree=3, colors="delta+1") is None


def test_cliques_are_disjoint_and_cover_the_vertices():
    graph = nx.Graph(partlll.generate("cliques", 11, degree=3).edges.tolist())
    parts = [graph.subgraph(part) for part in nx.connected_components(graph)]
    assert [(len(part), part.size()) for part in parts] == [(4, 6), (4, 6), (3, 3)]


def test_a_family_and_a_split_may_be_functions(monkeypatch):
    def cycles(n, degree, seed):
        return nx.random_regular_graph(degree, n, seed)

    def by_parity(edge):
        return min(edge) % 2 == 0

    monkeypatch.setattr(sweep, "measure_all", measure_all)
    shape = {"size": 30, "degree": [2, 3], "seeds": 1, "colors": "delta+1", "output": "s"}
    rows = partlll.sweep(family=cycles, split=by_parity, jobs=1, **shape)
    graph = cycles(30, 3, 0)
    result = partlll.listcolor(graph, colors=4, split=by_parity, seed=0)
    assert [row["delta"] for row in rows] == [2, 3] and rows[1]["bits"] == result.bits
    assert (rows[1]["instance"], rows[1]["split"]) == ("cycles", "by_parity")
    monkeypatch.setattr(Worker, "start", None)
    assert partlll.sweep(family=cycles, split=by_parity, **shape) == rows


def test_a_split_sees_each_constraint_as_given_and_must_name_an_owner():
    seen = []
    partlll.solve([[1, -2], [3]], split=lambda clause, index: seen.append((index, clause)) or "bob")
    assert seen == [(0, (1, -2)), (1, (3,))]
    with pytest.raises(partlll.InputError, match="constraint 1"):
        partlll.solve([[1, -2]], split=lambda clause: "carol")


def test_rows_of_different_problems_are_never_averaged():
    for colors in (None, 5):
        partlll.sweep(family="regular", size=20, degree=4, seeds=1, colors=colors, output="s")
    rows = partlll.sweep(output="s")
    assert [(r["problem"], r["runs"]) for r in rows.summary()] == [
        ("edgecolor", 1),
        ("listcolor", 1),
    ]
    assert "edgecolor" in rows.text() and "listcolor" in rows.text()
    lines = rows.plot(x="delta", y="bits").axes[0].lines
    drawn = [line.get_ydata()[0] for line in lines if not line.get_gid()]
    assert sorted(drawn) == sorted(row["bits"] for row in rows)


def test_a_sweep_of_the_second_release_resumes_with_no_run(monkeypatch, write):
    shutil.copy(ROOT / "tests" / "stored" / "sweeps" / "protocol-2.jsonl", "s")
    before, same = Path("s").read_bytes(), {"seeds": 1, "output": "s"}
    write("g.txt", b"a b\nb c\nc a\nc d\n")
    with pytest.warns(UserWarning, match="another protocol version"):
        rows = [
            *partlll.sweep(family="regular", size=20, degree=3, **same),
            *partlll.sweep("g.txt", colors=4, **same),
            *partlll.sweep({"value": [[1, -2], [2, 3]]}, **same),
        ]
    assert [row["protocol_version"] for row in rows] == [2] * 3 and Path("s").read_bytes() == before
    assert "(protocol 2)" in Sweep(rows).text()


def test_two_shares_are_compared_as_solve_matches_them():
    pair = [DATA / "car-old.dimacs", DATA / "car-new.dimacs"]
    flags = ["--rules", "auto,handover,one-party", "--solvers", "cadical", "--timeout", "inf"]
    result = cli("compare", pair[0], "--bob", pair[1], *flags, "--seed", 1, "-o", "c.json")
    auto, *others = read_json("c.json")["rows"]
    assert result.exit_code == 0 and auto["bits"] == partlll.solve(*pair, seed=1).bits
    handover, _, cadical = others
    assert (cadical["bits"], cadical["rounds"]) == (handover["bits"], handover["rounds"])
    assert auto["split"] is None and cadical["solver_version"].startswith("CaDiCaL 1.9.5 of")


def test_a_file_that_cannot_be_read_is_a_skipped_row(write):
    Path("folder").mkdir()
    write("folder/bad.cnf", "p cnf 2 1 / 1 x 0")
    Path("folder/worse.cnf").symlink_to("nowhere")
    write("folder/good.cnf", "p cnf 2 1 / 1 2 0")
    for command in (["compare", "--solvers", "none"], ["sweep", "--seeds", 1, "-o", "s"]):
        result = cli(*command, "folder", "--rules", "auto", "--as", "table")
        assert result.exit_code == 1 and "Skipped: folder/bad.cnf" in result.stdout
    good, bad, worse = partlll.compare("folder", rules="auto", solvers=[])
    assert (good["verdict"], bad["verdict"]) == ("solved", "skipped") and "line 2" in bad["note"]
    assert worse["verdict"] == "skipped" and "1 row in s" in result.stderr
    assert len(partlll.sweep(output="s")) == 1


def test_verdicts_with_different_colors_do_not_disagree():
    rows = partlll.compare(nx.complete_graph(4), colors=[3, 4], rules="auto", solvers=[])
    assert [row["verdict"] for row in rows] == ["unsatisfiable", "solved"]
    assert not any(row["disagreement"] for row in rows) and len(rows.summary()) == 2


def test_par2_counts_twice_the_timeout_for_a_run_without_a_verdict(write):
    write("f.cnf", dimacs(pigeonhole(3)))
    (row,) = partlll.compare("f.cnf", rules="walk", solvers=[], timeout=7)
    (record,) = Comparison([row, row | {"verdict": "solved", "seconds": 2}]).summary()
    assert row["verdict"] == "unknown" and record["par2"] == (14 + 2) / 2


def test_several_jobs_keep_the_order_of_rows(monkeypatch):
    shape = {"rules": "handover,walk", "solvers": [], "seed": 1}
    alone = partlll.compare(DATA / "sparse.cnf", **shape)
    monkeypatch.setattr(comparison, "measure_all", measure_all)
    together = partlll.compare(DATA / "sparse.cnf", jobs=2, **shape)
    assert [(r["solver"], r["bits"]) for r in together] == [(r["solver"], r["bits"]) for r in alone]


def test_two_functions_with_one_name_stay_apart():
    splits = [lambda clause: clause[0] > 0, lambda clause: clause[0] < 0]
    rows = partlll.compare(DATA / "sparse.cnf", split=splits, rules="auto", solvers=[])
    assert len(rows) == len(rows.summary()) == 2


def test_a_stored_sweep_is_shown_whole_whatever_its_line_ends():
    assert cli("sweep", *REGULAR, "-o", "s").stdout == ""
    Path("s").write_bytes(Path("s").read_bytes().replace(b"\n", b"\r"))
    result = cli("sweep", "-o", "s", "--rules", "walk")
    assert "auto" in result.stdout and "--rules applies to new runs" in result.stderr
