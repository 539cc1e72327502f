"""The campaign's settings, with the space and the split that they give."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QFormLayout, QFrame, QGridLayout, QScrollArea, QWidget

from qcrmut_engine import Plan
from qcrmut_engine.frontend.choices import OPERATORS
from qcrmut_engine.frontend.parsing import parse_seed
from qcrmut_engine.frontend.wording import format_duration, plural
from qcrmut_gui.document.document import Document
from qcrmut_gui.look.typed_numbers import parse_decimal, parse_whole
from qcrmut_gui.look.widgets import (
    STRETCH,
    ComboBox,
    Label,
    MainButton,
    allow,
    as_widget,
    column,
    row,
    tool,
)
from qcrmut_gui.panels.advanced import AdvancedSettings
from qcrmut_gui.panels.fields import TextField

_BUDGETS = {
    "automatic": "Automatic",
    "number": "A number",
    "precision": "Until precise",
    "exhaustive": "Exhaustive",
}
_MOST_SUGGESTED = 100_000  # mutants, when the budget becomes a number
_FIRST_PRECISION = 2  # points of the score


class SettingsPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.seed = TextField(
            document,
            "seed",
            "Seed",
            parse_seed,
            tip="The same seed gives the same mutants and verdicts.",
        )
        self.budget = ComboBox("Budget", _BUDGETS)
        self.budget.setToolTip("How many mutants to run. Automatic reaches every gate and gap.")
        self.budget.activated.connect(self._choose_budget)
        self.mutants = TextField(document, "mutants", "Mutants", parse_whole)
        self.precision = TextField(
            document,
            "precision",
            "Precision",
            parse_decimal,
            "{:g}".format,
            tip="Run until the 95% interval is within this many points of the score",
        )
        self._form = QFormLayout()
        self._form.addRow("&Seed", self.seed)
        self._form.addRow("&Budget", self.budget)
        self._form.addRow("&Mutants", self.mutants)
        self._form.addRow("± &points", self.precision)
        self.operators: dict[str, QCheckBox] = {}
        self.cells: dict[str, tuple[Label, Label]] = {}
        self.outlook = Label(tone="muted", wrap=True)
        self.warning = Label(tone="warning", wrap=True)
        self.advanced = AdvancedSettings(document)
        self.problem = Label(tone="error", wrap=True)
        self.upper = column(
            Label("Campaign", bold=True, scale=1.1),
            self._form,
            self._split(),
            self.outlook,
            self.warning,
            self.advanced,
            STRETCH,
            margin=10,
            spacing=10,
        )
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(as_widget(self.upper))
        self.foot = column(self.problem, margin=10)
        self.setLayout(column(scroll, self.foot, spacing=0))
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * 33)
        document.changed.connect(self._show)

    def offer(self, run: QAction, cancel: QAction, command: QAction) -> None:
        """Put the buttons under the settings, where they never scroll out of sight."""
        stop = tool(cancel, with_text=True)
        stop.setAutoRaise(False)
        main = MainButton(run)
        stop.setMinimumHeight(main.minimumHeight() - 2)
        self.foot.addLayout(row(main, stop))
        self.foot.addLayout(row(STRETCH, tool(command, with_text=True), STRETCH))

    def _split(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setVerticalSpacing(3)
        right = Qt.AlignmentFlag.AlignRight
        grid.addWidget(Label("Operator", tone="muted"), 0, 0)
        grid.addWidget(Label("Space", tone="muted"), 0, 1, right)
        grid.addWidget(Label("Budget", tone="muted"), 0, 2, right)
        for line, name in enumerate((*OPERATORS, "total"), 1):
            total = name == "total"
            if total:
                grid.addWidget(Label("Total", bold=True), line, 0)
            else:
                box = self.operators[name] = QCheckBox(OPERATORS[name].title)
                box.setAccessibleName(name)
                box.clicked.connect(self._choose_operators)
                grid.addWidget(box, line, 0)
            self.cells[name] = Label(bold=total), Label(bold=total)
            for place, cell in enumerate(self.cells[name], 1):
                grid.addWidget(cell, line, place, right)
        return grid

    def _choose_budget(self) -> None:
        document, kind = self._document, self.budget.currentData()
        planned = document.plan.budget["total"] if document.plan else 0
        start = document.settings.mutants or min(planned, _MOST_SUGGESTED)
        number = max(start, 1) if kind == "number" else None
        document.set_settings(
            "Change budget",
            mutants=number,
            precision=_FIRST_PRECISION if kind == "precision" else None,
            exhaustive=kind == "exhaustive",
        )

    def _choose_operators(self) -> None:
        chosen = [name for name, box in self.operators.items() if box.isChecked()]
        self._document.set_settings("Change operators", operators=chosen)

    def _show(self) -> None:
        settings, plan = self._document.settings, self._document.plan
        kinds = {
            "exhaustive": settings.exhaustive,
            "number": settings.mutants,
            "precision": settings.precision,
        }
        self.budget.choose(next((kind for kind, chosen in kinds.items() if chosen), "automatic"))
        self._form.setRowVisible(self.precision, settings.precision is not None)
        self._form.setRowVisible(self.mutants, settings.mutants is not None)
        for name, box in self.operators.items():
            box.setChecked(name in settings.operators)
            last = settings.operators == (name,)
            why_not = "A campaign needs at least one operator." if last else None
            allow(box, why_not, OPERATORS[name].summary)
        for name, (space, budget) in self.cells.items():
            space.setText(f"{plan.space.get(name, 0):,}" if plan else "–")
            budget.setText(f"{plan.budget.get(name, 0):,}" if plan else "–")
        problem = self._document.problem
        self.problem.say(problem)
        self.outlook.say(_outlook(plan) if plan else None)
        self.warning.say("\n\n".join(n for n in plan.notices if n != problem) if plan else None)


def _outlook(plan: Plan) -> str:
    coverage = "Reaches every gate and gap that these operators can. " if plan.covered else ""
    time = format_duration(plan.expected_seconds)
    tests = plural(plan.tests, "test") if plan.tests else "quick pytest tests"
    return f"{coverage}With {tests}, expect {time} on the {plan.executor} executor."
