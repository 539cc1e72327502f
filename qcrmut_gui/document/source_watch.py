"""Noticing that a project's sources are no longer as its campaign read them."""

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer

from qcrmut_gui.document.background import Background, Job, JobQueue
from qcrmut_gui.document.document import Document

_QUIET_MILLISECONDS = 300  # editors save in several steps


class SourceWatch(QObject):
    def __init__(self, document: Document, background: Background) -> None:
        super().__init__(document)
        self._document = document
        self._queue = JobQueue(background)
        self._watcher = QFileSystemWatcher(self)
        self._quiet = QTimer(self, singleShot=True, interval=_QUIET_MILLISECONDS)
        self._quiet.timeout.connect(self._compare)
        self._watcher.fileChanged.connect(lambda: self._quiet.start())
        self._watcher.directoryChanged.connect(lambda: self._quiet.start())
        document.campaign_changed.connect(self._start_afresh)

    def _start_afresh(self) -> None:
        self._queue.drop()
        if watched := self._watched():
            self._watcher.removePaths(list(watched))
        self._compare()

    def _watched(self) -> set[str]:
        return {*self._watcher.files(), *self._watcher.directories()}

    def _compare(self) -> None:
        if (campaign := self._document.project_campaign) is None:
            return

        def look(_: Job) -> tuple[list[str], set[str]]:
            files = [campaign.folder / path for path in campaign.sources]
            # The folders too: an editor that saves by replacing a file ends the watch on it.
            paths = {*files, *(file.parent for file in files)}
            return campaign.changed_sources(), {str(path) for path in paths if path.exists()}

        self._queue.start(look, lambda found: self._show(*found))

    def _show(self, changed: list[str], to_watch: set[str]) -> None:
        if missing := to_watch - self._watched():
            self._watcher.addPaths(list(missing))
        self._document.project.set_changed_on_disk(changed)
