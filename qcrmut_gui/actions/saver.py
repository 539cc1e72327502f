"""Knowing what is unsaved, saving it, and asking before it is discarded."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QMessageBox, QWidget
from shiboken6 import isValid

from qcrmut_gui.actions.dialogs import CAMPAIGN_FILES, Role, ask, ask_to_save
from qcrmut_gui.document import campaign_file
from qcrmut_gui.document.background import Background, JobQueue
from qcrmut_gui.document.document import Document
from qcrmut_gui.document.recovery import Recovery, Snapshot
from qcrmut_gui.document.recovery_folder import RecoveryFolder
from qcrmut_gui.document.runner import Runner

Then = Callable[[], object]
_NO_RECOVERY = (
    "The recovery file in {} cannot be written, so a crash would lose what is not saved. "
    "Everything else works. Check that the disk has room."
)


class Saver(QObject):
    """Only Save writes the user's file. Until then, work goes to the recovery file."""

    state_changed = Signal()
    saved = Signal(object)
    noticed = Signal(str)

    def __init__(
        self,
        window: QWidget,
        document: Document,
        background: Background,
        runner: Runner,
        recovery: Recovery,
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._background = window, document, background
        self._runner, self.recovery = runner, recovery
        self.path: Path | None = None
        self.saving = False
        self._saved: dict[str, object] = {}
        self._after: Then | None = None
        self._question: QMessageBox | None = None
        self._safe = True
        self._queue = JobQueue(background)
        # One change emits several signals, and only after the last is the document whole.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._update_recovery)
        document.opened.connect(self.start_from)
        runner.started.connect(self._update_recovery)
        for signal in (document.changed, document.results_changed, runner.state_changed):
            signal.connect(self._changed)

    @property
    def title(self) -> str:
        if self.path:
            return self.path.name
        if folder := self._document.project.folder:
            return folder.name
        if (circuit := self._document.circuit) is None:
            return ""
        return circuit.source.path.name if circuit.source else circuit.name

    @property
    def unsaved(self) -> list[str]:
        """The kinds of work that closing would lose."""
        return [
            kind
            for kind, now in self._document.worth_saving.items()
            if now != self._saved.get(kind)
        ]

    def start_from(self, path: Path | None = None) -> None:
        """What is on show has just been opened."""
        self.path, self._saved = path, self._document.worth_saving
        self._changed()

    def recovered(self, folder: RecoveryFolder) -> None:
        self.path, self._saved = folder.about()[1], {}
        self.recovery.adopt(folder, self._snapshot())
        self._changed()

    def save(self, then: Then | None = None) -> None:
        if self.path:
            self._save(then, self.path)
        else:
            self.save_as(then)

    def save_as(self, then: Then | None = None) -> None:
        stem = Path(self.title).stem
        ask_to_save(
            self._window, "Save the campaign", CAMPAIGN_FILES, stem, partial(self._save, then)
        )

    def confirm(self, then: Then, after_saving: Then | None = None) -> None:
        """Call back once no work would be lost, unless the user cancels or the save fails."""
        again = after_saving or partial(self.confirm, then)
        if self._question and isValid(self._question):
            self._question.close()
        if self.saving:
            self._after = again
        elif not (kinds := self.unsaved):
            then()
        else:
            listed = " and ".join(filter(None, (", ".join(kinds[:-1]), kinds[-1])))
            self._question = ask(
                self._window,
                "Unsaved work",
                f"Save your work on {self.title}?\n\nIts {listed} have not been saved.",
                {
                    "&Save": (Role.AcceptRole, partial(self.save, again)),
                    "&Discard": (Role.DestructiveRole, then),
                    "Cancel": (Role.RejectRole, lambda: None),
                },
            )

    def _save(self, then: Then | None, path: Path) -> None:
        self.saving, self._after = True, then
        self.state_changed.emit()
        self._background.said.emit(f"Writing {path.name}…")
        self._runner.hold(partial(self._write, path))

    def _write(self, path: Path) -> None:
        snapshot, work = self._snapshot(), self._document.worth_saving

        def done(_: None) -> None:
            self.path, self._saved = path, work
            self._background.said.emit(f"Saved {path}")
            self.saved.emit(path)
            self._finish(self._after)

        def failed(error: Exception) -> None:
            self._finish(None)
            self._background.failed.emit(error)

        self._background.saving.start(
            lambda _: campaign_file.write(path, snapshot.campaign, snapshot.shown),
            done,
            failed=failed,
        )

    def _finish(self, then: Then | None) -> None:
        self.saving, self._after = False, None
        self._changed()
        if then:
            then()
        self._runner.release()

    def _snapshot(self) -> Snapshot:
        document = self._document
        shown = document.shown
        assert shown is not None
        return Snapshot(self.title, self.path, shown, document.any_campaign, bool(self.unsaved))

    def _changed(self) -> None:
        self._soon.start()
        self.state_changed.emit()

    def _update_recovery(self) -> None:
        if self._document.shown:
            self.recovery.wanted = self._snapshot()
            self._queue.start(lambda _: self.recovery.update(), self._warn_if_unsafe)

    def _warn_if_unsafe(self, safe: bool) -> None:
        if self._safe and not safe:
            self.noticed.emit(_NO_RECOVERY.format(self.recovery.root))
        self._safe = safe

    def close(self, *, keep: bool) -> None:
        """Call it once no thread is left. With `keep`, the next start offers what is unsaved."""
        if self._document.shown:
            self.recovery.wanted = self._snapshot()
        self.recovery.close(keep=keep)
