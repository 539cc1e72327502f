"""A project's settings. They start as `[tool.qcrmut]` has them, and never change that file."""

from PySide6.QtWidgets import QFormLayout

from qcrmut_engine.frontend.project_editing import parse_duration
from qcrmut_engine.frontend.projects import PROJECT_OPERATORS, ProjectSummary
from qcrmut_engine.frontend.wording import plural
from qcrmut_gui.document.document import Document
from qcrmut_gui.look.typed_numbers import parse_whole
from qcrmut_gui.look.typed_words import join_words, split_words
from qcrmut_gui.look.widgets import ComboBox, Label
from qcrmut_gui.panels.fields import TextField
from qcrmut_gui.panels.settings_frame import SettingsFrame

_BUDGETS = {"automatic": "Automatic", "number": "A number", "exhaustive": "Exhaustive"}
_FIRST_NUMBER = 100  # mutants, when the budget becomes a number before any run
_BEFORE_A_RUN = "A run executes the project's code and tests. Faults are made in memory only."


class ProjectSettingsPanel(SettingsFrame):
    def __init__(self, document: Document) -> None:
        project = document.project
        super().__init__(
            project, {name: (name.capitalize(), tip) for name, tip in PROJECT_OPERATORS.items()}
        )
        self._document = document
        self.budget = ComboBox("Budget", _BUDGETS)
        self.budget.setToolTip(
            "How many mutants to run. Automatic reaches every line that adds a gate."
        )
        self.budget.activated.connect(self._choose_budget)
        self.time = TextField(
            project,
            "time",
            "Time limit",
            parse_duration,
            "{:g}s".format,
            empty="none",
            tip="Start no more mutants after this long, such as 90s or 5m. Resume goes on.",
        )
        self.python = TextField(
            project,
            "python",
            "Python",
            str,
            empty="automatic",
            tip="The interpreter or environment that has the project's packages (--python). "
            "Automatic is the project's .venv or venv, or else QCRMut's own.",
        )
        self.sources = TextField(
            project,
            "sources",
            "Sources",
            split_words,
            join_words,
            empty="all but tests",
            when_empty=(),
            tip="The files and folders to mutate, with spaces between them (--source)",
        )
        self.arguments = TextField(
            project,
            "pytest_arguments",
            "pytest",
            split_words,
            join_words,
            empty="no arguments",
            when_empty=(),
            tip="pytest's arguments, such as tests/unit -m 'not slow'",
        )
        self.changed_since = TextField(
            project,
            "changed_since",
            "Changed since",
            str,
            empty="every line",
            tip="Mutate only the lines changed since this git branch, tag or commit",
        )
        self.jobs = TextField(
            project,
            "jobs",
            "Workers",
            parse_whole,
            empty="all cores",
            tip="Processes that run tests at once",
        )
        self._form = form = QFormLayout()
        form.setVerticalSpacing(4)
        form.addRow(Label("Project", bold=True, scale=1.1))
        for field in (self.python, self.sources, self.arguments, self.changed_since):
            form.addRow(field.accessibleName(), field)
        form.addRow(Label("Campaign", bold=True, scale=1.1))
        for control in (self.seed, self.budget, self.mutants, self.time, self.jobs):
            form.addRow(control.accessibleName(), control)
        self._arrange(form, self._split(), self.outlook)
        self.foot.insertWidget(0, self.warning)
        document.changed.connect(self._show)
        document.results_changed.connect(self._show)

    @property
    def _summary(self) -> ProjectSummary | None:
        """Only a run finds the space, so it is known while the latest still fits."""
        results = self._document.results
        summary = results.summary if results and not self._document.stale else None
        return summary if isinstance(summary, ProjectSummary) else None

    def _choose_budget(self) -> None:
        kind, summary = self.budget.currentData(), self._summary
        drawn = summary.budget["total"] if summary else 0
        number = self._owner.settings.mutants or drawn or _FIRST_NUMBER
        self._owner.set_settings(
            "Change budget",
            mutants=number if kind == "number" else None,
            exhaustive=kind == "exhaustive",
        )

    def _show(self) -> None:
        project, summary = self._document.project, self._summary
        settings = project.settings
        numbered = "number" if settings.mutants else "automatic"
        self.budget.choose("exhaustive" if settings.exhaustive else numbered)
        self._form.setRowVisible(self.mutants, settings.mutants is not None)
        self._show_split(summary.space if summary else None, summary.budget if summary else None)
        self.outlook.say(_about_tests(summary) if summary else _BEFORE_A_RUN)
        changed = project.changed_on_disk
        names = changed[0] if len(changed) == 1 else plural(len(changed), "source file")
        self.warning.say(f"{names} changed on disk. Run again." if changed else None)
        self.problem.say(project.problem)


def _about_tests(summary: ProjectSummary) -> str:
    left_out = f" Left out: {len(summary.left_out):,}." if summary.left_out else ""
    return f"Judged by {plural(summary.tests, 'test')}.{left_out}"
