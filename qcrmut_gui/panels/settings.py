"""The campaign's settings, with the space and the split that they give."""

from PySide6.QtWidgets import QFormLayout

from qcrmut_engine import Plan
from qcrmut_engine.frontend.choices import OPERATORS
from qcrmut_engine.frontend.wording import format_duration, plural
from qcrmut_gui.document.document import Document
from qcrmut_gui.look.typed_numbers import parse_decimal
from qcrmut_gui.look.widgets import ComboBox, Label
from qcrmut_gui.panels.advanced import AdvancedSettings
from qcrmut_gui.panels.fields import TextField
from qcrmut_gui.panels.settings_frame import SettingsFrame

_BUDGETS = {
    "automatic": "Automatic",
    "number": "A number",
    "precision": "Until precise",
    "exhaustive": "Exhaustive",
}
_MOST_SUGGESTED = 100_000  # mutants, when the budget becomes a number
_FIRST_PRECISION = 2  # points of the score


class SettingsPanel(SettingsFrame):
    def __init__(self, document: Document) -> None:
        operators = {name: (each.title, each.summary) for name, each in OPERATORS.items()}
        super().__init__(document, operators)
        self._document = document
        self.budget = ComboBox("Budget", _BUDGETS)
        self.budget.setToolTip("How many mutants to run. Automatic reaches every gate and gap.")
        self.budget.activated.connect(self._choose_budget)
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
        self.advanced = AdvancedSettings(document)
        self._arrange(
            Label("Campaign", bold=True, scale=1.1),
            self._form,
            self._split(),
            self.outlook,
            self.warning,
            self.advanced,
        )
        document.changed.connect(self._show)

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
        self._show_split(plan.space if plan else None, plan.budget if plan else None)
        problem = self._document.problem
        self.problem.say(problem)
        self.outlook.say(_outlook(plan) if plan else None)
        self.warning.say("\n\n".join(n for n in plan.notices if n != problem) if plan else None)


def _outlook(plan: Plan) -> str:
    coverage = "Reaches every gate and gap that these operators can. " if plan.covered else ""
    time = format_duration(plan.expected_seconds)
    tests = plural(plan.tests, "test") if plan.tests else "quick pytest tests"
    return f"{coverage}With {tests}, expect {time} on the {plan.executor} executor."
