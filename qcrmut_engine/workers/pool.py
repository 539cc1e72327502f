"""What every place where calls run has to offer."""

import threading
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Protocol, TypeVar, TypeVarTuple

from qcrmut_engine.errors import raise_if_cancelled

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

_POLL_SECONDS = 0.03


class Pool(Protocol):
    """Where batches run: `Workers`, or a cluster."""

    def capacity(self) -> int: ...

    def submit(
        self,
        function: Callable[[*Arguments], T],
        *arguments: *Arguments,
        limit: float | None = None,
    ) -> "Future[T]":
        """The caller abandons a call that is over its `limit`; a remote pool needs to know it."""

    def abandon(self, future: "Future[Any]") -> None: ...

    def warm(self, count: int, cancel: threading.Event | None = None) -> None: ...


def wait_for_any(futures: "list[Future[Any]]", cancel: threading.Event | None) -> None:
    """Wait until one is done, or for a moment."""
    raise_if_cancelled(cancel, "Cancelled.")
    wait(futures, _POLL_SECONDS, FIRST_COMPLETED)
