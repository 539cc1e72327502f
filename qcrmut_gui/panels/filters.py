"""The filters above the mutant table, each with its counts."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QButtonGroup, QLineEdit, QWidget

from qcrmut_engine import Tally
from qcrmut_engine.frontend.heat import Mark
from qcrmut_engine.frontend.projects import ProjectTally
from qcrmut_gui.canvas import name_mark
from qcrmut_gui.document.document import Document
from qcrmut_gui.look.icons import icon
from qcrmut_gui.look.widgets import (
    STRETCH,
    ComboBox,
    WholeOrNothing,
    allow,
    chip,
    column,
    row,
    tool,
    without_shortcut,
)
from qcrmut_gui.panels.mutants import EVERYTHING, MutantsPanel

_STATUSES = {
    "done": "All",
    "survived": "Survived",
    "not-covered": "Not covered",
    "killed": "Killed",
    "dismissed": "Dismissed",
    "error": "Errors",
    "pending": "Pending",
}
_EVERY = {
    "operator": "All operators",
    "gate": "All gates",
    "qubit": "All qubits",
    "file": "All files",
}
_SELECTED_BY = {"file": "place"}  # where a selection has another name for it


class FilterBar(QWidget):
    def __init__(self, document: Document, mutants: MutantsPanel) -> None:
        super().__init__()
        self._document, self._mutants = document, mutants
        self.statuses = {status: chip(text) for status, text in _STATUSES.items()}
        group = QButtonGroup(self)
        for status, button in self.statuses.items():
            group.addButton(button)
            button.clicked.connect(partial(self._choose_status, status))
        self.boxes = {field: ComboBox(f"Filter by {field}") for field in _EVERY}
        for field, box in self.boxes.items():
            box.setMinimumContentsLength(7 if field == "operator" else 4)
            box.activated.connect(partial(self._choose, field))
        self.place = chip("")
        self.place.setToolTip("Click to list the mutants of every place again")
        self.place.clicked.connect(lambda: self.choose_place(None))
        self.search = QLineEdit(placeholderText="Search", clearButtonEnabled=True)
        self.search.setAccessibleName("Search mutants")
        self.search.setMinimumWidth(70)
        self.search.textEdited.connect(lambda text: mutants.select(text=text))
        self.count = WholeOrNothing(tone="muted")
        self.steps = [
            self._step("previous", "&Previous mutant", "Shift+F8", -1),
            self._step("next", "&Next mutant", "F8", 1),
        ]
        self.group = chip("")
        self.group.setToolTip("Click to list the mutants of every group again")
        self.group.clicked.connect(lambda: mutants.select(reason=None, place=None, line=None))
        self.line = chip("")
        self.line.setToolTip("Click to list the mutants of every line again")
        self.line.clicked.connect(lambda: self.choose_line(None, None))
        self.changes = chip("")
        self.changes.setToolTip("Click to list every mutant again")
        self.changes.clicked.connect(lambda: mutants.select(rows=None))
        first = row(*self.statuses.values(), STRETCH, self.count, *map(tool, self.steps), spacing=2)
        second = row(*self.boxes.values(), self.search, spacing=4)
        second.setStretchFactor(self.search, 1)
        second.setStretchFactor(self.boxes["file"], 1)
        third = row(self.place, self.group, self.line, self.changes, STRETCH, spacing=4)
        self.setLayout(column(first, second, third, margin=4, spacing=3))
        document.results_changed.connect(self._show)
        document.opened.connect(self._show)
        mutants.selection_changed.connect(self._show)
        mutants.refreshed.connect(self._show_count)
        self._show()
        self._show_count()

    def choose_place(self, mark: Mark | None) -> None:
        """List just the survivors that a mark counts, or with none all its mutants. Or stop."""
        now, results = self._mutants.selection, self._document.results
        if mark is None or mark == now.mark:
            self._mutants.select(mark=None, status=EVERYTHING.status)
            return
        heat = results.heat.get(mark) if results else None
        status = "survived" if heat and heat.survived else EVERYTHING.status
        kept = {"sort": now.sort, "descending": now.descending}
        self._mutants.select(**vars(EVERYTHING) | kept | {"mark": mark, "status": status})

    def choose_line(self, file: str | None, line: int | None) -> None:
        """Filter by a line of the source, or stop doing so if it is the one already chosen."""
        now = self._mutants.selection
        place = file if self._document.is_project else now.place
        if line is not None and (now.place, now.line) != (place, line):
            self._mutants.select(place=place, line=line, mark=None)
        elif now.line is not None:
            self._mutants.keep_current()
            self._mutants.select(line=None, place=now.place if now.reason else None)

    def choose_rows(self, name: str, rows: tuple[int, ...]) -> None:
        self.changes.setText(f"{name} ✕")
        self._mutants.select(**vars(EVERYTHING) | {"rows": rows})

    def choose_file(self, file: str | None) -> None:
        if self._document.is_project:
            self._mutants.select(place=file, line=None)

    def _step(self, picture: str, text: str, keys: str, by: int) -> QAction:
        action = QAction(icon(picture), text, self, shortcut=QKeySequence(keys))
        action.triggered.connect(lambda: self._mutants.step(by))
        return action

    def _choose_status(self, status: str, _checked: bool = False) -> None:
        self._mutants.select(status=status)

    def _choose(self, field: str, line: int) -> None:
        chosen = self.boxes[field].itemData(line)
        if field == "file":
            self.choose_file(chosen)
        else:
            self._mutants.select(**{field: chosen})

    def _show(self) -> None:
        results, selection = self._document.results, self._mutants.selection
        allow(self, None if results else "Run first.")
        total = results.summary if results else Tally(0, 0, 0, 0, None)
        dismissed = results.summary.dismissed if results else 0
        for status, button in self.statuses.items():
            count = dismissed if status == "dismissed" else _count(total, status)
            button.setText(f"{_STATUSES[status]} {count:,}")
            button.setChecked(status == selection.status)
            button.setVisible(
                status in ("done", "survived", "killed", selection.status) or count > 0
            )
        for field, box in self.boxes.items():
            box.setVisible(field != ("qubit" if self._document.is_project else "file"))
            if not box.view().isVisible():
                self._fill(box, field, results.tallies.get(field, {}) if results else {})
        self.changes.setVisible(selection.rows is not None)
        self.changes.setChecked(True)
        self.line.setVisible(selection.line is not None)
        self.line.setChecked(True)
        self.line.setText(f"Line {selection.line} ✕")
        self.place.setVisible(selection.mark is not None)
        self.place.setChecked(True)
        self.group.setVisible(selection.reason is not None)
        self.group.setChecked(True)
        # A project's place is a file, which its own box shows.
        place = "" if self._document.is_project else f", {selection.place}"
        self.group.setText(f"{selection.reason}{place} ✕")
        if selection.mark and (campaign := self._document.campaign):
            name = name_mark(campaign.circuit, Mark(*selection.mark))
            self.place.setText(f"{without_shortcut(name)} ✕")
        if self.search.text() != selection.text:
            self.search.setText(selection.text)

    def _fill(self, box: ComboBox, field: str, tallies: Mapping[Any, Tally]) -> None:
        campaign, selection = self._document.campaign, self._mutants.selection
        box.clear()
        box.addItem(_EVERY[field], None)
        for key, tally in tallies.items():
            name = campaign.circuit.wire_label(key) if campaign and field == "qubit" else key
            if field == "file":
                name = _short_name(key, tallies)
            box.addItem(f"{name} ({_count(tally, selection.status):,})", key)
        box.choose(getattr(selection, _SELECTED_BY.get(field, field)))

    def _show_count(self) -> None:
        count = self._mutants.model.rowCount()
        self.count.say(f"{count:,} shown" if self._document.results else None)
        for step in self.steps:
            tip = f"{step.iconText()} ({step.shortcut().toString()})"
            allow(step, None if count else "No mutant is listed.", tip)


def _short_name(path: str, paths: Iterable[str]) -> str:
    """Without its folders, unless another file has that name too."""
    name = path.rpartition("/")[2]
    is_shared = any(other != path and f"/{other}".endswith(f"/{name}") for other in paths)
    return path if is_shared else name


def _count(tally: Tally, status: str | None) -> int:
    not_covered = tally.not_covered if isinstance(tally, ProjectTally) else 0
    counts = {
        "not-covered": not_covered,
        "survived": tally.survived,
        "killed": tally.killed,
        "error": tally.errors,
        "pending": tally.pending,
    }
    return counts.get(status or "", tally.survived + not_covered + tally.killed + tally.errors)
