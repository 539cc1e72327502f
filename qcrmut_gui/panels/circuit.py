"""The circuit: where placeholders are made, and where the heat map shows what survives."""

from PySide6.QtCore import QPoint, Signal
from PySide6.QtGui import QAction, QKeySequence, Qt
from PySide6.QtWidgets import QButtonGroup, QWidget

from qcrmut_engine import Mutant
from qcrmut_engine.frontend.heat import Mark, marks_of
from qcrmut_engine.frontend.wording import count_gates, plural
from qcrmut_gui.actions.placeholders import PlaceholderEditor
from qcrmut_gui.canvas import CircuitView, HeatLegend
from qcrmut_gui.document.background import Background
from qcrmut_gui.document.document import AnyMutant, Document
from qcrmut_gui.look.icons import icon
from qcrmut_gui.look.widgets import ShortLabel, allow, button, chip, column, row, tool

_EDIT_HINT = "Click a gate to keep it from being mutated. Drag over several to group them."


class CircuitPanel(QWidget):
    expand_asked = Signal(bool)
    place_clicked = Signal(object)  # a Mark

    def __init__(self, document: Document, background: Background) -> None:
        super().__init__()
        self._document = document
        self._mutant: Mutant | None = None
        self.editor = PlaceholderEditor(self, document, background)
        self.view = view = CircuitView()
        self.title = ShortLabel(bold=True)
        self.hint = ShortLabel(_EDIT_HINT, tone="muted")
        self.expand = button("Expand", lambda: self.expand_asked.emit(not self._expanded))
        self.legend = HeatLegend()
        self.edit_mode, self.heat_mode = chip("Placeholders"), chip("Heat map")
        modes = QButtonGroup(self)
        for mode in (self.edit_mode, self.heat_mode):
            modes.addButton(mode)
        self.edit_mode.setChecked(True)
        self.edit_mode.setToolTip("A click on a gate makes it a placeholder, or releases it")
        self.heat_mode.toggled.connect(self._show_heat)
        self.zooms = [
            self._action("zoom-out", "Zoom &out", ["Ctrl+-"], view.zoom_out),
            self._action("zoom-in", "Zoom &in", ["Ctrl++", "Ctrl+="], view.zoom_in),
            self._action("fit", "&Fit the circuit", ["Ctrl+0"], view.fit),
        ]
        rename = QAction("Rename placeholder", view, shortcut=QKeySequence("F2"))
        rename.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        rename.triggered.connect(self._rename)
        view.addAction(rename)
        zooms = map(tool, self.zooms)
        head = row(self.title, self.expand, self.edit_mode, self.heat_mode, *zooms, spacing=3)
        foot = row(self.hint, self.legend)
        for line in (head, foot):
            line.setContentsMargins(8, 3, 4, 3)
            line.setStretch(0, 1)
        foot.setStretchFactor(self.legend, 1)
        self.setLayout(column(head, view, foot, spacing=0))
        view.activated.connect(self._gate_clicked)
        view.gap_activated.connect(self._gap_clicked)
        view.group_requested.connect(self._group)
        view.menu_requested.connect(self._show_menu)
        document.circuit_changed.connect(self._show_circuit)
        document.opened.connect(lambda: view.set_circuit(document.circuit))
        document.changed.connect(self._show_count)
        document.campaign_changed.connect(self._choose_mode)
        document.results_changed.connect(self._show_heat)

    @property
    def _expanded(self) -> bool:
        circuit = self._document.circuit
        return bool(circuit and circuit.source and circuit.source.expand)

    def show_mutant(self, mutant: AnyMutant | None) -> None:
        self._mutant = mutant if isinstance(mutant, Mutant) else None
        self._mark_mutant()

    def _mark_mutant(self) -> None:
        circuit, mutant = self._document.circuit, self._mutant
        if circuit and mutant and self._document.same_circuit:
            self.view.mark_mutant(marks_of(circuit, mutant.mutation))
        else:
            self.view.mark_mutant([])

    def _action(self, picture: str, text: str, keys: list[str], slot: object) -> QAction:
        action = QAction(icon(picture), text, self)
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.triggered.connect(slot)
        return action

    def _show_circuit(self) -> None:
        circuit = self._document.circuit
        assert circuit is not None
        self.view.set_circuit(circuit, keep_view=True)
        self._show_count()
        self.expand.setVisible(
            circuit.source is not None and (circuit.expandable or self._expanded)
        )
        self.expand.setText("Collapse" if self._expanded else "Expand")
        self.expand.setToolTip(
            "Show the gates as the file has them"
            if self._expanded
            else "Open custom, library and legacy gates, so that they can be mutated"
        )
        if not self._document.same_circuit:
            self.edit_mode.setChecked(True)
        self._show_heat()
        self._mark_mutant()

    def _show_count(self) -> None:
        circuit, blocks = self._document.circuit, self._document.settings.blocks
        if circuit is None:
            return
        mutable = sum(blocks or position < len(circuit.body) for position in circuit.mutable)
        self.view.set_blocks_mutable(blocks)
        self.title.setText(
            f"{circuit.name} · {plural(circuit.num_qubits, 'qubit')} · "
            f"{mutable:,} of {plural(count_gates(circuit.body), 'gate')} mutable"
        )

    def _choose_mode(self) -> None:
        if not self._document.same_mutants:
            self.show_mutant(None)
        (self.heat_mode if self._document.same_circuit else self.edit_mode).setChecked(True)

    def _show_heat(self) -> None:
        results, fits = self._document.results, self._document.same_circuit
        why_not = "The circuit has changed since the last run." if results else "Run first."
        allow(self.heat_mode, None if fits else why_not, "Where mutants survive")
        shown = fits and self.heat_mode.isChecked()
        self.view.set_heat(results.heat if shown and results else None)
        self.view.set_action_hint("Click to list its mutants" if shown else None)
        self.hint.setVisible(not shown)
        self.legend.setVisible(shown)

    def _gate_clicked(self, position: int) -> None:
        if self.heat_mode.isChecked():
            self.place_clicked.emit(Mark(position))
        else:
            self.editor.toggle(position)

    def _gap_clicked(self, gap: int, qubit: int) -> None:
        if self.heat_mode.isChecked():
            self.place_clicked.emit(Mark(gap, qubit))
        else:
            self.editor.add_empty(gap)

    def _group(self, positions: list[int]) -> None:
        self.view.clear_selection()
        self.editor.group(positions)

    def _rename(self) -> None:
        if (position := self.view.current_position()) is not None:
            self.editor.rename(position)

    def _show_menu(self, position: int | None, gap: int | None, point: QPoint) -> None:
        if self._document.circuit:
            self.editor.menu(position, gap, self.view.selected_positions()).popup(point)
