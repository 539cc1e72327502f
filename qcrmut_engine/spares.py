"""Child processes that are started before they are needed, to import while their parent does."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from qcrmut_engine.processes import ChildProcess


class Spares:
    """Each is handed out once, and is then its taker's to end."""

    def __init__(self) -> None:
        self._started: list[tuple[ChildProcess, Future[None]]] = []

    def start(
        self, prepare: Callable[..., Any], *arguments: Any, child: ChildProcess | None = None
    ) -> None:
        child = child or ChildProcess()
        self._started.append((child, child.submit(prepare, *arguments)))

    def take(self) -> ChildProcess | None:
        """It may still be preparing, in which case a call waits its turn."""
        while self._started:
            child, prepared = self._started.pop(0)
            if not (prepared.done() and prepared.exception()):
                return child
            child.end()
        return None

    def end(self) -> None:
        while child := self.take():
            child.end()


# Apart, since a process that has run a user's module must never judge a mutant.
SPARE_LOADERS, SPARE_WORKERS = Spares(), Spares()
