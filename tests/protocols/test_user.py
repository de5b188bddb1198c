"""Protocols of the user's, through the Python API."""

import gc
import inspect
import itertools
import threading
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import is_proper, run_instance, satisfies

import partlll
from partlll import Protocol, ProtocolError, codes
from partlll._engine.clock import Clock
from partlll._instances.formula import Formula
from partlll._protocols.settings import Settings
from partlll._protocols.user.loading import with_protocol
from partlll._rows import Rows

ALICE, BOB, MODEL = [[1, 2], [-3]], [[-1], [2, 3]], [-1, 2, -3]


def solve(alice, bob=None, **options):
    protocol = Protocol(alice, bob, name="mine")
    return partlll.solve(ALICE, BOB, strategy=protocol, seed=1, cross_check=False, **options)


def returning(solution):
    return lambda public, share, coins, channel: solution


def quiet(public, share, coins, channel):
    return MODEL


def line_of(function, text):
    lines, first = inspect.getsourcelines(function)
    return f"{__file__}, line {first + next(i for i, line in enumerate(lines) if text in line)}"


def follow(script, seen):
    """A function for both parties. ``script`` has pairs of a sender and its bits."""

    def party(public, share, coins, channel):
        for sender, bits in script:
            if sender == channel.role:
                channel.send(bits)
            else:
                seen.append(channel.receive(len(bits)) == bits)
        return MODEL

    return party


@settings(max_examples=40)
@given(st.lists(st.tuples(st.sampled_from(["alice", "bob"]), st.text("01", min_size=1))))
def test_the_meter_charges_the_bits_sent_and_nothing_else(script):
    seen = []
    result = solve(follow(script, seen))
    assert result.solution == MODEL and seen == [True] * len(script)
    turns = itertools.groupby(script, lambda step: step[0])
    lengths = [sum(len(bits) for _, bits in steps) for _, steps in turns]
    opening = [0] if script and script[0][0] == "bob" else []
    assert [entry["bits"] for entry in result.per_round] == [*opening, *lengths]
    assert (result.bits, result.rule) == (sum(lengths), "own/mine")


def test_both_may_send_first_and_read_across_messages():
    def party(public, share, coins, channel):
        channel.send("01")
        first = channel.receive(1)
        channel.send("1")
        assert first + channel.receive(2) == "011"
        return MODEL

    assert solve(party).bits == 6


@pytest.mark.parametrize("spy", ["alice", "bob"])
@pytest.mark.parametrize("what", [3, codes.Integer(below=8), codes.Integer(below=3)])
def test_the_end_of_a_message_cannot_be_learned_by_catching(spy, what):
    def party(public, share, coins, channel):
        if channel.role != spy:
            channel.send("11")
        else:
            with suppress(BaseException):
                channel.receive(what)
        return MODEL

    with pytest.raises(ProtocolError, match=r"deadlock|cannot read"):
        solve(party)


def test_a_function_gets_its_own_share_and_copies_of_the_rest():
    seen = {}

    def party(public, share, coins, channel):
        seen[channel.role] = (
            share,
            dict(public.domains),
            coins.public.random(),
            coins.private.random(),
        )
        public.domains.clear()
        return MODEL

    solve(party)
    alice, bob = first = seen["alice"], seen["bob"]
    assert (alice[0], bob[0]) == (ALICE, BOB) and type(alice[0][0][0]) is int
    assert alice[1] == bob[1] == dict.fromkeys([1, 2, 3], (False, True))
    assert alice[2] == bob[2] and len({alice[2], alice[3], bob[3]}) == 3
    solve(party)
    assert (seen["alice"], seen["bob"]) == first


def test_without_public_coins_their_seed_is_charged():
    draws = []

    def party(public, share, coins, channel):
        draws.append(coins.public.random())
        return MODEL

    assert solve(party, coins="private").bits == 32 and draws[0] == draws[1]


@pytest.mark.parametrize(
    "form",
    [set(MODEL), np.array(MODEL), [False, True, False], {1: 0, 2: 1, 3: np.False_, "spare": 5}],
)
def test_forms_of_a_model(form):
    assert solve(returning(form)).solution == MODEL


def test_private_variables_need_not_be_returned():
    def party(public, share, coins, channel):
        assert list(public.shared) == [2]
        return {2: True, 1 if channel.role == "alice" else 3: False}

    result = partlll.solve([[-1], [2]], [[2, 3], [-3]], strategy=party, private_variables=True)
    assert result.solution == MODEL


def test_variables_keep_their_numbers_under_a_huge_header():
    def party(public, share, coins, channel):
        assert share in ([[7]], [[-900_000]])
        return {variable: variable == 7 for variable in public.variables}

    assert satisfies(partlll.solve([[7]], [[-900_000]], strategy=party).solution, [[7], [-900_000]])


def exhaustive(public, share, coins, channel):
    """Both send their shares, and both take the first coloring that fits."""
    code = codes.ListOf(codes.Subset(public.vertices))
    channel.send(share, code)
    edges = share + channel.receive(code)
    for colors in itertools.product(*(public.domains[vertex] for vertex in public.vertices)):
        coloring = dict(zip(public.vertices, colors, strict=True))
        if all(len({coloring[vertex] for vertex in edge}) > 1 for edge in edges):
            return coloring
    channel.give_up("there is no coloring")


def test_vertex_colorings_go_by_labels():
    colors = partlll.hypercolor([("a", "b", "c")], [("a", "b")], strategy=exhaustive).solution
    assert colors["a"] != colors["b"] and set(colors.values()) == {0, 1}
    lists = {"a": ["red"], "b": ["red", "teal"], "c": ["teal", "gold"]}
    result = partlll.listcolor([("a", "b")], [("b", "c")], lists=lists, strategy=exhaustive)
    assert result.solution == {"a": "red", "b": "teal", "c": "gold"}


def test_giving_up_is_unknown():
    edges = [(1, 2), (2, 3), (1, 3)]
    result = partlll.hypercolor(edges, strategy=exhaustive, cross_check=False, seed=1)
    assert result.status == "unknown" and "gave up: there is no coloring" in result.reason


def color_path(alice, bob):
    return partlll.edgecolor([("a", "b")], [("b", "c")], method=(returning(alice), returning(bob)))


def test_edge_colors_as_a_list_or_a_dict():
    colors = color_path([2], {("c", "b"): 0}).solution
    assert is_proper(list(colors), list(colors.values())) and colors["a", "b"] == 2


@pytest.mark.parametrize(
    ("bob", "complaint"),
    [
        ([0], "wrong solution.*both have color 0"),
        ([3], "Bob's function.*the color 3 for edge b c.*0 to 2"),
        ([-1], "the color -1"),
        ([1.0], "the color 1.0"),
        ([1, 2], "a list of 2, not of 1"),
        ({}, "no color for edge b c"),
    ],
)
def test_wrong_edge_colors(bob, complaint):
    with pytest.raises(ProtocolError, match=complaint):
        color_path([0], bob)


@pytest.mark.parametrize(
    ("returned", "complaint"),
    [
        (None, "Alice's function of the protocol 'mine' returned None"),
        ("010", "returned '010'"),
        ([-1, 2], "no value for variable 3"),
        ([0, 1, 0], "0 in a list of literals"),
        ([1, -1, 2, 3], "both -1 and 1"),
        ({1: False, 2: "yes", 3: False}, "'yes' for variable 2"),
        ({1: False, 2: [], 3: False}, r"\[\] for variable 2"),
        ([1, 2, -3], "'mine' returned a wrong solution.*clause 3 is not satisfied"),
    ],
)
def test_wrong_models(returned, complaint):
    with pytest.raises(ProtocolError, match=complaint) as caught:
        solve(returning(returned))
    assert "partlll" not in str(caught.value)


def test_each_satisfying_its_own_share_is_not_enough():
    with pytest.raises(ProtocolError, match="different"):
        solve(returning([1, 2, -3]), quiet)


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        (lambda channel: 1 / 0, "ZeroDivisionError"),
        (lambda channel: exit(3), "SystemExit"),
        (lambda channel: channel.send(5), "not a string of 0s and 1s"),
        (lambda channel: channel.send(codes.Integer(), 5), "a value and then a code"),
        (lambda channel: channel.send(9, codes.Integer(below=4)), "below 4"),
        (lambda channel: channel.receive(), "needs a number of bits or a code"),
        (lambda channel: channel.receive(-1), "number of bits must be"),
    ],
)
def test_an_exception_names_the_users_line(fault, complaint):
    with pytest.raises(ProtocolError, match=f"Bob's function.*raised.*{complaint}") as caught:
        solve(quiet, lambda public, share, coins, channel: fault(channel))
    assert f"{__file__}, line {fault.__code__.co_firstlineno})" in str(caught.value)
    assert caught.value.__cause__ is not None


def waiting(public, share, coins, channel):
    channel.receive(5)


@pytest.mark.parametrize(
    ("alice", "bob", "who"),
    [(waiting, waiting, "Bob"), (waiting, quiet, "Alice"), (quiet, waiting, "Bob")],
)
def test_a_deadlock_names_the_line_and_leaves_no_thread(alice, bob, who):
    before = set(threading.enumerate())
    with pytest.raises(ProtocolError, match=f"deadlock: {who}'s.*waits for 5 more bits") as caught:
        solve(alice, bob)
    assert line_of(waiting, "receive") in str(caught.value)
    del caught
    gc.collect()
    for thread in set(threading.enumerate()) - before:
        thread.join(120)
        assert not thread.is_alive()


def test_a_loop_is_ended_at_the_timeout_and_named():
    clock, threads = Clock(None), []

    def spin(public, share, coins, channel):
        threads.append(threading.current_thread())
        while not setattr(clock, "timeout", 0):
            pass

    formula, rule = Formula.of(1, Rows.of([[1]])), with_protocol(Settings(), spin)
    is_alice = np.array([True])
    result = run_instance(formula, is_alice, rule, seed=1, clock=clock, cross_check=False)
    assert result.status == "unknown" and "timed out" in result.reason
    assert f"Alice's function of the protocol 'spin' was running ({__file__}" in result.reason
    threads[0].join(120)
    assert not threads[0].is_alive()


def test_endless_talk_is_ended_by_max_bits():
    def chatter(public, share, coins, channel):
        while True:
            channel.send("1")
            channel.receive(1)

    result = solve(chatter, max_bits=50)
    assert result.status == "unknown" and result.bits <= 50


@pytest.mark.parametrize(
    ("keywords", "complaint"),
    [
        ({"alice": lambda share: None}, "Alice's.*four arguments"),
        ({"alice": lambda *four: (yield)}, "no yield"),
        ({"alice": quiet, "bob": 5}, "Bob's"),
        ({"alice": quiet, "name": "os:system"}, "name"),
        ({"alice": quiet, "problems": ["tsp"]}, "unknown problem"),
    ],
)
def test_a_bad_protocol_is_refused_at_once(keywords, complaint):
    with pytest.raises(partlll.InputError, match=complaint):
        Protocol(**keywords)


def test_a_protocol_refuses_other_problems():
    with pytest.raises(partlll.InputError, match="solves edgecolor, not sat"):
        partlll.solve(ALICE, strategy=Protocol(quiet, problems="edgecolor"))
