"""Random and mutated bits, fed to the decoders of every kind of edge-coloring run."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import make, seeds

from partlll._codes.bits import Message
from partlll._engine.conversation import Conversation
from partlll._engine.party import Party
from partlll._engine.side import PrivateParameters, Role, Side
from partlll._errors import PeerError, Stop
from partlll._instances.edge_coloring import EdgeColoring
from partlll._protocols.edges.problem import EdgeProblem
from partlll._protocols.edges.shares import own_share
from partlll._protocols.problems import publish
from partlll._protocols.settings import Settings

GRAPHS = {
    "regular": lambda: make("regular", 60, degree=5),
    "hubs": lambda: make("power-law", 80, ratio=2),
    "repeats": lambda: EdgeColoring(
        range(9), np.tile(make("complete", 9).edges[::2], (3, 1)), True
    ),
}


@functools.cache
def setting(name, method, listed, stated):
    graph = GRAPHS[name]()
    is_alice = np.random.default_rng(0).random(len(graph)) < 0.5
    public, held = publish(graph, is_alice, Settings.of(method=method, eps=0), None)
    public = public if stated else replace(public, max_degree=None)
    public = public if listed else replace(public, labels=(), listed=False)
    return public, [own_share(graph, public, share.edges) for share in held]


settings = st.builds(
    setting,
    st.sampled_from(list(GRAPHS)),
    st.sampled_from(["auto", "auto", "handover"]),
    st.booleans(),
    st.booleans(),
)


def as_message(bits):
    return Message(np.packbits(bits).tobytes(), len(bits))


def damage(message, coins):
    bits = message.unpack()[: message.length].copy()
    place = coins.integers(len(bits))
    match coins.integers(5):
        case 0 | 1:
            bits[place] ^= 1
        case 2:
            bits = bits[:place]
        case 3:
            bits[place:] = coins.integers(2)
        case 4:
            bits = np.append(
                bits[:place], coins.integers(2, size=coins.integers(90), dtype=np.uint8)
            )
    return as_message(bits)


@pytest.mark.parametrize("target", range(8))
@given(settings, st.booleans(), seeds)
def test_a_damaged_message_is_refused_or_survived(target, chosen, disclose, seed):
    public, held = chosen
    disclose |= public.settings.method == "handover"
    problem, coins = (
        EdgeProblem(replace(public, may_disclose=(disclose,) * 2)),
        np.random.default_rng(seed),
    )
    parties = [
        Party(problem, Side(PrivateParameters(role, seed + role), held[role])) for role in Role
    ]
    for turn in range(target + 4):
        speaker, listener = parties[turn % 2], parties[1 - turn % 2]
        try:
            if speaker.conversation.finished or listener.conversation.finished:
                break
            message = speaker.speak().message
            listener.hear(damage(message, coins) if turn == target and message.length else message)
            listener.conversation.named()
            if listener.conversation.finished:
                listener.conversation.state()
                assert len(listener.solution()) == len(listener.side.share)
        except PeerError:
            assert turn >= target
            break
        except Stop:
            break


@given(settings, st.sampled_from([1, 2]), seeds)
def test_random_bits_are_refused_or_read(chosen, version, seed):
    public, coins = replace(chosen[0], seed=1), np.random.default_rng(seed)
    is_old = version == 1 and public.listed
    problem, refused = EdgeProblem(replace(public, version=1) if is_old else public), 0
    for _ in range(40):
        talk = Conversation(problem)
        try:
            while True:
                talk.read(as_message(coins.integers(2, size=coins.geometric(0.1), dtype=np.uint8)))
                talk.named(), talk.finished and talk.state()
        except PeerError:
            refused += 1
    assert refused == 40
