"""The source with marks on its lines: a project's files, or the file that a circuit came from."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QSplitter, QStackedWidget

from qcrmut_engine import Mutant
from qcrmut_engine.frontend.project_editing import unmarked_sources
from qcrmut_engine.frontend.projects import MarkedSource, marked_sources
from qcrmut_gui.actions.editor import Editor
from qcrmut_gui.document.background import Background, JobQueue
from qcrmut_gui.document.document import AnyMutant, Document
from qcrmut_gui.look.widgets import (
    Label,
    ShortLabel,
    as_widget,
    column,
    empty_message,
    row,
    tool,
)
from qcrmut_gui.panels.file_tree import FileTree
from qcrmut_gui.panels.source_view import SIGNS, SourceView

_BEFORE_A_RUN = "After a run, the circuit's file is shown here with the mutants of each line."
_NO_SOURCE = (
    "There are no lines to mark: the circuit's gates come from no line of a text file, "
    "or that file has changed since this run. If it has, run again."
)
_NO_FILES = "The sources hold no Python file."
_ALWAYS_IN_THE_LEGEND = ("survived", "killed")


class SourcePanel(QStackedWidget):
    file_chosen = Signal(object)  # its path, or None for all
    line_chosen = Signal(str, object)  # a file, and a line of it that has mutants or None

    def __init__(self, document: Document, background: Background, editor: Editor) -> None:
        super().__init__()
        self._document, self._editor = document, editor
        self._queue = JobQueue(background)
        self._read: object = None  # what the sources on show were made from
        self._place: tuple[str | None, int] | None = None  # of the mutant on show
        self._has_followed = False
        self.sources: dict[str, MarkedSource] = {}
        self.file: str | None = None
        self.tree, self.view = FileTree(), SourceView()
        self.title = ShortLabel(bold=True)
        self.changed = Label(tone="warning", bold=True)
        self.changed.setToolTip("This is the file as the run read it. Run again to read it afresh.")
        self.edit = QAction("Open in editor", self, toolTip="Go to this line in your editor")
        self.edit.triggered.connect(self._open_in_editor)
        self.hint = ShortLabel(tone="muted")
        self.legend = {sign: Label(f"{sign.symbol} {sign.words}", tone=sign.tone) for sign in SIGNS}
        for label in self.legend.values():
            label.hide()
        head = row(self.title, self.changed, tool(self.edit))
        foot = row(self.hint, *self.legend.values(), spacing=10)
        for line, margin in ((head, 1), (foot, 3)):
            line.setContentsMargins(8, margin, 4, margin)
            line.setStretch(0, 1)
        self.splitter = QSplitter(childrenCollapsible=False)
        self.splitter.addWidget(self.tree)
        self.splitter.addWidget(as_widget(column(head, self.view, spacing=0)))
        self.splitter.setSizes([180, 520])
        self.splitter.setStretchFactor(1, 1)
        self.empty = empty_message("")
        self.addWidget(self.empty)
        layout = column(self.splitter, foot, spacing=0)
        layout.setStretch(0, 1)
        self.addWidget(as_widget(layout))
        self.tree.file_chosen.connect(self._choose_file)
        self.view.line_activated.connect(self._choose_line)
        document.opened.connect(self._start_afresh)
        document.changed.connect(self._refresh)
        document.results_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def show_mutant(self, mutant: AnyMutant | None) -> None:
        place: tuple[str | None, int] | None = None
        if isinstance(mutant, Mutant):
            place = (None, mutant.source_line) if mutant.source_line else None
        elif mutant:
            place = mutant.patch.file, mutant.patch.line
        if place != self._place:
            self._place, self._has_followed = place, False
            self._follow_mutant()

    def _follow_mutant(self) -> None:
        if self._place is None or self._has_followed:
            return
        file, line = self._place[0] or self.file, self._place[1]
        if file in self.sources and line in self.sources[file].marks:
            self._has_followed = True
            self._show_file(file)
            self.view.go_to(line)

    def _start_afresh(self) -> None:
        self._queue.drop()
        self._read = self.file = None
        self._show_nothing("")
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        results, project = self._document.results, self._document.project
        self._show_if_changed()
        if results:
            self._load(results, partial(marked_sources, results.campaign))
        elif folder := project.folder:
            chosen = project.settings.sources
            self._load((folder, chosen), partial(unmarked_sources, folder, chosen))
        else:
            self._show_nothing(_BEFORE_A_RUN)

    def _load(self, origin: object, read: Callable[[], list[MarkedSource]]) -> None:
        if origin != self._read:
            self._read = origin
            self._queue.start(lambda _: read(), self._show_sources, failed=self._show_nothing)

    def _show_nothing(self, why: object) -> None:
        self.sources = {}
        self.empty.setText(str(why))
        self.setCurrentWidget(self.empty)

    def _show_sources(self, sources: list[MarkedSource]) -> None:
        folder = self._document.project.folder
        if not sources:
            self._show_nothing(_NO_FILES if folder else _NO_SOURCE)
            return
        self.sources = {source.path: source for source in sources}
        self.setCurrentIndex(1)
        self.tree.setVisible(folder is not None)
        if folder:
            self.tree.show_files(folder.name, {s.path: s.marks.values() for s in sources})
        marks = [mark for source in sources for mark in source.marks.values()]
        for sign, label in self.legend.items():
            used = any(getattr(mark, sign.field) for mark in marks)
            label.setVisible(used or (bool(marks) and sign.field in _ALWAYS_IN_THE_LEGEND))
        self.hint.setText(
            "Click a line to list its mutants."
            if marks
            else "A run marks the lines that add gates."
        )
        largest = max(sources, key=lambda source: (len(source.marks), len(source.text)))
        self._show_file(self.file if self.file in self.sources else largest.path)
        self._follow_mutant()

    def _show_file(self, path: str) -> None:
        self.file, source = path, self.sources[path]
        self.title.setText(path)
        self.tree.mark_current(path)
        self.view.show_source(source.text, source.marks)
        self._show_if_changed()

    def _show_if_changed(self) -> None:
        changed = self.file in self._document.project.changed_on_disk
        self.changed.say("Changed on disk" if changed else None)

    def _choose_file(self, path: str | None) -> None:
        if path in self.sources:
            self._show_file(path)
        self.file_chosen.emit(path)

    def _choose_line(self, line: int) -> None:
        self.line_chosen.emit(self.file, line if line in self.view.marks else None)

    def _open_in_editor(self) -> None:
        if (path := self._path_on_disk()) is not None:
            self._editor.open(path, self.view.line)

    def _path_on_disk(self) -> Path | None:
        folder, campaign = self._document.project.folder, self._document.campaign
        if folder and self.file:
            return folder / self.file
        return campaign.circuit.source.path if campaign and campaign.circuit.source else None
