"""What the settings of a circuit and of a project share: the operators, and the buttons below."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QLayout, QScrollArea, QWidget

from qcrmut_engine.frontend.parsing import parse_seed
from qcrmut_gui.look.typed_numbers import parse_whole
from qcrmut_gui.look.widgets import (
    STRETCH,
    Label,
    MainButton,
    allow,
    as_widget,
    column,
    row,
    tool,
)
from qcrmut_gui.panels.fields import SettingsOwner, TextField

Counts = Mapping[str, int]
_TOO_WIDE = 100_000_000  # for a column, in full


class SettingsFrame(QWidget):
    """`operators` has the title and the summary of each, by name."""

    def __init__(self, owner: SettingsOwner, operators: Mapping[str, tuple[str, str]]) -> None:
        super().__init__()
        self._owner, self._operators = owner, operators
        self.seed = TextField(
            owner,
            "seed",
            "Seed",
            parse_seed,
            tip="The same seed gives the same mutants and verdicts.",
        )
        self.mutants = TextField(owner, "mutants", "Mutants", parse_whole)
        self.operators: dict[str, QCheckBox] = {}
        self.cells: dict[str, tuple[Label, Label]] = {}
        self.outlook = Label(tone="muted", wrap=True)
        self.warning = Label(tone="warning", wrap=True)
        self.problem = Label(tone="error", wrap=True)

    def offer(self, run: QAction, cancel: QAction, command: QAction) -> None:
        """Put the buttons under the settings, where they never scroll out of sight."""
        stop = tool(cancel, with_text=True)
        stop.setAutoRaise(False)
        main = MainButton(run)
        stop.setMinimumHeight(main.minimumHeight() - 2)
        self.foot.addLayout(row(main, stop))
        self.foot.addLayout(row(STRETCH, tool(command, with_text=True), STRETCH))

    def _arrange(self, *parts: QWidget | QLayout) -> None:
        self.upper = column(*parts, STRETCH, margin=10, spacing=10)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(as_widget(self.upper))
        self.foot = column(self.problem, margin=10)
        self.setLayout(column(scroll, self.foot, spacing=0))
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * 33)

    def _split(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setVerticalSpacing(3)
        right = Qt.AlignmentFlag.AlignRight
        grid.addWidget(Label("Operator", tone="muted"), 0, 0)
        grid.addWidget(Label("Space", tone="muted"), 0, 1, right)
        grid.addWidget(Label("Budget", tone="muted"), 0, 2, right)
        for line, name in enumerate((*self._operators, "total"), 1):
            total = name == "total"
            if total:
                grid.addWidget(Label("Total", bold=True), line, 0)
            else:
                box = self.operators[name] = QCheckBox(self._operators[name][0])
                box.setAccessibleName(name)
                box.clicked.connect(self._choose_operators)
                grid.addWidget(box, line, 0)
            self.cells[name] = Label(bold=total), Label(bold=total)
            for place, cell in enumerate(self.cells[name], 1):
                grid.addWidget(cell, line, place, right)
        return grid

    def _choose_operators(self) -> None:
        chosen = [name for name, box in self.operators.items() if box.isChecked()]
        self._owner.set_settings("Change operators", operators=chosen)

    def _show_split(self, space: Counts | None, budget: Counts | None) -> None:
        chosen: Sequence[str] = self._owner.settings.operators
        for name, box in self.operators.items():
            box.setChecked(name in chosen)
            why_not = "A campaign needs at least one operator." if chosen == (name,) else None
            allow(box, why_not, self._operators[name][1])
        for name, cells in self.cells.items():
            for cell, counts in zip(cells, (space, budget), strict=True):
                count = counts.get(name, 0) if counts else 0
                whole, fits = "–" if counts is None else f"{count:,}", count < _TOO_WIDE
                cell.setText(whole if fits else f"{count:.2e}".replace("+0", "").replace("+", ""))
                cell.setToolTip("" if fits else whole)
