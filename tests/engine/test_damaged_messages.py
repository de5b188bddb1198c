"""Random and mutated bits, fed to the message decoders."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import RUNS, recorded, seeds

from partlll._codes.bits import Message
from partlll._engine.clock import Clock
from partlll._engine.party import Party
from partlll._engine.side import PrivateParameters, Role, Side
from partlll._errors import InputError, PeerError, Stop
from partlll._protocols.problems import build_problem
from partlll._runs.replay import replay_run


def damage(message, coins):
    bits = message.unpack()[: message.length].copy()
    match coins.integers(4):
        case 0:
            bits[coins.integers(len(bits), size=coins.integers(1, 3))] ^= 1
        case 1:
            bits = bits[: coins.integers(len(bits))]
        case 2:
            bits[coins.integers(len(bits)) :] = coins.integers(2)
        case 3:
            bits = coins.integers(2, size=coins.integers(60), dtype=np.uint8)
    return Message(np.packbits(bits).tobytes(), len(bits))


@pytest.mark.parametrize("name", RUNS)
@given(seeds, st.booleans())
def test_a_damaged_message_is_refused_or_survived(name, seed, surveyed):
    instance, is_alice, public, result = recorded(name)
    coins, clock = np.random.default_rng(seed), Clock(0.05)
    public = replace(public, bounds=None, max_degree=None) if surveyed else public
    problem = build_problem(public)
    parties = []
    for role in Role:
        share = problem.own_share(instance.select(is_alice ^ role == 1), role)
        parties.append(Party(problem, Side(PrivateParameters(role, role, clock.checkpoint), share)))
    target = coins.integers(min(result.rounds, 6) if coins.integers(2) else result.rounds + 2)
    for turn in range(200):
        speaker, listener = parties[turn % 2], parties[1 - turn % 2]
        try:
            if speaker.conversation.finished or listener.conversation.finished:
                break
            message = speaker.speak().message
            listener.hear(damage(message, coins) if turn == target and message.length else message)
        except PeerError:
            assert turn >= target
            break
        except Stop:
            break


def test_messages_out_of_turn_are_refused():
    _, _, public, result = recorded("walk and handover")
    messages = result._messages
    assert (
        sum(record["bits"] for record in replay_run("t", public, messages).records) == result.bits
    )
    with pytest.raises(InputError, match="after the end"):
        replay_run("t", public, [*messages, messages[-1]])
    for flags in [(True, False), (False, True)]:
        sender = next(e["party"] for e in result.per_round if e["kind"] == "share")
        if not flags[sender == "bob"]:
            with pytest.raises(InputError, match=r"not allowed|may not disclose"):
                replay_run("t", replace(public, may_disclose=flags), messages)
