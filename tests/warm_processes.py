"""Worker processes that outlive a test, since starting one costs more than most tests do.

They are the real ones. Only their end differs: one that is idle is kept for the next `Workers`.
"""

from concurrent.futures import BrokenExecutor

from qcrmut_engine.processes import ChildProcess

_MOST_SPARE = 4
_spare = []


class LentProcess:
    def __init__(self):
        self._child = _spare.pop() if _spare else ChildProcess()
        self._latest = None

    def submit(self, function, *arguments):
        self._latest = None  # and so it stays if the process has died
        self._latest = self._child.submit(function, *arguments)
        return self._latest

    def end(self):
        idle = self._latest and self._latest.done() and not self._latest.cancelled()
        alive = idle and not isinstance(self._latest.exception(), BrokenExecutor)
        if alive and len(_spare) < _MOST_SPARE:
            _spare.append(self._child)
        else:
            self._child.end()


def spare_pids():
    return {pid for child in _spare for pid in child._executor._processes}


def spare_threads():
    executors = [child._executor for child in _spare]
    return {t for e in executors for t in (e._executor_manager_thread, e._call_queue._thread)}


def end_spare():
    while _spare:
        _spare.pop().end()
