"""Hearing that files may have changed."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, Signal

_QUIET_MILLISECONDS = 300  # editors save in several steps


class FileWatch(QObject):
    stirred = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._watcher = QFileSystemWatcher(self)
        self._quiet = QTimer(self, singleShot=True, interval=_QUIET_MILLISECONDS)
        self._quiet.timeout.connect(self.stirred)
        self._watcher.fileChanged.connect(self.stir)
        self._watcher.directoryChanged.connect(self.stir)

    def stir(self) -> None:
        self._quiet.start()

    def watch(self, files: Iterable[Path]) -> None:
        """Call it again after each change: an editor that replaces a file ends the watch on it."""
        wanted = {str(path) for file in files for path in (file, file.parent) if path.exists()}
        watched = {*self._watcher.files(), *self._watcher.directories()}
        if spare := watched - wanted:
            self._watcher.removePaths(list(spare))
        if missing := wanted - watched:
            self._watcher.addPaths(list(missing))
