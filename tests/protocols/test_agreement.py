"""Two parties that agreed on nothing, side by side, against brute force."""

import contextlib
import itertools
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import formulas, is_satisfiable, satisfies, seeds

from partlll._api.inputs import gather
from partlll._api.labeling import labeled
from partlll._choices import ProblemName
from partlll._codes.bits import Message, Reader, Writer
from partlll._engine.contract import SETTING_UP
from partlll._engine.conversation import Conversation
from partlll._engine.meter import Meter, converse
from partlll._engine.party import Party
from partlll._engine.side import PrivateParameters, Role, Side
from partlll._errors import InputError, PeerError, Stop
from partlll._protocols.agreement import names
from partlll._protocols.agreement.vertices import NoCommonColor
from partlll._protocols.parameters import PublicParameters
from partlll._protocols.problems import build_problem
from partlll._protocols.sets import read_set, write_set
from partlll._protocols.settings import Settings
from partlll._runs.options import Options
from partlll._runs.replay import replay_run

SAT, HYPERCOLOR, LISTCOLOR = ProblemName.SAT, ProblemName.HYPERCOLOR, ProblemName.LISTCOLOR
WORDS = ["ash", "elm", "oak", "yew", "7", "07", "fir", "née"]
some = settings(max_examples=40)


def sites(problem, shares, *, lists=(None, None), seed=0, public=None, **chosen):
    """The two parties and their own instances, and the public parameters."""
    public = public or PublicParameters.unlisted(problem, Settings.of(**chosen))
    public = replace(public, may_disclose=(True, True))
    instances = [
        gather(share, None, Options(problem=problem, lists=own, role="alice")).instance
        for share, own in zip(shares, lists, strict=True)
    ]
    parties = []
    for role, instance in zip(Role, instances, strict=True):
        problem, own = build_problem(public), PrivateParameters(role, seed + role)
        parties.append(Party(problem, Side(own, problem.own_share(instance, role), instance)))
    return parties, instances, public


def set_up(parties):
    """Pass the set-up messages only."""
    messages = []
    while parties[0].conversation.stage is SETTING_UP:
        speaker = parties[0].conversation.speaker
        messages.append(parties[speaker].speak().message)
        parties[speaker.peer].hear(messages[-1])
    return messages


def play(parties, public):
    """Whether the run ended with a solution. Its transcript must replay."""
    talk, meter = parties[0].conversation, Meter()
    converse(tuple(parties), talk, meter, lambda: None)
    assert replay_run("run", public, meter.messages).finished
    return talk.refuter is None


def merged(parties, instances):
    alice, bob = (labeled(i, party.solution()) for party, i in zip(parties, instances, strict=True))
    assert all(alice[vertex] == bob[vertex] for vertex in alice.keys() & bob.keys())
    return alice | bob


def short_fingerprints(bits, *, grow):
    return mock.patch.object(names, "fingerprint_bits", lambda _, passes: bits + grow * passes)


@given(st.sets(st.integers(0, 300)), st.integers(301, 2**50) | st.just(301))
def test_sets_come_back(numbers, universe):
    writer = Writer()
    write_set(writer, universe, np.array(sorted(numbers), np.int64))
    reader = Reader(writer.message())
    assert read_set(reader, universe).tolist() == sorted(numbers) and not len(reader.rest)


name_sets = st.sets(st.sampled_from(WORDS) | st.integers(0, 40).map(str), min_size=2)
number_sets = st.sets(st.integers(0, 40).map(str), min_size=2)


@given(
    name_sets | number_sets, name_sets | number_sets, st.sampled_from([2, 3]), st.booleans(), seeds
)
def test_names_are_matched_exactly_however_short_the_fingerprints(ours, theirs, bits, grow, seed):
    shares = [[sorted(ours)], [sorted(theirs, reverse=True)]]
    parties, instances, _ = sites(HYPERCOLOR, shares, seed=seed, strategy="walk")
    with short_fingerprints(bits, grow=grow):
        try:
            set_up(parties)
        except Stop:
            assert not grow
            return
    places = [
        dict(zip(instance.labels, party.side.share.items.tolist(), strict=True))
        for party, instance in zip(parties, instances, strict=True)
    ]
    pairs = {*places[0].items(), *places[1].items()}
    assert sorted(place for _, place in pairs) == list(range(len(ours | theirs)))


hyperedges = st.lists(
    st.lists(st.sampled_from(WORDS), min_size=2, max_size=3, unique=True), max_size=7
)


@some
@given(hyperedges, hyperedges, st.sampled_from([2, 3]), st.booleans(), seeds)
def test_hypergraphs_get_the_right_verdict(ours, theirs, bits, private, seed):
    def is_good(colors):
        return all(len({colors[vertex] for vertex in edge}) == 2 for edge in ours + theirs)

    parties, instances, public = sites(
        HYPERCOLOR, (ours, theirs), seed=seed, private_variables=private
    )
    with short_fingerprints(bits, grow=1):
        if play(parties, public):
            assert is_good(merged(parties, instances))
        else:
            colorings = itertools.product((0, 1), repeat=len(WORDS))
            assert not any(is_good(dict(zip(WORDS, c, strict=True))) for c in colorings)


@st.composite
def graphs_with_lists(draw):
    pairs = st.sampled_from(list(itertools.combinations(WORDS[:5], 2)))
    edges = draw(st.lists(pairs, min_size=1, max_size=5, unique=True))
    colors = st.lists(st.sampled_from(["red", "tan", "sky", "1"]), min_size=2, unique=True)
    return edges, {vertex: draw(colors) for edge in edges for vertex in edge}


@some
@given(graphs_with_lists(), graphs_with_lists(), st.sampled_from([2, 3]), st.booleans(), seeds)
def test_a_color_is_on_both_sites_lists(ours, theirs, bits, private, seed):
    shares, lists = zip(ours, theirs, strict=True)
    allowed = {
        vertex: set(colors) & set(lists[0].get(vertex, colors))
        for vertex, colors in (lists[0] | lists[1]).items()
    }

    def is_good(colors):
        is_proper = all(colors[one] != colors[other] for one, other in shares[0] + shares[1])
        return is_proper and all(colors[vertex] in allowed[vertex] for vertex in allowed)

    parties, instances, public = sites(
        LISTCOLOR, shares, lists=lists, seed=seed, private_variables=private
    )
    with short_fingerprints(bits, grow=1):
        try:
            colors = merged(parties, instances) if play(parties, public) else None
        except NoCommonColor as error:
            assert any(repr(vertex) in str(error) for vertex in allowed if not allowed[vertex])
            return
    if colors is None:
        colorings = itertools.product(*allowed.values())
        assert not any(is_good(dict(zip(allowed, c, strict=True))) for c in colorings)
    else:
        assert is_good(colors)


@some
@given(formulas, formulas, st.booleans(), seeds)
def test_formulas_agree_on_their_variables(ours, theirs, private, seed):
    parties, _, public = sites(SAT, (ours, theirs), seed=seed, private_variables=private)
    if not play(parties, public):
        assert not is_satisfiable(ours + theirs, 7)
        return
    count = max((abs(literal) for clause in ours + theirs for literal in clause), default=0)
    model = {
        (variable + 1) * (2 * value - 1)
        for party in parties
        for variable, value in enumerate(party.solution().tolist())
        if value >= 0
    }
    assert len(model) == count and satisfies(model, ours + theirs)


def test_a_huge_header_costs_only_what_occurs():
    parties, _, _ = sites(SAT, ([[5, -90_000_000]], [[7, 90_000_000], [-5]]))
    bits = sum(message.length for message in set_up(parties))
    labels = parties[0].conversation.problem.public.labels
    assert (list(labels), labels.declared) == ([5, 7, 90_000_000], 90_000_000) and bits < 300


def test_equal_sets_of_names_need_no_fingerprints():
    edge = [f"vertex {number}" for number in range(1000)]
    parties, _, _ = sites(HYPERCOLOR, ([edge], [edge[::-1]]), strategy="walk")
    assert sum(message.length for message in set_up(parties)) < 200


@given(st.sampled_from([6, 200]), st.data())
def test_no_private_variable_is_in_both_shares(count, data):
    """Under a public file that does not say whose they are."""
    variables = st.sets(st.integers(1, count), max_size=3)
    ours = data.draw(variables)
    theirs = (set(range(1, count + 1)) - ours) ^ data.draw(variables)
    stated = PublicParameters(
        SAT, range(1, count + 1), Settings(strategy="walk"), private=np.arange(count), seed=1
    )
    shares = [[[v] for v in ours], [[-v] for v in theirs]]
    parties, _, public = sites(SAT, shares, public=stated)
    play(parties, public)
    for party, share in zip(parties, shares, strict=True):
        if ours & theirs:
            with pytest.raises(InputError, match=f"both shares use variable {min(ours & theirs)},"):
                party.solution()
        else:
            assert all(party.solution()[abs(v) - 1] == (v > 0) for (v,) in share)


@given(st.sampled_from(["words", "numbers", "formulas"]), st.data())
def test_damaged_set_up_messages_are_refused_cleanly(kind, data):
    a, b, c, d = WORDS[:4] if kind == "words" else range(1, 5)
    lists = ({a: [*"xy"], b: [*"yz"], c: [*"zx"]}, {b: [*"zy"], c: [*"xw"], d: ["w"]})
    problem, lists = (SAT, (None, None)) if kind == "formulas" else (LISTCOLOR, lists)
    shares = ([(a, b), (b, c)], [(b, c), (c, d)])
    parties, _, public = sites(problem, shares, lists=lists, private_variables=True)
    messages = set_up(parties)
    place = data.draw(st.integers(0, len(messages) - 1))
    bits = messages[place].unpack()[: messages[place].length].tolist()
    start = data.draw(st.integers(0, len(bits)))
    bits[start : start + data.draw(st.integers(0, 3))] = data.draw(
        st.lists(st.integers(0, 1), max_size=3)
    )
    messages[place] = Message(np.packbits(np.array(bits, np.uint8)).tobytes(), len(bits))
    talk = Conversation(build_problem(public))
    with contextlib.suppress(PeerError):
        for message in messages:
            talk.read(message)
        assert talk.bits == sum(message.length for message in messages)
