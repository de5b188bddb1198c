"""Inputs that invite quadratic work, and a cross-check that must not hold up the search."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import graphs, is_proper, make, satisfies

import partlll
from partlll._engine.clock import Clock
from partlll._engine.party import Party
from partlll._engine.side import PrivateParameters, Role, Side
from partlll._instances import encodings
from partlll._instances.edge_coloring import EdgeColoring
from partlll._instances.list_coloring import ColorLists, ListColoring, with_colors
from partlll._protocols.edges.claims.walker import Permissions, Walker
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.problems import build_problem
from partlll._protocols.settings import Settings
from partlll._rows import Rows
from partlll._runs import crosscheck
from partlll._runs.venue import Verdict
from partlll._solvers.edges import multifan
from partlll._solvers.edges.fewest import color_fewest
from partlll._solvers.walk.domains import Domains
from partlll._solvers.walk.walker import SLICE, chances, new_walker, walk
from partlll._solvers.walk.watches import set_values, violated, watch


def test_copies_of_one_edge_take_linear_work():
    size, count = 100_000, 200_001
    permissions = Permissions(count, (size, size), np.array([size, size]))
    edges, own = np.tile(np.int32([0, 1]), (size, 1)), PrivateParameters(Role.BOB, 1)
    walker = Walker(edges, permissions, np.zeros(2, np.int64), own)
    assert len(walker.finish(patient=False)) == 0
    assert sorted(walker.colors.tolist()) == list(range(count - size, count))
    assert size < walker.spent < 2 * size  # the search of words counts, but is short


@pytest.mark.parametrize("wanted", [None, 5000, 6000])
def test_a_thick_triangle_gets_its_colors_in_few_failures(monkeypatch, wanted):
    monkeypatch.setattr(multifan, "_SPARE_WORK", 0)
    edges, calls = np.repeat(np.int32([[0, 1], [1, 2], [2, 0]]), 2000, axis=0), itertools.count()
    colors = color_fewest(edges, calls.__next__, wanted)
    assert sorted(colors.tolist()) == list(range(6000))
    assert next(calls) < 500  # one color at a time would take two for each of 2,000


def test_colors_added_in_haste_keep_to_the_wanted_number(monkeypatch):
    """A five-cycle with 200 copies of each edge needs 500 colors; Vizing's bound is 600."""
    for name, value in {"_SPARE_WORK": 0, "_WORK_PER_EDGE": 0, "_HASTE": 1}.items():
        monkeypatch.setattr(multifan, name, value)
    edges = [(vertex, (vertex + 1) % 5) for vertex in range(5)] * 200
    for wanted, most in (None, 600), (520, 520):
        colors = color_fewest(np.int32(edges), wanted=wanted).tolist()
        assert is_proper(edges, colors) and max(colors) < most


def test_claims_that_spread_with_no_spare_color_end_early(monkeypatch):
    monkeypatch.setattr("partlll._protocols.edges.claims.claimant._MANY_CLAIMS", 100)
    half = make("regular", 1250, degree=16).edges
    edges = np.concatenate([half, half[:, ::-1]]) + np.array([0, 1250])
    result = partlll.edgecolor(edges, budget="delta", seed=1)
    assert is_proper(edges.tolist(), list(result.solution)) and max(result.solution) == 15
    assert sum(entry["kind"] == "update" for entry in result.per_round) <= 3


@pytest.mark.parametrize("signed", [True, False])
def test_a_wide_constraint_is_searched_once_as_its_items_fall(signed):
    width, last = 5000, 0 if signed else 1
    items, values = np.arange(width) << signed, np.ones(width, np.int32)
    values[0] = signed
    watches = watch(Rows.of([items.tolist()]), values, signed=signed)
    set_values(watches, np.arange(width - 1), np.zeros(width, np.int32))
    assert len(violated(watches)) == 0 and width // 2 < watches.searched[0] <= 4 * width
    set_values(watches, np.array([width - 1]), np.zeros(1, np.int32))
    assert violated(watches).tolist() == [0]
    set_values(watches, np.array([last]), np.ones(1, np.int32))
    assert len(violated(watches)) == 0


def test_a_slice_of_the_walk_counts_the_search_of_a_wide_clause():
    width = 5000
    clauses = Rows.of([list(range(0, 2 * width, 2)), *([2 * x + 1] for x in range(width))])
    watches = watch(clauses, np.zeros(width, np.int32), signed=True)
    walker = new_walker(Domains.uniform(2), np.zeros(width, np.int64), 1)
    walker.chances[:] = chances(16)
    assert walk(watches, walker, 10**9) > 0 and watches.searched[0] < SLICE + 5 * width


@pytest.mark.filterwarnings("ignore:.*bits so far")
@pytest.mark.parametrize("strategy", ["resample", "walk"])
def test_the_last_literal_of_a_wide_clause_is_found(strategy):
    wide, units = [list(range(1, 401))], [[-x] for x in range(1, 401) if x != 137]
    result = partlll.solve(wide + units, [[1, 137]], strategy=strategy, seed=1, cross_check=False)
    assert satisfies(result.solution, wide + units)


@given(graphs, st.integers(1, 9))
def test_the_size_of_an_encoding_is_known_beforehand(edges, colors):
    edges = np.array(edges, np.int32).reshape(-1, 2)
    instance = with_colors(range(int(edges.max(initial=0)) + 1), edges, colors)
    assert encodings.least_clauses(instance) == len(encodings.to_cnf(instance))


def concluded(instance, timeout, wanted):
    """PySAT's answer, on a clock that stands still."""
    clock = type("Still", (Clock,), {"seconds": 0.0})(timeout)
    with crosscheck.CrossCheck(instance, clock, wanted, patient=False) as check:
        check.conclude(Verdict("unknown"))
    return check.answer


def clique(size, lists):
    labels = [lambda: None for _ in range(size)]  # which do not pickle
    return ListColoring(labels, np.int32(list(itertools.combinations(range(size), 2))), lists)


def test_only_the_child_builds_an_encoding(monkeypatch):
    monkeypatch.setattr(encodings, "_list_coloring_cnf", None)
    assert concluded(clique(4, ColorLists(range(3))), 1000, None) == "unsatisfiable"


def test_no_child_starts_unasked_if_it_could_not_load_the_clauses_in_time(monkeypatch):
    started = []
    monkeypatch.setattr(crosscheck, "Child", lambda *call: started.append(call))
    instance = clique(100, ColorLists(range(100)))
    assert concluded(instance, 0.1, None).startswith("skipped: PySAT could not load 495,100")
    assert not started


def test_the_child_gives_up_an_encoding_of_lists_that_grows_too_large():
    lists = ColorLists(range(100), Rows.of([range(100)] * 100))
    assert concluded(clique(100, lists), 0.1, None).startswith("skipped: the CNF encoding would")


def test_naming_the_edges_for_the_peer_passes_checkpoints(monkeypatch):
    monkeypatch.setattr("partlll._engine.side._BATCH", 10)
    graph = EdgeColoring(range(1001), np.int32([(0, leaf) for leaf in range(1, 1001)]))
    public = PublicParameters.unlisted(graph.name, Settings(common_edges=True))
    public = replace(public, is_aligned=True)
    problem, calls = build_problem(public), itertools.count()
    own = PrivateParameters(Role.ALICE, 1, calls.__next__)
    alice = Party(problem, Side(own, None, graph))
    alice.speak()
    during = next(calls)
    alice.side.pace()  # after a timeout, the report must still be able to use the share
    assert during >= 100 and next(calls) == during + 1
