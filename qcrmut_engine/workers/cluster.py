"""Workers on a dask.distributed cluster. A call carries all it needs, so they need no files."""

import logging
import multiprocessing
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import cache
from typing import Any

from qcrmut_engine.errors import InputError
from qcrmut_engine.workers.local import Workers
from qcrmut_engine.workers.pool import Arguments, T

_CONNECT_SECONDS = 4


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "A scheduler needs Dask. Install QCRMut with its extra, [cluster]."
            ) from None
        self._address = address
        logging.getLogger("distributed").setLevel(logging.CRITICAL)  # we report what goes wrong
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # a bad address gives many kinds
            raise InputError(
                f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and "
                "give the address that it prints, such as tcp://127.0.0.1:8786."
            ) from error
        self._executor = self._client.get_executor(pure=False)

    def close(self) -> None:
        self._client.close(timeout=_CONNECT_SECONDS)

    def capacity(self) -> int:
        """How many calls the workers can run at once."""
        try:
            self._client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
            return int(sum(self._client.nthreads().values()))
        except Exception as error:
            raise InputError(
                f"The scheduler at {self._address} has no workers, or no longer answers. Start "
                f"some with `dask worker {self._address}`."
            ) from error

    def submit(
        self,
        function: Callable[[*Arguments], T],
        *arguments: *Arguments,
        limit: float | None = None,
    ) -> "Future[T]":
        if self._client.status != "running":
            self.capacity()
        return self._executor.submit(_in_child, limit, function, *arguments)

    def abandon(self, future: "Future[Any]") -> None:
        """The call itself runs on until its limit."""
        future.cancel()

    def warm(self, count: int, cancel: threading.Event | None = None) -> None:
        self.capacity()
        try:
            self._client.run(_warm)
        except Exception as error:
            raise InputError(
                f"The workers at {self._address} cannot run QCRMut ({type(error).__name__}: "
                f"{error}). Install the same versions of QCRMut and Qiskit on each."
            ) from error


@cache
def _children() -> Workers:
    # Dask's workers are daemons, and Python lets a daemon have no children. Ours end with it.
    multiprocessing.current_process().daemon = False
    return Workers()


def _warm(dask_worker: Any) -> None:
    _children().top_up(dask_worker.state.nthreads)


def _in_child(
    limit: float | None, function: Callable[[*Arguments], T], *arguments: *Arguments
) -> T:
    """In a process of its own, Aer cannot hold up the worker's heartbeat, and can be ended."""
    return _children().call(function, *arguments, limit=limit)
