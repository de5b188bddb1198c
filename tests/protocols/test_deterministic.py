import itertools
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SPLITS, corpus, degree_of, is_proper, seeds

import partlll
from partlll._choices import ProblemName
from partlll._codes.bits import Message
from partlll._engine.conversation import Conversation
from partlll._engine.meter import Meter, converse
from partlll._engine.party import Party
from partlll._engine.side import PrivateParameters, Role, Side
from partlll._errors import InputError, PeerError
from partlll._protocols.edges.deterministic.local import split_share
from partlll._protocols.edges.shares import EdgeShare
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.problems import build_problem
from partlll._protocols.settings import Settings
from partlll.formats import read_graph

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def problem_for(count, degree):
    rule = Settings(method="deterministic")
    return build_problem(
        PublicParameters(ProblemName.EDGECOLOR, range(count), rule, max_degree=degree)
    )


def parties_for(shares, count, degree, seed=0):
    problem = problem_for(count, degree)
    held = [EdgeShare(range(count), np.array(share, np.int32).reshape(-1, 2)) for share in shares]
    return [Party(problem, Side(PrivateParameters(role, seed + role), held[role])) for role in Role]


def play(shares, count, degree, seed=0):
    """Both parties' colors, Alice's first, and the meter."""
    parties, meter = parties_for(shares, count, degree, seed), Meter()
    converse(parties, parties[0].conversation, meter, lambda: None)
    return [color for party in parties for color in party.solution().tolist()], meter


def check(shares, count, degree):
    colors, meter = play(shares, count, degree)
    assert is_proper([*shares[0], *shares[1]], colors)
    assert all(0 <= color < 2 * degree - 1 for color in colors)
    assert meter.bits <= 30 * count and len(meter.rounds) <= 2
    return colors


def lopsided(seed, degree, count, overlap=False):
    """Shares that fill most vertices, with a quota for Alice at each where the proof is tight."""
    coins = np.random.default_rng(seed)
    half = degree // 2
    tight = np.clip([0, 1, 2, half, half + 1, degree - 2, degree - 1, degree], 0, degree)
    quotas = coins.choice(tight, count, p=coins.dirichlet(np.ones(8)))
    pairs, shares = list(itertools.combinations(range(count), 2)), []
    for room in (quotas.copy(), degree - quotas):
        taken = set() if overlap or not shares else set(map(frozenset, shares[0]))
        shares.append([])
        for place in coins.permutation(len(pairs)):
            edge = pairs[place][:: coins.choice([1, -1])]
            if min(room[edge[0]], room[edge[1]]) > 0 and frozenset(edge) not in taken:
                room[list(edge)] -= 1
                shares[-1].append(edge)
    return shares


@pytest.mark.parametrize("degree", range(1, 13))
@settings(max_examples=20)
@given(seeds, st.integers(2, 30), st.booleans(), st.sampled_from([0, 0, 0, 1, 7, 10**8 - 12]))
def test_lopsided_shares(degree, seed, count, overlap, above):
    check(lopsided(seed, degree, count, overlap), count, degree + above)


def tips_with_hubs(degree, alice_degree):
    """Each party has only hubs of degree Δ, and both are matched at many of the same tips."""
    alice = [(tip, degree + hub) for tip in range(degree) for hub in range(alice_degree)]
    bob = [(degree + hub, tip) for tip in range(degree) for hub in range(alice_degree, degree)]
    return alice, bob


@pytest.mark.parametrize("degree", range(8, 13))
def test_both_are_matched_at_one_vertex(degree):
    borrowed = 0
    for alice_degree in range(degree + 1):
        alice, bob = tips_with_hubs(degree, alice_degree)
        colors = check((alice, bob), 2 * degree, degree)
        if 2 <= alice_degree <= degree - 2:
            borrowed += sum(degree - 1 <= color < 2 * degree - 2 for color in colors[: len(alice)])
    assert borrowed


@pytest.mark.parametrize("degree", range(1, 13))
def test_complete_graphs_with_a_few_edges_at_the_peer(degree):
    edges = list(itertools.combinations(range(degree + 1), 2))
    matching = [(first, second) for first, second in edges if first % 2 == 0 == second - first - 1]
    for few in ([], edges[:1], matching, edges[:degree]):
        many = [edge for edge in edges if edge not in few]
        check((many, few), degree + 1, degree)
        check((few, many), degree + 1, degree)


@pytest.mark.parametrize(("count", "degree"), [(0, 0), (3, 0), (0, 5), (0, 9), (1, 9)])
def test_no_edges(count, degree):
    assert check(([], []), count, degree) == []


@given(seeds, st.integers(8, 12))
@settings(max_examples=30)
def test_the_three_parts_are_as_the_proof_needs(seed, degree):
    share = np.array(lopsided(seed, degree, 24)[0], np.int32).reshape(-1, 2)
    parts, counts = split_share(share, degree, lambda: None), Counter(share.ravel().tolist())
    assert sorted([*parts.deferred, *parts.matched, *parts.colored]) == list(range(len(share)))
    for vertex, deferred in Counter(share[parts.deferred].ravel().tolist()).items():
        assert deferred <= 2 and counts[vertex] >= degree - 1
    assert len(set(share[parts.matched].ravel())) == 2 * len(parts.matched) == 2 * len(parts.hubs)
    assert all(counts[hub] == degree for hub in parts.hubs)
    assert is_proper(share[parts.colored].tolist(), parts.colors)
    assert all(parts.colors < degree - 1)


@pytest.mark.parametrize("degree", [5, 11])
def test_no_seed_matters(degree):
    shares = lopsided(1, degree, 40)
    (colors, meter), (again, other) = (play(shares, 40, degree, seed) for seed in (1, 99))
    assert colors == again and meter.messages == other.messages


@given(seeds, st.integers(2, 12))
def test_a_false_degree_gives_an_error_or_a_proper_coloring(seed, degree):
    shares = lopsided(seed, degree, 16)[0], lopsided(seed + 1, degree, 16)[1]
    try:
        check(shares, 16, degree)
    except InputError as error:
        assert "exceed" in str(error) and degree_of([*shares[0], *shares[1]]) > degree


@given(seeds, st.sampled_from([3, 8, 11]), st.data())
def test_damaged_messages_are_refused_or_survived(seed, degree, data):
    alice, bob = parties_for(lopsided(seed, degree, 14), 14, degree)
    message = alice.speak().message
    bits = message.unpack()[: message.length].tolist()
    if data.draw(st.booleans()):
        bits = np.random.default_rng(seed).integers(0, 2, data.draw(st.integers(0, 300))).tolist()
    for place in data.draw(st.lists(st.integers(0, 300), max_size=3)):
        if bits:
            bits[place % len(bits)] ^= 1
    with suppress(PeerError, InputError):
        bob.hear(Message(np.packbits(np.array(bits, np.uint8)).tobytes(), len(bits)))
        assert set(bob.conversation.named().variables) <= set(range(14))
        if not bob.conversation.finished:
            bob.speak()
        colors = bob.solution().tolist()
        assert is_proper(bob.side.share.edges.tolist(), colors)
        assert all(0 <= color < 2 * degree - 1 for color in colors)


@pytest.mark.parametrize("degree", [2, 9])
def test_an_onlooker_learns_which_vertices_a_message_names(degree):
    _, meter = play(([(4, 1), (1, 2)], [(0, 3)]), 6, degree)
    talk, named = Conversation(problem_for(6, degree)), []
    for message in meter.messages:
        talk.read(message)
        named.append(talk.named().variables)
    assert talk.finished and named == [[1, 2, 4], [0, 3]][: len(named)]


def test_it_is_a_method_that_needs_no_seed():
    alice, bob = lopsided(3, 10, 40)
    first, second = (
        partlll.edgecolor(alice, bob, method="deterministic", seed=seed, coins=coins)
        for seed, coins in [(1, "public"), (2, "private")]
    )
    assert (first.solution, first.bits) == (second.solution, second.bits)
    assert first.guaranteed and first.lll is None
    assert first.report()["color_budget"] == 2 * degree_of(alice + bob) - 1


def test_it_refuses_multigraphs():
    with pytest.raises(InputError, match="simple graph"):
        partlll.edgecolor([(1, 2), (1, 2)], method="deterministic", multigraph=True)


@pytest.mark.parametrize(("path", "verdict", "facts"), corpus("graphs"))
def test_real_graphs_under_every_split(path, verdict, facts):
    graph = read_graph(path)
    edges, budget = graph.edges.tolist(), 2 * degree_of(graph.edges) - 1
    deals = [*((split, 0.5) for split in SPLITS), ("random", 0.98)]
    for split, share in deals[3:] if len(edges) > 25_000 else deals:
        result = partlll.edgecolor(
            graph, method="deterministic", split=split, alice_share=share, seed=1
        )
        colors = list(result.solution.values())
        assert is_proper(edges, colors) and 0 <= min(colors) <= max(colors) < budget
        assert result.bits <= 30 * len(graph.labels)
