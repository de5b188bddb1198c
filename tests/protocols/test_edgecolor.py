import math
import tracemalloc
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SPLITS, degree_of, graphs, is_proper, make, seeds

import partlll
from partlll._choices import ProblemName
from partlll._engine.clock import Clock
from partlll._errors import Stop
from partlll._instances.edge_coloring import color_budget
from partlll._protocols.edges.paper import rule as paper
from partlll._protocols.edges.paper import tails
from partlll._protocols.edges.paper.constants import Constants, fitting_degree, safe_degree
from partlll._protocols.edges.paper.tails import binomial_tail, fit, lll_bounds
from partlll._protocols.edges.problem import EdgeProblem
from partlll._protocols.edges.shares import EdgeShare
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.settings import Settings
from partlll._runs.local import Referee
from partlll._runs.options import Options
from partlll._runs.running import run

NAMED = {
    "no edges": nx.empty_graph(3),
    "one edge": nx.path_graph(2),
    "star": nx.star_graph(200),
    "odd cycle": nx.cycle_graph(101),
    "K9": nx.complete_graph(9),
    "K40": nx.complete_graph(40),
    "K65": nx.complete_graph(65),
    "Petersen": nx.petersen_graph(),
    "hubs": nx.barabasi_albert_graph(1500, 4, seed=1),
}


def check(edges, coloring, budget):
    assert list(coloring) == list(edges)
    assert is_proper(edges, coloring.values())
    assert set(coloring.values()) <= set(range(budget))


@given(
    graphs,
    st.sampled_from(["0", "0.3", "0.9", "1"]),
    st.sampled_from(SPLITS),
    st.floats(0, 1),
    seeds,
)
def test_auto_colors_every_graph(edges, eps, split, share, seed):
    result = partlll.edgecolor(edges, eps=eps, split=split, alice_share=share, seed=seed)
    degree = degree_of(edges)
    check(edges, result.solution, max(int((1 + Fraction(eps)) * int(degree)), degree + 1))
    assert result.bits <= 2 * result.handover_bits + 256


@pytest.mark.parametrize("name", NAMED)
@pytest.mark.parametrize("share", [0, 0.1, 0.5, 1])
def test_named_graphs(name, share):
    edges = list(NAMED[name].edges)
    degree = degree_of(edges)
    for split in SPLITS:
        for method, budget in [
            ("auto", degree + 1),
            ("handover", degree + 1),
            ("disjoint", 2 * degree),
        ]:
            eps = None if method == "disjoint" else 0
            result = partlll.edgecolor(
                NAMED[name], eps=eps, method=method, split=split, alice_share=share, seed=1
            )
            check(edges, result.solution, budget)
            most = {"auto": 2 * result.handover_bits + 256, "handover": result.handover_bits}
            assert result.bits <= most.get(method, 0)


@given(graphs, st.floats(0, 1), seeds)
def test_disjoint_says_nothing(edges, share, seed):
    result = partlll.edgecolor(edges, method="disjoint", alice_share=share, seed=seed)
    check(edges, result.solution, 2 * degree_of(edges))
    assert (result.bits, result.rounds) == (0, 0)


@given(graphs)
def test_vizing(edges):
    check(edges, partlll.vizing(edges), degree_of(edges) + 1)


@pytest.mark.parametrize(
    ("family", "degree"), [("regular", 3), ("regular", 70), ("complete", None), ("power-law", None)]
)
def test_vizing_on_arrays(family, degree):
    edges = make(family, 201 if family == "complete" else 2000, degree=degree).edges
    colors = partlll.vizing(edges)
    assert is_proper(
        edges.tolist(), colors.tolist()
    ) and 0 <= colors.min() <= colors.max() <= degree_of(edges)


@pytest.mark.parametrize("seed", range(3))
def test_bits_on_regular_graphs(seed):
    def color(size, degree):
        return partlll.edgecolor(make("regular", size, seed, degree=degree).edges, seed=seed)

    assert color(4000, 64).bits <= 16 and color(1000, 200).bits <= 16
    for degree, most in [(16, 0.05), (3, 0.7)]:
        result = color(1000, degree)
        assert result.rule == "claims" and result.bits <= most * result.handover_bits


@pytest.mark.parametrize("eps", [0.4, 0.5, 0.7, 0.9])
def test_more_colors_do_not_cost_more(eps):
    assert partlll.edgecolor(make("regular", 1000, degree=64).edges, eps=eps, seed=1).bits <= 16


@given(graphs, graphs, seeds)
def test_the_survey_finds_the_exact_degree_of_shares_that_may_overlap(alice, bob, seed):
    shares = [EdgeShare(range(11), np.array(e, np.int32).reshape(-1, 2)) for e in (alice, bob)]
    problem = EdgeProblem(
        PublicParameters(ProblemName.EDGECOLOR, range(11), Settings(method="disjoint"))
    )
    referee = Referee(problem, shares, lambda _, *parts: np.concatenate(parts).tolist())
    result = run(referee, Options(seed=seed))
    assert result.report()["max_degree"] == degree_of(alice + bob)
    colored = set(zip(alice + bob, result.solution, strict=True))
    assert is_proper([edge for edge, _ in colored], [color for _, color in colored])


def test_memory_does_not_grow_with_vertices_times_colors():
    edges = np.column_stack([np.zeros(50_000, int), np.arange(1, 50_001)])
    partlll.edgecolor(edges[:100], seed=1)
    tracemalloc.start()
    result = partlll.edgecolor(edges, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(set(result.solution.tolist())) == 50_000 and peak < 1000 * len(edges)


def test_the_budget_is_exact():
    assert (1 + 0.15) * 100 < 115
    assert partlll.edgecolor(nx.star_graph(100), eps=0.15).report()["color_budget"] == 115
    assert partlll.edgecolor([(0, 1)], eps=0.5, max_degree=10).report()["color_budget"] == 15
    with pytest.raises(partlll.InputError, match="Δ = 2"):
        partlll.edgecolor([(0, 1), (1, 2)], max_degree=1)


@pytest.mark.parametrize(
    "edges", [[(0, 0)], [(0, 1), (0, 1)], [(0, 1, 2)], np.array([[-1, 0]]), [3]]
)
def test_bad_graphs(edges):
    with pytest.raises(partlll.InputError):
        partlll.edgecolor(edges)


def test_two_shares_with_any_labels():
    result = partlll.edgecolor([("a", 1)], nx.Graph([(1, (2, 3))]), seed=1)
    check([("a", 1), (1, (2, 3))], result.solution, 3)


def test_constants_follow_the_formulas():
    constants = Constants.of(Settings.of(eps=0.3), 10**6)
    assert (constants.xi, constants.palettes, constants.load) == (Fraction(3, 200), 32_890, 33)
    assert fitting_degree(Fraction(3, 10)) == 181_285


def test_the_least_degree_is_the_least():
    eps, palettes = Fraction(9, 10), Constants.of(Settings.of(eps=0.9), 1).palettes
    degrees = np.arange(1, 50_000)
    colors = palettes * (-(-118 * degrees // (100 * palettes)) + 1) + 2 * (45 * degrees // 1000 + 1)
    assert fitting_degree(eps) == degrees[colors <= 19 * degrees // 10][0]


def test_the_next_degree_that_fits_is_named():
    eps, settings = Fraction(9, 10), Settings(eps=Fraction(9, 10))
    fits = [d for d in range(6000, 20_000) if Constants.of(settings, d).colors <= 19 * d // 10]
    for least in range(6000, 14_000, 97):
        assert fitting_degree(eps, least) == next(d for d in fits if d >= least)
    assert set(range(safe_degree(eps), 20_000)) <= set(fits) and 8000 not in fits
    with pytest.raises(partlll.InputError, match=f"next fit at Δ = {fitting_degree(eps, 8000):,}"):
        partlll.edgecolor([(0, leaf) for leaf in range(1, 8001)], method="paper", eps=0.9)


@given(st.integers(50, 99), st.integers(1, 10**7), st.floats(0, 1))
def test_the_quota_and_budget_lemmas(percent, degree, part):
    eps = Fraction(percent, 100)
    constants, xi, own = Constants.of(Settings(eps=eps), degree), eps / 20, int(part * degree)
    quotas = [
        math.ceil(constants.palettes * (Fraction(d, degree) + xi) / (1 + 4 * xi))
        for d in (own, degree - own)
    ]
    assert constants.quotas(np.array([own, degree - own])).tolist() == quotas
    assert sum(quotas) <= constants.palettes and constants.quotas_fit
    if 2 * constants.palettes + 2 <= 7 * eps * degree / 10:
        assert constants.colors <= (1 + eps) * degree


@given(st.integers(1, 40), st.integers(1, 20), st.integers(1, 30))
def test_overlapping_quotas_are_always_noticed(degree, palettes, percent):
    xi = Fraction(percent, 100)
    quotas = [
        math.ceil(palettes * (Fraction(d, degree) + xi) / (1 + 4 * xi)) for d in range(degree + 1)
    ]
    fits = all(a + b <= palettes for a, b in zip(quotas, quotas[::-1], strict=True))
    assert Constants(degree, palettes, xi, 1).quotas_fit == fits


@given(st.integers(0, 120), st.integers(1, 20), st.integers(0, 60))
def test_binomial_tails(trials, odds, most):
    chance = Fraction(1, odds)
    terms = (
        math.comb(trials, k) * chance**k * (1 - chance) ** (trials - k)
        for k in range(most + 1, trials + 1)
    )
    tail = binomial_tail(np.array([trials]), np.array([1 / odds]), most)[0]
    assert tail == (1 if trials * (1 / odds) > most else pytest.approx(float(sum(terms)), rel=1e-6))


@pytest.fixture(scope="module")
def complete():
    return make("complete", 1001).edges


def test_the_construction_colors_k1001(complete):
    result = partlll.edgecolor(
        complete, eps=0.9, method="paper", palettes=12, xi=0.125, load=136, seed=1
    )
    assert is_proper(complete.tolist(), result.solution.tolist()) and result.solution.max() < 1896
    assert (result.rule, result.lll["N"], result.lll["M"], result.lll["h"]) == (
        "resample",
        1001,
        2002,
        1001,
    )


def test_a_tight_load_makes_both_parties_resample(complete):
    result = partlll.edgecolor(
        complete, eps=0.9, method="paper", palettes=12, xi=0.125, load=127, seed=1
    )
    assert {entry["party"] for entry in result.per_round if entry["resamplings"]} == {
        "alice",
        "bob",
    }
    assert is_proper(complete.tolist(), result.solution.tolist()) and not result.guaranteed


def test_fit(complete):
    result = partlll.edgecolor(complete, eps=0.9, method="paper", fit=True, seed=1)
    assert result.status == "solved" and result.solution.max() < 1900 and not result.guaranteed
    constants = fit(Settings.of(eps=0.9), 8000, 8001)
    assert constants.colors <= color_budget(Fraction(9, 10), 8000) and constants.quotas_fit
    assert lll_bounds(constants, 8001).holds


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, r"65,\d+ colors.*181,285.*method.*auto"),
        ({"eps": 0}, "above 0"),
        ({"eps": 0.9, "palettes": 12, "xi": 0.125, "load": 200}, "allow 1,900"),
        ({"eps": 0.9, "palettes": 3, "xi": 0.01, "load": 400}, "overlap"),
    ],
)
def test_constants_that_do_not_fit_are_refused(options, cause):
    with pytest.raises(partlll.InputError, match=cause):
        partlll.edgecolor(nx.star_graph(1000), method="paper", **options)


def test_fit_tries_few_constants_at_a_huge_degree(monkeypatch):
    """It runs before the first checkpoint, so no timeout can cut it short."""
    tried, bound = [], tails.overload_bound
    monkeypatch.setattr(tails, "overload_bound", lambda *a, **k: tried.append(a) or bound(*a, **k))
    constants = fit(Settings.of(), 10**8, 200)
    assert len(tried) < 400 and constants.colors <= 13 * 10**7 and lll_bounds(constants, 200).holds


def test_many_palettes_pass_a_checkpoint_for_each_vertex(monkeypatch):
    rows, fill = [], paper._fill_keys

    def stop(_):
        if len(rows) == 2:
            raise Stop("enough")

    monkeypatch.setattr(paper, "_fill_keys", lambda *a: rows.append(len(a[1])) or fill(*a))
    monkeypatch.setattr(Clock, "checkpoint", stop)
    options = {"palettes": 2_000_000, "max_degree": 10**8, "eps": 0.9, "seed": 1}
    result = partlll.edgecolor(nx.complete_graph(30), method="paper", **options)
    assert (result.status, result.reason, rows) == ("unknown", "enough", [1, 1])
