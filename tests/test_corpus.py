"""Public files, kept outside the repository. PARTLLL_CORPUS names their folder."""

import re
from collections import Counter

import pytest
from support import EVEN_SPLITS, cli, corpus, degree_of, is_proper, model_of, satisfies

import partlll
from partlll.formats import read_cnf, read_graph, read_hypergraph

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FIELDS = ("path", "verdict", "facts")


def fact(facts, name):
    return int(re.search(rf"\b{name}=(\d+)", facts)[1])


@pytest.mark.parametrize(
    FIELDS, corpus("cnf/satlib", "cnf/dimacs", "cnf/cadical", "cnf/compressed")
)
def test_formulas(path, verdict, facts):
    result = cli(
        "solve",
        path,
        "--seed",
        1,
        "--timeout",
        1 if "uuf250" in path.name or "hole9" in path.name else 60,
    )
    if verdict == "malformed":
        assert result.exit_code == 1 and "--relaxed" in result.stderr
    elif verdict == "UNSAT":
        assert result.exit_code == 20 or "timed out after 1 s" in result.stderr
    else:
        formula = read_cnf(path)
        assert (len(formula.labels), len(formula)) == (fact(facts, "vars"), fact(facts, "clauses"))
        assert result.exit_code == 10 and satisfies(model_of(result.stdout), formula.clauses)


@pytest.mark.parametrize(FIELDS, corpus("cnf/kissat-parse"))
def test_a_peers_parser_suite(path, verdict, facts):
    result = cli("solve", path)
    if facts.startswith("kissat accepts"):
        assert result.exit_code in (10, 20)
    elif "accepts with --relaxed" in facts:
        assert (result.exit_code, cli("solve", path, "--relaxed").exit_code) == (1, 10)
    else:
        assert result.exit_code == 10 or f"error: {path}: line" in result.stderr


@pytest.mark.parametrize(FIELDS, corpus("graphs"))
def test_graphs(path, verdict, facts):
    labels, edges = graph = read_graph(path)
    degree = degree_of(edges)
    assert [len(labels), len(edges), degree] == [fact(facts, key) for key in ("n", "m", "maxdeg")]
    for eps, budget in [(0.3, max(13 * degree // 10, degree + 1)), (0, degree + 1)]:
        for split, share in [*((split, 0.5) for split in EVEN_SPLITS), ("random", 0.1)]:
            result = partlll.edgecolor(graph, eps=eps, split=split, alice_share=share, seed=1)
            colors = list(result.solution.values())
            assert is_proper(edges.tolist(), colors) and 0 <= min(colors) <= max(colors) < budget
            assert result.bits <= 2 * result.handover_bits + 256
            if "snap" in path.parts or "power" in path.name:
                is_even = (split, share) == ("random", 0.5)
                assert result.bits <= (2000 if eps == 0 else 300 if is_even else 1000)
    if path.suffix == ".col":
        colors = partlll.listcolor(graph, lists=degree + 1, seed=1).solution
        assert all(colors[labels[u]] != colors[labels[v]] for u, v in edges)


@pytest.mark.parametrize(FIELDS, corpus("multigraphs"))
def test_multigraphs(path, verdict, facts, tmp_path):
    columns = re.search(r"columns (\d+,\d+)", facts)[1]
    flags = ["--multigraph", *["--bipartite"] * ("bipartite" in verdict)]
    if columns != "1,2":
        assert f"--columns {columns}" in " ".join(cli("edgecolor", path, *flags).stderr.split())
        flags += ["--columns", columns]
    graph = read_graph(path, columns=columns, multigraph=True, bipartite="bipartite" in verdict)
    pairs = Counter(map(frozenset, graph.edges.tolist()))
    sizes = [len(graph.labels), len(graph.edges), degree_of(graph.edges), max(pairs.values())]
    keys = ("vertices", "edges", "max_degree", "max_multiplicity")
    assert sizes == [fact(facts, key) for key in keys]
    for more in ([], ["--annotate"]):
        out = tmp_path / "colors"
        assert cli("edgecolor", path, *flags, *more, "--seed", 1, "-o", out).exit_code == 0
        assert cli("verify", path, out, *flags, "--eps", 0.3).exit_code == 0
        if not more:
            rows = [line.split("\t") for line in out.read_text().splitlines()]
            ends = [[str(graph.labels[end]) for end in edge] for edge in graph.edges.tolist()]
            assert [row[:2] for row in rows] == ends
            assert is_proper(graph.edges.tolist(), [row[2] for row in rows])


@pytest.mark.parametrize(FIELDS, corpus("hypergraphs"))
def test_hypergraphs(path, verdict, facts):
    if "on purpose" in facts or "out of 1..n" in facts:
        result = cli("hypercolor", path)
        refused = result.exit_code == 1 and f"error: {path}" in result.stderr
        assert refused or "non-compliant" in facts
        return
    hypergraph = read_hypergraph(path)
    assert (len(hypergraph.labels), len(hypergraph)) == (fact(facts, "n"), fact(facts, "m"))
    if verdict:
        result = cli("hypercolor", path, "--seed", 1)
        assert result.exit_code == (0 if verdict == "2-colorable" else 20)
        if result.exit_code == 0:
            by_label = dict(line.split("\t") for line in result.stdout.splitlines())
            colors = [by_label[str(label)] for label in hypergraph.labels]
            assert all(len({colors[v] for v in edge}) == 2 for edge in hypergraph.edges)
