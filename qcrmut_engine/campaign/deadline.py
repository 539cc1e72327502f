"""A time limit, as a cancel that sets itself."""

import math
import threading
import time


class Deadline(threading.Event):
    """Is set after so many seconds, if any are given, or once `cancel` is. It is to be polled."""

    def __init__(self, seconds: float | None, cancel: threading.Event | None = None) -> None:
        super().__init__()
        self._end = math.inf if seconds is None else time.monotonic() + seconds
        self._cancel = cancel

    @property
    def seconds_left(self) -> float:
        return max(self._end - time.monotonic(), 0)

    def is_set(self) -> bool:
        cancelled = self._cancel is not None and self._cancel.is_set()
        return cancelled or not self.seconds_left or super().is_set()
