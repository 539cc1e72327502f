"""Work that must not hold up the window: QThreads, which drive the engine's processes."""

import threading
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QThread, Signal

from qcrmut_engine import Cancelled, Workers

Callback = Callable[[Any], object]


class Job(QThread):
    """Calls `work(job)`. The work watches `job.cancel`, and may emit `job.reported`."""

    reported = Signal(object)

    def __init__(
        self, work: "Work", done: Callback, failed: Callback, progress: Callback | None
    ) -> None:
        super().__init__()
        self.cancel = threading.Event()
        self.wanted = True
        self.done, self.failed, self.progress = done, failed, progress
        self.result: Any = None
        self.error: Exception | None = None
        self._work = work

    def run(self) -> None:
        try:
            self.result = self._work(self)
        except Exception as error:
            self.error = error


Work = Callable[[Job], Any]


class JobQueue(QObject):
    """Runs one job at a time, and calls back on the window's thread."""

    busy_changed = Signal(bool)

    def __init__(self, background: "Background") -> None:
        super().__init__(background)
        self._background = background
        self._running: Job | None = None
        self._waiting: dict[Hashable, Job] = {}

    @property
    def busy(self) -> bool:
        return self._running is not None or bool(self._waiting)

    @property
    def cancelling(self) -> bool:
        return self._running is not None and self._running.cancel.is_set()

    def start(
        self,
        work: Work,
        done: Callback,
        *,
        failed: Callback | None = None,
        progress: Callback | None = None,
        key: Hashable = None,
    ) -> None:
        """Queue the work, in place of any that is still waiting with the same key."""
        if self._background.closed:
            return
        self._waiting[key] = Job(work, done, failed or self._background.failed.emit, progress)
        if self._running is None:
            self._start_next()
            self.busy_changed.emit(True)

    def cancel(self) -> None:
        """Ask the running job to stop. It is still heard from."""
        self._waiting.clear()
        if self._running:
            self._running.cancel.set()

    def drop(self, *, cancel: bool = True) -> None:
        """Hear no more of earlier jobs. Without `cancel`, a warm process is spared."""
        self._waiting.clear()
        if self._running:
            self._running.wanted = False
            if cancel:
                self._running.cancel.set()

    def wait(self) -> None:
        if self._running:
            self._running.wait()

    def finish(self) -> None:
        """Do all that is queued, here and now. None of it is heard from."""
        waiting = list(self._waiting.values())
        self.drop(cancel=False)
        self.wait()
        for job in waiting:
            job.run()

    def _start_next(self) -> None:
        job = self._running = self._waiting.pop(next(iter(self._waiting)))
        job.setParent(self)
        job.reported.connect(self._report)
        job.finished.connect(self._finish)
        job.start()

    def _report(self, value: object) -> None:
        if (job := self._running) and job.wanted and job.progress:
            job.progress(value)

    def _finish(self) -> None:
        job, self._running = self._running, None
        assert job is not None
        job.wait()
        job.deleteLater()
        if self._waiting:
            self._start_next()
        try:
            if job.wanted and job.error is None:
                job.done(job.result)
            elif job.wanted and not isinstance(job.error, Cancelled):
                job.failed(job.error)
        finally:
            if not self.busy:
                self.busy_changed.emit(False)


class Background(QObject):
    """Owns every thread and process of one window."""

    failed = Signal(object)
    said = Signal(str)
    writing_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.closed = False
        self.run_workers = Workers()
        self.chart_workers = Workers()
        self.painting = JobQueue(self)
        # Apart, so that a save waits for no export, and a long export alone can be cancelled.
        self.saving, self._writing, self.exporting = JobQueue(self), JobQueue(self), JobQueue(self)
        for queue in (self.saving, self._writing, self.exporting):
            queue.busy_changed.connect(self.writing_changed)

    @property
    def writing(self) -> bool:
        return self.saving.busy or self._writing.busy or self.exporting.busy

    @property
    def busy(self) -> bool:
        return any(queue.busy for queue in self.findChildren(JobQueue))

    def write(self, path: Path, work: Work) -> None:
        """Write a file, and say so when it is done."""
        self.said.emit(f"Writing {path.name}…")
        self._writing.start(work, lambda _: self.said.emit(f"Saved {path}"), key=path)

    def close(self) -> None:
        self.closed = True
        self.saving.finish()
        self._writing.finish()
        queues = self.findChildren(JobQueue)
        for queue in queues:
            queue.drop()
        for queue in queues:
            queue.wait()
        self.run_workers.close()
        self.chart_workers.close()
