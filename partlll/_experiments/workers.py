"""Processes that measure trials, and that can be ended in the middle of one.

A worker never imports the user's main script, so that needs no ``__main__`` guard. What the script
or a notebook defines travels by value, in pickles that pass only between our own processes.
"""

import pickle
import signal
import time
from collections import Counter
from collections.abc import Generator, Sequence
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection, Pipe, wait
from typing import Self

import cloudpickle

from partlll import _children
from partlll._choices import whole
from partlll._errors import InputError, PartlllError
from partlll._experiments.rows import Row, outcome_row
from partlll._experiments.trials import Trial, is_short, measure
from partlll._jit import compilations
from partlll._jit.paths import choice

_GRACE = 300.0  # seconds for a worker to start, read and compile
_ATTEMPTS = 3


class WorkersLost(PartlllError):
    """The processes that run a sweep have gone, through no fault of its input."""


def job_count(jobs: int) -> int:
    return whole(jobs, "the number of jobs", 1, 2**16)


def pack(value: object, what: str) -> bytes:
    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:  # pickling runs the user's own methods
        raise InputError(f"{what} cannot be sent to another process: {error}") from None


class Worker:
    """Measures one trial at a time. Its process starts when needed; use it in a ``with`` block."""

    def __init__(self) -> None:
        self._process: _children.Process | None = None
        self.compiled = False  # whether the compiler has run in the process of the last trial
        self.death: int | None = None  # its status, if that process crashed or was killed

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.end()

    def end(self) -> None:
        if self._process is not None:
            _children.stop(self._process)
            self._connection.close()
            self._process = None

    def _launch(self) -> None:
        choice.path()  # a bad PARTLLL_KERNELS is an error here, not a failed row for each trial
        self._connection, theirs = Pipe()
        with theirs:
            descriptor = theirs.fileno()
            self._process = _children.start(_serve, str(descriptor), descriptors=[descriptor])

    def fileno(self) -> int:
        """Becomes readable when the trial or the process has ended."""
        return self._connection.fileno()

    def start(self, trial: Trial) -> None:
        if self._process is None or self._process.poll() is not None:  # killed while idle
            self.end()
            self._launch()
        self._trial, self.death, self.compiled = trial, None, False
        self._deadline = time.monotonic() + min(trial.options.timeout + _GRACE, 1e8)
        with suppress(ConnectionError):  # `finish` tells of a process that has gone
            self._connection.send_bytes(pack(trial, "the instance"))

    @property
    def patience(self) -> float:
        """Seconds until the trial is given up. The system takes no longer wait than this."""
        return min(max(self._deadline - time.monotonic(), 0), 1e6)

    def finish(self) -> Row:
        """Wait for the trial's row. An instance that cannot be loaded raises ``InputError``."""
        assert self._process is not None
        trial, status = self._trial, -int(signal.SIGALRM)
        while self.patience and not self._connection.poll(self.patience):
            pass
        if self._connection.poll():
            try:
                reply, self.compiled, plain_reason = self._connection.recv()
            except (EOFError, OSError):
                status = self._process.wait()
            else:
                if plain_reason is not None:  # one notice for all workers
                    choice.fall_back(plain_reason)
                if isinstance(reply, str):
                    raise InputError(reply)
                if trial.contender.code is not None and reply["verdict"] in ("unknown", "failed"):
                    self.end()  # the user's code may still be running
                return dict(reply)
        self.end()
        if status == -signal.SIGALRM:
            note = f"timed out after {trial.options.timeout:g} s"
            return outcome_row(
                "unknown",
                seconds=trial.options.timeout,
                charged=trial.contender.rule is None,
                note=note,
                solver_version=trial.contender.version,
            )
        self.death = status
        verdict = "unknown" if trial.contender.code is None else "failed"
        return outcome_row(verdict, note=f"its process {_children.ending(status)}")


def measure_all(
    trials: Sequence[Trial], jobs: int, *, apart: bool = False
) -> Generator[tuple[int, Row], None, None]:
    """The place and the outcome of each trial, as they finish on ``jobs`` processes.

    A trial whose process was killed is made again. If that goes on, a trial of our own code gets no
    row, and ``WorkersLost`` follows the other trials' rows.

    If trials are kept ``apart``, each gets a row, and has a new process, whose peak memory is then
    the trial's. The compiler's memory would count too, so after it a short trial is made once
    more, and a long one has no peak.
    """
    waiting, deaths = list(reversed(range(len(trials)))), Counter[int]()
    repeated, lost = set[int](), list[tuple[int, str]]()
    with ExitStack() as stack:
        idle = [stack.enter_context(Worker()) for _ in range(min(jobs, len(trials)))]
        busy: dict[Worker, int] = {}
        while waiting or busy:
            while waiting and idle:
                worker = idle.pop()
                busy[worker] = waiting.pop()
                worker.start(trials[busy[worker]])
            ready = wait([each.fileno() for each in busy], min(each.patience for each in busy))
            for worker in [each for each in busy if each.fileno() in ready or not each.patience]:
                place, row = busy.pop(worker), worker.finish()
                idle.append(worker)
                if apart:
                    worker.end()
                is_foreign = trials[place].contender.is_foreign
                # Others' code may exit of its own accord, which is then its outcome.
                if worker.death is not None and (worker.death < 0 or not is_foreign):
                    deaths[place] += 1
                    if deaths[place] < _ATTEMPTS:
                        waiting.append(place)
                        continue
                    if not (apart or is_foreign):
                        lost.append((worker.death, row["note"]))
                        if worker.death >= 0:  # it cannot start, so no other trial will fare better
                            waiting.clear()
                        continue
                is_spoiled = apart and worker.compiled
                if is_spoiled and is_short(row) and place not in repeated:
                    repeated.add(place)
                    waiting.append(place)
                else:
                    yield place, row | {"peak_mb": None} if is_spoiled else row
    if lost:
        which = "one run" if len(lost) == 1 else f"each of {len(lost)} runs"
        status, note = lost[-1]
        cause = f"the worker of {which} died {_ATTEMPTS} times: {note}"
        if status == -signal.SIGKILL:
            cause += ", as happens when memory runs out"
        raise WorkersLost(cause)


def _answer(request: bytes) -> Row | str:
    try:
        return measure(pickle.loads(request))
    except InputError as error:
        return str(error)
    except MemoryError:
        return outcome_row("unknown", note="out of memory")
    except Exception as error:
        return outcome_row("failed", note=f"it could not be loaded in a worker: {error!r}")


def _serve(descriptor: str) -> None:
    connection: Connection = Connection(int(descriptor))
    choice.warn = lambda _: None  # the parent gives the notice
    while True:
        reply = _answer(connection.recv_bytes())
        connection.send((reply, compilations.seconds > 0, choice.reason))
