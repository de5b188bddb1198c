"""Calls on a Dask cluster, whose failures each become one error. Dask is an optional extra."""

import asyncio
import concurrent.futures
import logging
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any, TypeVar

from partlll._errors import InputError
from partlll._experiments.workers import WorkersLost

Item = TypeVar("Item")
Value = TypeVar("Value")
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


def map_on_cluster(
    function: Callable[[Item], Value], items: Sequence[Item], address: str
) -> Generator[Value, None, None]:
    """Results as they finish. The scheduler runs a lost worker's calls again."""
    import distributed

    with _without_logs(), closing(_connect(address)) as client:
        try:
            futures = client.map(function, items, pure=False)
            for future in distributed.as_completed(futures, loop=client.loop):
                yield future.result()
        except InputError:
            raise
        except (Exception, asyncio.CancelledError) as error:  # Dask raises many kinds
            cancelled = (asyncio.CancelledError, concurrent.futures.CancelledError, OSError)
            if isinstance(error, cancelled) or client.status != "running":
                raise WorkersLost(f"the scheduler at {address} was lost") from None
            raise WorkersLost(f"the cluster failed ({error})") from None
