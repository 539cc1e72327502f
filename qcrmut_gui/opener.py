"""Opening files, remembering them, and following them when they change on disk."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QSettings, QTimer, Signal
from PySide6.QtWidgets import QListWidget, QWidget

from qcrmut_engine import ChoiceNeeded, Circuit, carry_locks, examples, load, load_suite
from qcrmut_gui.background import Background, Lane
from qcrmut_gui.dialogs import CIRCUIT_FILES, Form, ask_to_open
from qcrmut_gui.document import Document
from qcrmut_gui.exports import SUITE_FILES

_RECENT_FILES = 8
_QUIET_MILLISECONDS = 300  # editors save in several steps


def recent_files() -> list[Path]:
    stored = QSettings().value("recent", [], list)
    return (
        [Path(path) for path in stored if isinstance(path, str)] if isinstance(stored, list) else []
    )


class Opener(QObject):
    """A file that cannot be opened leaves the document as it was."""

    recent_changed = Signal()
    noticed = Signal(str)

    def __init__(self, window: QWidget, document: Document, background: Background) -> None:
        super().__init__(window)
        self._window, self._document, self._background = window, document, background
        self.lane = Lane(background)
        self._watcher = QFileSystemWatcher(self)
        self._seen: tuple[int, int] | None = None
        self._before_load: tuple[int, int] | None = None
        self._quiet = QTimer(self, singleShot=True, interval=_QUIET_MILLISECONDS)
        self._quiet.timeout.connect(self._reload_if_changed)
        self._watcher.fileChanged.connect(lambda: self._quiet.start())
        self._watcher.directoryChanged.connect(lambda: self._quiet.start())

    def ask(self) -> None:
        ask_to_open(self._window, "Open a circuit (a Python file is run)", CIRCUIT_FILES, self.open)

    def open(self, path: Path, choice: str | None = None) -> None:
        self._load(path, choice, self._show)

    def ask_for_suite(self) -> None:
        def read(path: Path) -> None:
            circuit = self._document.circuit
            assert circuit is not None
            self.lane.start(
                lambda _: [test.checked(circuit) for test in load_suite(path)],
                partial(self._document.set_suite, "Load suite"),
            )

        ask_to_open(self._window, "Load suite", SUITE_FILES, read)

    def reload(self) -> None:
        if (circuit := self._document.circuit) and (source := circuit.source):
            self._watch(source.path)
            self._load(source.path, source.circuit, self._replace)

    def _load(self, path: Path, choice: str | None, then: Callable[[Circuit], None]) -> None:
        self._background.said.emit(f"Opening {path.name}…")
        self.lane.drop()
        self._before_load = _stamp(path)
        self.lane.start(
            lambda job: load(path, circuit=choice, cancel=job.cancel),
            then,
            failed=partial(self._failed, path, then),
        )

    def _failed(self, path: Path, then: Callable[[Circuit], None], error: Exception) -> None:
        self._background.said.emit("")
        if not isinstance(error, ChoiceNeeded):
            self._background.failed.emit(error)
            return
        choices = QListWidget()
        choices.addItems(error.choices)
        choices.setCurrentRow(0)
        form = Form(
            self._window,
            "Choose a circuit",
            f"{path.name} holds several circuits.",
            {"Circuit": choices},
            "Open",
            lambda: self._load(path, choices.currentItem().text(), then),
        )
        choices.itemDoubleClicked.connect(form.accept)

    def _show(self, circuit: Circuit) -> None:
        assert circuit.source is not None
        self._document.open(circuit)
        self._watch(circuit.source.path)
        if self._before_load not in (self._seen, None):  # it was saved while it was being read
            self._seen = self._before_load
            self._quiet.start()
        self._remember(circuit.source.path)
        self._background.said.emit("")
        if circuit.notices:
            self.noticed.emit("\n".join(circuit.notices))

    def _replace(self, circuit: Circuit) -> None:
        assert self._document.circuit is not None and circuit.source is not None
        circuit, lost = carry_locks(self._document.circuit, circuit)
        self._document.edit("Reload", circuit)
        self._background.said.emit("")
        words = f"Reloaded {circuit.source.path.name}." if circuit.source else "Reloaded."
        if lost:
            words += f" These placeholders no longer fit, and were released: {', '.join(lost)}."
        self.noticed.emit("\n".join((words, *circuit.notices)))

    def _remember(self, path: Path) -> None:
        if all(path != example.path for example in examples()):
            paths = dict.fromkeys(map(str, [path, *recent_files()]))
            QSettings().setValue("recent", list(paths)[:_RECENT_FILES])
            self.recent_changed.emit()

    def _watch(self, path: Path) -> None:
        # The folder too: an editor that saves by replacing the file ends the watch on it.
        if watched := self._watcher.files() + self._watcher.directories():
            self._watcher.removePaths(watched)
        self._watcher.addPaths([str(each) for each in (path, path.parent) if each.exists()])
        self._seen = _stamp(path)

    def _reload_if_changed(self) -> None:
        source = self._document.circuit.source if self._document.circuit else None
        if self.lane.busy:
            self._quiet.start()
        elif source and self._seen and _stamp(source.path) not in (self._seen, None):
            self.reload()


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
