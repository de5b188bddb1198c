"""The clock against a time that only the tests move. Compiling takes 100 seconds."""

import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from unittest import mock

import numba
import pytest
from numba.core import event

from partlll._api.inputs import gather
from partlll._choices import ProblemName, Task
from partlll._codes import set_model
from partlll._engine.clock import Clock
from partlll._errors import Stop
from partlll._jit import cache, compilations, in_threads, kernel, timing, workers
from partlll._runs.options import Options
from partlll._runs.running import run


@pytest.fixture
def wait(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(timing, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(timing, "_thread", timing._Thread())
    monkeypatch.setattr(compilations, "seconds", 0.0)
    monkeypatch.setattr(compilations, "announce", lambda: None)
    return lambda seconds: now.__setitem__(0, now[0] + seconds)


def compile_for(wait, meanwhile=lambda: None):
    with event.trigger_event("numba:compile"):
        wait(100)
        meanwhile()


def test_its_own_compiling_is_left_out(wait):
    clock = Clock(5)
    wait(2)
    compile_for(wait, lambda: compile_for(wait, clock.checkpoint))
    wait(1)
    assert (clock.seconds, compilations.seconds) == (3, 200)
    wait(3)
    with pytest.raises(Stop, match="timed out"):
        clock.checkpoint()


def test_a_run_that_starts_while_another_thread_compiles_is_not_credited(wait):
    begun, may_end = threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as stranger:
        stranger.submit(compile_for, wait, lambda: (begun.set(), may_end.wait()))
        begun.wait()
        clock = Clock(None)
        wait(2)
        may_end.set()
    assert clock.seconds == 2


def test_its_workers_compiling_is_left_out(wait):
    clock = Clock(None)
    in_threads(lambda _: in_threads(compile_for, [wait]), [0])
    with workers(1) as pool:
        pool.submit(compile_for, wait).result()
        pool.submit(wait, 4).result()
    assert clock.seconds == 4


def test_overlapping_pauses_count_once(wait):
    clock, together = Clock(None), threading.Barrier(2)

    def pause(seconds):
        together.wait()
        wait(seconds)
        together.wait()

    with workers(2) as pool:
        list(pool.map(timing.off_the_clock(pause), [100, 0]))
    wait(1)
    assert clock.seconds == 1


def test_any_thread_reads_the_same_time(wait):
    clock = Clock(None)
    compile_for(wait)
    wait(1)
    with ThreadPoolExecutor(1) as stranger:
        assert stranger.submit(lambda: clock.seconds).result() == 1


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")
def test_waiting_for_the_compiler_is_left_out_even_if_compiling_fails(wait, monkeypatch):
    class Queue(event.Listener):
        def on_start(self, _):
            wait(100)

        def on_end(self, _):
            pass

    monkeypatch.setattr(cache, "own_folder", lambda: None)
    broken, clock = kernel(lambda: object()), Clock(None)
    with event.install_listener("numba:compiler_lock", Queue()), pytest.raises(numba.TypingError):
        broken()
    wait(1)
    assert clock.seconds == 1


@pytest.mark.parametrize("alice_share", [0.3, 0.7])
def test_a_run_can_stop_while_a_long_share_is_decoded(alice_share):
    clock, decode = Clock(None), set_model.SetModel._decode

    def interrupted(*arguments):
        clock.interrupted = True
        return decode(*arguments)

    chain = [[n, -n - 1, n + 2] for n in range(1, 70_000)]
    keywords = {"strategy": "handover", "alice_share": alice_share, "cross_check": False}
    options = Options.of(Task.SOLVE, keywords, problem=ProblemName.SAT)
    with mock.patch.object(set_model.SetModel, "_decode", interrupted):
        result = run(gather(chain, None, options), options, clock)
    assert (result.status, result.reason, result.disclosed) == ("unknown", "interrupted", 0)
    assert "share" not in [entry["kind"] for entry in result.per_round]
