"""``--method auto``: few colors, multigraphs, and runs with no list of vertices or no Δ."""

import itertools
import threading
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EVEN_SPLITS, corpus, degree_of, graphs, is_proper, make, seeds

import partlll
from partlll._choices import ProblemName
from partlll._engine.clock import Clock
from partlll._engine.party import Party
from partlll._engine.side import PrivateParameters, Role
from partlll._errors import Stop
from partlll._instances.edge_coloring import EdgeColoring
from partlll._protocols.edges import shares
from partlll._protocols.edges.claims import eviction, planner, walker
from partlll._protocols.edges.claims.permits import new_permits, refresh
from partlll._protocols.edges.problem import EdgeProblem
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.settings import Settings
from partlll._runs.local import Referee
from partlll._runs.options import Options
from partlll._runs.running import run
from partlll._solvers.edges.table import BARRED, new_table
from partlll.formats import read_graph

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def repeated(pairs):
    counts = st.dictionaries(st.sampled_from(list(pairs)), st.integers(1, 6), min_size=1)
    return counts.map(lambda counts: list(Counter(counts).elements())).flatmap(st.permutations)


multigraphs = repeated(itertools.combinations(range(6), 2))


def allowed(edges, eps):
    degree = int(degree_of(edges))
    return max(int((1 + Fraction(eps)) * degree), degree + 1)


def colors_of(edges, result):
    colors = np.asarray(result.solution).tolist()
    assert is_proper(np.asarray(edges).tolist(), colors) and min(colors, default=0) >= 0
    return max(colors, default=-1) + 1


def play(alice, bob, seed=1, *, listed=False, degree=None, disclose=True, clock=None, **chosen):
    """A run with no checker of ours. Its solution has Alice's colors, then Bob's."""
    public = PublicParameters(ProblemName.EDGECOLOR, range(11), Settings.of(**chosen), seed=seed)
    public = replace(public, max_degree=degree, may_disclose=(disclose, disclose))
    public = public if listed else replace(public, labels=(), listed=False)
    held = [
        shares.own_share(EdgeColoring(range(11), np.array(e, np.int32).reshape(-1, 2)), public)
        for e in (alice, bob)
    ]
    referee = Referee(EdgeProblem(public), held, lambda _, *parts: np.concatenate(parts))
    return run(referee, Options(seed=seed), clock or Clock(None))


@given(st.integers(1, 64), st.data(), seeds)
def test_the_two_parties_colors_at_a_vertex_are_complements(count, data, seed):
    low = data.draw(st.integers(0, count))
    band, coins = (low, data.draw(st.integers(low, count))), np.random.default_rng(seed)
    draws, quotas = coins.integers(2**63, size=4), coins.integers(count + 1, size=4)
    permitted = []
    for role, own in enumerate([quotas, count - quotas]):
        table = new_table(np.array([[0, 1], [2, 3]] * 8), 4, count)
        refresh(table, new_permits(role, count, band, draws, own))
        rows = [[~int(word) >> c & 1 for c in range(count)] for word in table.words[:, BARRED]]
        permitted.append(np.array(rows)[:, :: 1 if role else -1])
    assert (sum(permitted) == 1).all() and permitted[0].sum(axis=1).tolist() == quotas.tolist()


@pytest.mark.parametrize(
    ("size", "degree", "options", "most"),
    [
        (1000, 48, {}, 64),
        (400, 130, {}, 64),
        *((600, 64, {"split": split}, 500) for split in EVEN_SPLITS),
        (600, 256, {"alice_share": 0.1}, 500),
        (600, 256, {"alice_share": 0.9}, 500),
        (2000, 16, {"eps": 0.3}, 100),
    ],
)
def test_regular_graphs_take_few_bits(size, degree, options, most):
    edges, options = make("regular", size, degree=degree).edges, {"eps": 0} | options
    result = partlll.edgecolor(edges, seed=1, **options)
    assert colors_of(edges, result) <= allowed(edges, str(options["eps"])) and result.bits <= most


@pytest.mark.parametrize(("degree", "most"), [(8, 0.15), (16, 0.03)])
def test_low_degrees_take_a_small_share_of_a_handover(degree, most):
    edges = make("regular", 2000, degree=degree).edges
    result = partlll.edgecolor(edges, eps=0, seed=1)
    assert colors_of(edges, result) == degree + 1 and result.bits <= most * result.handover_bits


@pytest.mark.parametrize("seed", range(4))
def test_neither_party_turns_to_fixed_quotas_on_a_regular_graph(seed):
    result = partlll.edgecolor(make("regular", 250, seed, degree=8).edges, eps=0, seed=seed)
    assert result.bits <= 0.15 * result.handover_bits


def test_a_large_star_split_unevenly_takes_few_bits():
    edges = np.column_stack([np.zeros(100_000, int), np.arange(1, 100_001)])
    result = partlll.edgecolor(edges, eps=0, alice_share=0.9, seed=1)
    assert len(set(result.solution.tolist())) == 100_000 and result.bits <= 100


def test_a_large_share_reads_ahead_and_is_colored():
    edges = make("regular", 30_000, degree=8).edges
    result = partlll.edgecolor(edges, eps=0, seed=1)
    assert colors_of(edges, result) == 9 and result.bits <= 0.15 * result.handover_bits


@given(multigraphs, st.sampled_from(["0", "0.3", "5"]), st.floats(0, 1), st.booleans(), seeds)
def test_multigraphs_keep_to_the_budget_or_say_that_they_did_not(edges, eps, share, unknown, seed):
    options = {"alice_share": share, "unknown_degree": unknown, "seed": seed}
    result = partlll.edgecolor(np.array(edges), multigraph=True, eps=eps, **options)
    used, degree, report = colors_of(edges, result), degree_of(edges), result.report()
    assert report["color_budget"] <= allowed(edges, eps)
    assert report["over_budget"] == (used > report["color_budget"])
    if report["over_budget"]:
        assert used <= min(degree + max(Counter(edges).values()), 3 * degree // 2)


@given(repeated(itertools.product(range(4), range(4, 8))), st.booleans(), seeds)
def test_bipartite_multigraphs_take_exactly_their_degree(edges, unknown, seed):
    options = {"budget": "delta", "unknown_degree": unknown, "seed": seed}
    result = partlll.edgecolor(np.array(edges), multigraph=True, **options)
    assert colors_of(edges, result) == degree_of(edges)


@pytest.mark.parametrize("unknown", [False, True])
def test_a_triangle_of_parallel_edges(unknown):
    edges = np.array([(0, 1), (1, 2), (2, 0)] * 4)

    def color(**options):
        return partlll.edgecolor(edges, multigraph=True, unknown_degree=unknown, seed=1, **options)

    stretched = color()
    assert colors_of(edges, stretched) == 12 and stretched.report()["over_budget"]
    statuses = [color(budget=budget).status for budget in (7, "delta", 11, 12)]
    assert statuses == ["unsatisfiable", "unknown", "unknown", "solved"]
    hopeless = color(disclose=False, timeout=None)
    assert hopeless.status == "unknown" and hopeless.rounds < 1000


@pytest.mark.parametrize("method", ["paper", "disjoint", "deterministic"])
def test_methods_for_simple_graphs_refuse_a_multigraph(method):
    with pytest.raises(partlll.InputError, match="needs a simple graph"):
        partlll.edgecolor([(0, 1), (0, 1)], multigraph=True, method=method)


def test_deterministic_has_its_own_budget():
    result = partlll.edgecolor(nx.complete_graph(10), method="deterministic", seed=1)
    assert result.report()["color_budget"] == 17


@given(graphs, st.sampled_from(["0", "0.3", "1"]), st.data(), seeds)
def test_whatever_is_public_the_true_budget_holds(edges, eps, data, seed):
    cut, listed, stated = data.draw(st.tuples(st.integers(0, 55), st.booleans(), st.booleans()))
    degree = int(degree_of(edges)) if stated else None
    result = play(edges[:cut], edges[cut:], seed, listed=listed, degree=degree, eps=eps)
    assert colors_of(edges, result) <= allowed(edges, eps)
    assert result.report().get("degree_at_least", 0) <= degree_of(edges)


@given(graphs | multigraphs, st.sampled_from([2, 3]), st.booleans(), st.booleans(), seeds)
def test_tiny_fingerprints_never_give_a_wrong_answer(edges, width, stated, disclose, seed):
    degree, multigraph = int(degree_of(edges)), len(set(edges)) < len(edges)
    options = {"degree": degree if stated else None, "disclose": disclose, "multigraph": multigraph}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            shares.Naming, "width_for", lambda _, n, spare, extra=0: min(width + extra, 62)
        )
        patch.setattr("partlll._protocols.edges.claims.claimed._SPARE_BITS", 0)
        patch.setattr("partlll._protocols.edges.claims.claimant._LEAST_PATIENCE", 20)
        result = play(edges[::2], edges[1::2], seed, **options)
    if result.status != "solved":
        assert result.status == "unknown" and not disclose
        return
    most = max(allowed(edges, "0.3"), 3 * degree // 2 * result.report()["over_budget"])
    assert colors_of(edges[::2] + edges[1::2], result) <= most


def test_a_larger_run_recovers_from_tiny_fingerprints(monkeypatch):
    monkeypatch.setattr(shares.Naming, "width_for", lambda _, n, spare, extra=0: min(3 + extra, 62))
    edges = make("regular", 200, degree=12).edges
    result = partlll.edgecolor(edges, unknown_degree=True, disclose=False, seed=1)
    assert colors_of(edges, result) <= 15


def test_an_opening_whose_disputes_never_end_gives_up(monkeypatch):
    monkeypatch.setattr(shares.Naming, "width_for", lambda *_: 2)
    edges, options = make("regular", 200, degree=12).edges, {"disclose": False, "timeout": None}
    result = partlll.edgecolor(edges[50:], unknown_degree=True, seed=1, **options)
    assert result.status == "unknown" and "taking colors back" in result.reason


def test_a_bound_that_the_first_probes_miss_is_raised():
    """Vertex 0 has the most edges in all, but is among neither party's two highest."""
    alice = [(0, 10 + n) for n in range(20)] + [(h, 100 * h + n) for h in (1, 2) for n in range(25)]
    bob = [(0, 40 + n) for n in range(20)] + [(h, 100 * h + n) for h in (3, 4) for n in range(25)]
    options = {"unknown_degree": True, "disclose": False, "seed": 1}
    result = partlll.edgecolor(alice, bob, eps=0, **options)
    assert is_proper(list(result.solution), result.solution.values())
    assert (result.report()["degree_at_least"], result.report()["color_budget"]) == (40, 41)


@pytest.mark.parametrize("seed", range(4))
def test_a_party_never_takes_its_own_probes_for_the_peers(seed):
    edges = make("power-law", 2000, seed).edges
    report = partlll.edgecolor(edges, unknown_degree=True, seed=seed).report()
    assert report["degree_at_least"] == degree_of(edges) and report["bits"] <= 1000


def test_an_edge_that_both_hold_never_makes_a_budget_impossible():
    star = [(0, 1), (0, 2), (0, 3)]
    assert play(star, star, budget=3).status == "solved"
    assert "unless both hold" in play(star, star, budget=3, disclose=False).reason
    assert play(star, star, budget=3, disclose=False, multigraph=True).status == "unsatisfiable"


def test_messages_name_vertices_by_label_or_by_fingerprint():
    graph = nx.relabel_nodes(nx.star_graph(300), lambda vertex: f"v{vertex}")
    for unknown in (False, True):
        records = []
        options = {"eps": 0, "alice_share": 0.6, "unknown_degree": unknown, "seed": 1}
        result = partlll.edgecolor(graph, on_message=records.append, **options)
        named = {name for record in records for name in record["variables"]}
        assert named and all(name[0] == "#" for name in named) if unknown else named == {"v0"}
        assert [r["variables"] for r in partlll.replay(result.transcript())] == [
            record["variables"] for record in records
        ]


@pytest.mark.parametrize(("path", "verdict", "facts"), corpus("multigraphs"))
def test_real_multigraphs(path, verdict, facts):
    columns = facts.split("ends: columns ")[1].split()[0]
    edges = read_graph(path, columns=columns, multigraph=True, bipartite="bip" in verdict).edges
    roomy = partlll.edgecolor(edges, multigraph=True, seed=1)
    assert colors_of(edges, roomy) <= allowed(edges, "0.3") and roomy.bits <= 2000
    tight = partlll.edgecolor(edges, multigraph=True, budget="delta", seed=1)
    assert colors_of(edges, tight) == degree_of(edges)
    assert len(edges) < 1000 or tight.bits <= 0.15 * tight.handover_bits


@pytest.mark.parametrize(("path", "verdict", "facts"), corpus("graphs/snap"))
def test_real_networks_with_nothing_public(path, verdict, facts):
    edges = read_graph(path).edges
    result = partlll.edgecolor(edges, unknown_degree=True, coins="private", seed=1)
    assert colors_of(edges, result) <= allowed(edges, "0.3") and result.bits <= 2000


def test_a_star_passes_checkpoints_in_proportion_to_the_work(monkeypatch):
    slices, kernel = [], eviction.color_waiting

    def counted(table, permits, work, *rest):
        before = int(work.counts[eviction.SPENT])
        kernel(table, permits, work, *rest)
        slices.append(int(work.counts[eviction.SPENT]) - before)

    def stop():
        if len(slices) == 5:
            raise Stop("enough")

    monkeypatch.setattr(eviction, "color_waiting", counted)
    monkeypatch.setattr(walker, "_SLICE", 1000)
    monkeypatch.setattr(Clock, "checkpoint", lambda _: stop())
    edges = np.column_stack([np.zeros(20_000, int), np.arange(1, 20_001)])
    result = partlll.edgecolor(edges, eps=0, seed=1)
    # One step may look at every color, a few times over.
    assert result.reason == "enough" and len(slices) == 5 and max(slices) < 1000 + 5 * 20_001


@pytest.mark.parametrize("share", [0.5, 0.2])
def test_thinking_ahead_changes_no_message(share, monkeypatch):
    graph, rehearse, threads = make("regular", 600, degree=12).graph, planner.Planner.rehearse, []

    def noted(self):
        threads.append(threading.current_thread())
        rehearse(self)

    monkeypatch.setattr(planner, "_SMALL_SHARE", 100)
    monkeypatch.setattr(planner.Planner, "rehearse", noted)
    ahead = partlll.edgecolor(graph, eps=0, alice_share=share, seed=1)
    monkeypatch.setattr(Party, "think_ahead", lambda *_: None)
    plain = partlll.edgecolor(graph, eps=0, alice_share=share, seed=1)
    assert len(threads) == 1 and threads[0] is not threading.current_thread()
    assert (ahead._messages, ahead.solution) == (plain._messages, plain.solution)


def test_work_only_grows_with_thousands_of_colors():
    """Work bounds the time between checkpoints, even where a vertex has none of the colors."""
    edges, count = np.array([(0, 1), (1, 2)], np.int32), 50_000
    permissions = walker.Permissions(count, (0, 0), np.array([0, 0, 0]))
    stuck = walker.Walker(edges, permissions, np.zeros(3, np.int64), PrivateParameters(Role.BOB, 1))
    work = stuck._work
    for _ in range(50):
        before = stuck.spent
        eviction.color_waiting(stuck._table, stuck._permits, work, 1, False)
        assert stuck.spent > before
    assert work.counts[eviction.TURN] == 50


def test_a_handover_that_asks_for_full_names_counts_each_edge_once():
    edges = list(itertools.combinations(range(7), 2))
    result = play(edges[:11], edges[10:], method="handover")
    assert sum(entry["kind"] == "share" for entry in result.per_round) == 2
    assert result.disclosed == 11
