"""Calls on a Dask cluster, whose failures each become one error. Dask is an optional extra."""

import asyncio
import concurrent.futures
import logging
import math
import pickle
import queue
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

from partlll._errors import InputError, PartlllError
from partlll._experiments.workers import WorkersLost, pack
from partlll._version import __version__

Item = TypeVar("Item")
Value = TypeVar("Value")
_LOOK_AGAIN = 1.0  # seconds between counts of the workers
_TO_FETCH = 10.0  # seconds for a finished result
_PATIENCE = "60s"  # with no worker, unless Dask's setting says otherwise
_PATIENCE_SETTING = "distributed.scheduler.no-workers-timeout"
# Each call that is out holds a copy of its instance. These keep a cluster busy, and let it grow.
_CALLS_A_THREAD, _LEAST_CALLS = 4, 64
_TLS_ADVICE = (
    "a tls:// address needs distributed.comm.tls.ca-file, client.cert and client.key "
    "in Dask's configuration"
)


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs tracebacks for the failures that we report."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _connect(address: str) -> Any:
    import distributed

    try:
        security = distributed.Security()
        if address.startswith(("tls://", "wss://")) and not security.tls_ca_file:
            raise ValueError(_TLS_ADVICE)
        return distributed.Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None


def _envoy() -> Callable[[bytes, str], tuple[str, str, Any]]:
    """What a worker runs. It gives the worker's address, how the call went, and what came of it.

    Being local, it travels by value, and it opens the call itself. So it also runs where partlll
    is missing, and nothing that a call raises can be taken for a failure of the cluster.
    """

    def run_partlll(call: bytes, version: str) -> tuple[str, str, Any]:
        import importlib
        import pickle

        import distributed

        worker = distributed.get_worker().address
        try:
            theirs = importlib.import_module("partlll").__version__
            if theirs != version:
                return worker, "unfit", f"has partlll {theirs}"
            importlib.import_module("partlll._experiments.sweep")
        except Exception as error:
            return worker, "unfit", f"cannot import partlll ({error})"
        try:
            function, item = pickle.loads(call)
            return worker, "done", pickle.dumps(function(item))
        except Exception as error:
            return worker, "failed", f"{type(error).__name__}: {error}"

    return run_partlll


def _opened(worker: str, outcome: str, content: Any) -> Any:
    if outcome == "unfit":
        advice = f"install partlll {__version__} for every worker"
        raise WorkersLost(f"the worker at {worker} {content}; {advice}")
    if outcome == "failed":
        raise WorkersLost(f"a run failed on the worker at {worker}: {content}")
    return pickle.loads(content)


class _Staff:
    """Counts a cluster's threads, and gives up on one that stays without any."""

    def __init__(self, client: Any, address: str, warn: Callable[[str], None]) -> None:
        import dask

        self._client, self._address, self._warn = client, address, warn
        patience = dask.config.get(_PATIENCE_SETTING, None) or _PATIENCE
        self._patience: float = dask.utils.parse_timedelta(patience)
        self._threads, self._counted = 0, -math.inf
        self._empty_since: float | None = None

    def threads(self) -> int:
        if (now := time.monotonic()) - self._counted < _LOOK_AGAIN:
            return self._threads
        self._threads, self._counted = sum(self._client.nthreads().values()), now
        where, wait = f"the scheduler at {self._address}", f"{self._patience:g} s"
        if self._threads:
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = now
            self._warn(
                f"{where} has no worker; start one with: dask worker {self._address}. "
                f"We wait {wait}, or as long as Dask's setting {_PATIENCE_SETTING} says"
            )
        elif now - self._empty_since > self._patience:
            raise WorkersLost(f"{where} has had no worker for {wait}")
        return self._threads


def _results(client: Any, calls: Iterator[bytes], staff: _Staff) -> Iterator[Any]:
    envoy, out, finished = _envoy(), set[Any](), queue.SimpleQueue[Any]()
    while True:
        room = max(_CALLS_A_THREAD * staff.threads(), _LEAST_CALLS) - len(out)
        for call in islice(calls, max(room, 0)):
            out.add(future := client.submit(envoy, call, __version__, pure=False))
            future.add_done_callback(finished.put)
        if not out:
            return
        with suppress(queue.Empty):
            future = finished.get(timeout=_LOOK_AGAIN)
            try:
                reply = future.result(_TO_FETCH)
            except TimeoutError:  # the result was lost with its worker, and is being made again
                future.add_done_callback(finished.put)
                continue
            out.remove(future)
            yield _opened(*reply)


def map_on_cluster(
    function: Callable[[Item], Value],
    items: Sequence[Item],
    address: str,
    warn: Callable[[str], None],
) -> Generator[Value, None, None]:
    """Results as they finish. The scheduler runs a lost worker's calls again."""
    calls = (pack((function, item), "the instance") for item in items)
    with _without_logs(), closing(_connect(address)) as client:
        try:
            yield from _results(client, calls, _Staff(client, address, warn))
        except (PartlllError, Warning):
            raise
        except (Exception, asyncio.CancelledError) as error:  # Dask raises many kinds
            cancelled = (asyncio.CancelledError, concurrent.futures.CancelledError, OSError)
            if isinstance(error, cancelled) or client.status != "running":
                raise WorkersLost(f"the scheduler at {address} was lost") from None
            raise WorkersLost(f"the cluster failed ({error})") from None
