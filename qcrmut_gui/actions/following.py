"""Keeping the open circuit in step with the files that it was read from."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from qcrmut_engine.frontend.reloading import changed_files
from qcrmut_gui.actions.dialogs import Role, ask
from qcrmut_gui.document.background import JobQueue
from qcrmut_gui.document.document import Document
from qcrmut_gui.document.file_watch import FileWatch

Then = Callable[[], object]


class Following(QObject):
    """`automatic` is off for a saved campaign: to reload would run a file that was not chosen."""

    offered = Signal(object, object)

    def __init__(
        self, window: QWidget, document: Document, loading: JobQueue, reload: Then
    ) -> None:
        super().__init__(window)
        self.automatic = False
        self._window, self._document = window, document
        self._loading, self._reload = loading, reload
        self._assumed: Mapping[str, str] = {}  # for a campaign that was saved without digests
        self._answered: Mapping[str, str] = {}  # the change that was last reloaded or told of
        self._overruled: Mapping[str, str] = {}  # and the one that the user chose to run without
        self._once_loaded: Then | None = None
        self._files = FileWatch(self)
        self._files.stirred.connect(self._look)
        document.circuit_changed.connect(self._files.stir)
        document.opened.connect(self._start_afresh)
        loading.busy_changed.connect(self._go_on)

    def start_with_campaign(self, saved: Path) -> None:
        self.automatic = False
        if (source := self._source_path()) and source.is_file() and saved.is_file():
            is_newer = source.stat().st_mtime > saved.stat().st_mtime
            unknown = {str(source): ""}
            self._assumed = unknown if is_newer else changed_files(unknown)
        self._look()

    def before_running(self, run: Then) -> None:
        """Call back once the circuit is its files' latest, or the user has chosen otherwise."""
        self._look()
        changed = self._changed()
        if self._loading.busy:
            self._once_loaded = run
        elif not changed or changed == self._overruled:
            run()
        else:
            self._ask(changed, run)

    def _ask(self, changed: Mapping[str, str], run: Then) -> None:
        def reload_and_run() -> None:
            self._reload()
            self._once_loaded = run

        def run_as_shown() -> None:
            self._overruled = changed
            self._mark_if_outdated()
            run()

        words = f"{_named(changed)} has changed, and the circuit on show is from before that."
        answers = {
            "&Reload and run": (Role.AcceptRole, reload_and_run),
            "Run as &shown": (Role.DestructiveRole, run_as_shown),
            "Cancel": (Role.RejectRole, lambda: None),
        }
        ask(self._window, "The file has changed", words, answers)

    def _go_on(self, busy: bool) -> None:
        if not busy:
            self._mark_if_outdated()
            run, self._once_loaded = self._once_loaded, None
            if run and not self._changed():  # or the reload has failed, and says why
                run()

    def _mark_if_outdated(self) -> None:
        changed = self._changed()
        self._document.set_outdated(bool(changed) and changed != self._overruled)

    def _start_afresh(self) -> None:
        self._assumed = self._answered = self._overruled = {}
        self._once_loaded = None
        self._files.watch(map(Path, self._digests()))

    def _look(self) -> None:
        self._files.watch(map(Path, self._digests()))
        if self._loading.busy:
            self._files.stir()
            return
        if (changed := self._changed()) and changed != self._answered:
            self._answered = changed
            if self.automatic:
                self._reload()
            else:
                words = f"{_named(changed)} has changed since this campaign was saved."
                self.offered.emit(
                    f"{words} Its results are of the old circuit.", {"Reload": self._reload}
                )
        if not self._loading.busy:
            self._mark_if_outdated()

    def _changed(self) -> dict[str, str]:
        """A file that is gone is no change: it may be in mid-save, or on another machine."""
        return {file: digest for file, digest in changed_files(self._digests()).items() if digest}

    def _digests(self) -> Mapping[str, str]:
        circuit = self._document.circuit
        return (circuit.source.files or self._assumed) if circuit and circuit.source else {}

    def _source_path(self) -> Path | None:
        circuit = self._document.circuit
        return circuit.source.path if circuit and circuit.source else None


def _named(changed: Mapping[str, str]) -> str:
    return Path(next(iter(changed))).name
