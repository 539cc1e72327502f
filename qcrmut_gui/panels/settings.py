"""The campaign's settings, with the space and the split that they give."""

from PySide6.QtWidgets import QFormLayout

from qcrmut_engine import Plan
from qcrmut_engine.frontend.choices import OPERATORS
from qcrmut_engine.frontend.planning import OFFERED_SECONDS, TIME_OFFER, parse_duration
from qcrmut_engine.frontend.wording import format_duration, plural
from qcrmut_gui.document.document import Document
from qcrmut_gui.look.typed_numbers import parse_decimal
from qcrmut_gui.look.widgets import ComboBox, Label, button
from qcrmut_gui.panels.advanced import AdvancedSettings
from qcrmut_gui.panels.fields import TextField
from qcrmut_gui.panels.settings_frame import SettingsFrame

_BUDGETS = {
    "automatic": "Automatic",
    "number": "A number",
    "precision": "Until precise",
    "time": "A time limit",
    "exhaustive": "Exhaustive",
}
_MOST_SUGGESTED = 100_000  # mutants, when the budget becomes a number
_FIRST_NUMBER = 1000  # while there is no plan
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
        self.time = TextField(
            document,
            "time",
            "Time limit",
            parse_duration,
            "{:g}s".format,
            tip="Stop after this long, such as 90s or 5m, with an estimate. Resume goes on.",
        )
        self.long_run = Label(tone="warning", wrap=True)
        self.limit_time = button(
            f"Stop after {OFFERED_SECONDS} s",
            lambda: self._set_budget("time"),
            "Make the budget a time limit. The score is estimated from the mutants that have run.",
        )
        self._form = QFormLayout()
        self._form.addRow("&Seed", self.seed)
        self._form.addRow("&Budget", self.budget)
        self._form.addRow("&Mutants", self.mutants)
        self._form.addRow("± &points", self.precision)
        self._form.addRow("Time limit", self.time)
        self.advanced = AdvancedSettings(document)
        self._arrange(
            Label("Campaign", bold=True, scale=1.1),
            self._form,
            self._split(),
            self.outlook,
            self.warning,
            self.advanced,
        )
        self.foot.addWidget(self.long_run)
        self.foot.addWidget(self.limit_time)
        document.changed.connect(self._show)
        document.planner.measured.connect(self._show)

    def _choose_budget(self) -> None:
        self._set_budget(self.budget.currentData())

    def _set_budget(self, kind: str) -> None:
        document = self._document
        planned = document.plan.budget["total"] if document.plan else _FIRST_NUMBER
        start = document.settings.mutants or min(planned, _MOST_SUGGESTED)
        number = max(start, 1) if kind == "number" else None
        document.set_settings(
            "Change budget",
            mutants=number,
            precision=_FIRST_PRECISION if kind == "precision" else None,
            exhaustive=kind == "exhaustive",
            time=(document.settings.time or OFFERED_SECONDS) if kind == "time" else None,
        )

    def _show(self) -> None:
        settings, plan = self._document.settings, self._document.plan
        kinds = {
            "exhaustive": settings.exhaustive,
            "number": settings.mutants,
            "precision": settings.precision,
            "time": settings.time,
        }
        self.budget.choose(next((kind for kind, chosen in kinds.items() if chosen), "automatic"))
        self._form.setRowVisible(self.precision, settings.precision is not None)
        self._form.setRowVisible(self.mutants, settings.mutants is not None)
        self._form.setRowVisible(self.time, settings.time is not None)
        self._show_split(plan.space if plan else None, plan.budget if plan else None)
        problem = self._document.problem
        self.problem.say(problem)
        is_planning = plan is None and problem is None and not self._document.is_project
        waiting = "Working out the plan…" if is_planning else None
        self.outlook.say(_outlook(plan, settings.time) if plan else waiting)
        notices = plan.notices if plan else ()
        self.warning.say("\n\n".join(n for n in notices if n not in (problem, TIME_OFFER)))
        offer = _offer(plan) if plan and TIME_OFFER in notices else None
        self.long_run.say(offer)
        self.limit_time.setVisible(offer is not None)


def _offer(plan: Plan) -> str:
    return f"This takes {format_duration(plan.expected_seconds)}. A minute gives an estimate."


def _outlook(plan: Plan, limit: float | None) -> str:
    coverage = "Reaches every gate and gap that these operators can. " if plan.covered else ""
    time = format_duration(plan.expected_seconds)
    tests = plural(plan.tests, "test") if plan.tests else "quick pytest tests"
    if limit is not None and plan.expected_seconds > limit:
        return (
            f"With {tests}, the whole budget would take {time} on the {plan.executor} executor. "
            f"The score is estimated from what runs in {limit:g} s."
        )
    return f"{coverage}With {tests}, expect {time} on the {plan.executor} executor."
