"""One mutant: beside the original, as a text diff, and under each test."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QStackedWidget, QTabWidget, QToolButton

from qcrmut_engine import Campaign, Mutant
from qcrmut_engine.frontend.exports import circuit_code, save_circuit, save_diff, text_diff
from qcrmut_engine.frontend.wording import describe_test, plural, shorten_within
from qcrmut_gui.actions.dialogs import PICTURE_FILES, ask_to_write
from qcrmut_gui.canvas import DiffView
from qcrmut_gui.document.background import Background, JobQueue
from qcrmut_gui.document.document import Document
from qcrmut_gui.document.runner import Runner
from qcrmut_gui.look.widgets import Label, as_widget, column, empty_message, tooltip
from qcrmut_gui.panels.mutant_model import STATUSES, format_p
from qcrmut_gui.panels.outcomes import OutcomesView
from qcrmut_gui.panels.remedy import Remedy
from qcrmut_gui.panels.text_diff import TextDiff

_LANGUAGES = {
    "python": ("Python", "Python (*.py)"),
    "qasm2": ("OpenQASM 2", "OpenQASM 2 (*.qasm)"),
    "qasm3": ("OpenQASM 3", "OpenQASM 3 (*.qasm)"),
}


class Inspector(QStackedWidget):
    def __init__(self, document: Document, runner: Runner, background: Background) -> None:
        super().__init__()
        self._document, self._background = document, background
        self._copying = JobQueue(background)
        self._shown: tuple[Campaign, Mutant] | None = None
        self.sentence = Label(bold=True, wrap=True)
        self.sentence.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.verdict = Label(wrap=True)
        self.diff, self.text, self.outcomes = DiffView(), TextDiff(), OutcomesView(background)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setAccessibleName("Views of the mutant")
        for title, page in (
            ("Circuits", self.diff),
            ("Text", self.text),
            ("Outcomes", self.outcomes),
        ):
            self.tabs.addTab(page, title)
        self.export = QToolButton(autoRaise=True)
        self.export.setText("Copy or save  ")
        self.export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.export.setMenu(self._make_menu())
        self.tabs.setCornerWidget(self.export)
        self.remedy = Remedy(document, runner, background)
        self.head = column(self.sentence, self.verdict, self.remedy, spacing=2)
        self.head.setContentsMargins(6, 2, 6, 4)
        layout = column(self.head, self.tabs, spacing=0)
        layout.setStretch(1, 1)
        self.addWidget(empty_message("Select a mutant to see it beside the original."))
        self.addWidget(as_widget(layout))
        self.setMinimumWidth(310)  # the window must fit 960 pixels: a full-HD screen at 200%

    def show_mutant(self, mutant: Mutant | None) -> None:
        campaign = self._document.campaign
        self.setCurrentIndex(int(mutant is not None))
        self.remedy.show_mutant(mutant)
        if mutant is None or campaign is None:
            self._shown = None
            return
        before, self._shown = self._shown, (campaign, mutant)
        mutation = mutant.mutation
        line = f" · line {mutant.source_line}" if mutant.source_line else ""
        self.sentence.setText(f"{mutant.description}{line}")
        self.sentence.setToolTip(tooltip(mutant.id))
        self.verdict.say(shorten_within(_verdict(campaign, mutant)), STATUSES[mutant.status][1])
        self.verdict.setToolTip(tooltip(_verdict(campaign, mutant, whole=True)))
        same_circuit = before and before[0].circuit is campaign.circuit
        if not (before and same_circuit and before[1].mutation == mutation):
            context = mutation.context(campaign.circuit)
            self.diff.show_change(
                context, mutation.position, mutation.removes, mutation.added(context)
            )
            self.text.setPlainText(text_diff(campaign.circuit, mutation))
        self.outcomes.show_mutant(campaign, mutant)

    def _make_menu(self) -> QMenu:
        menu = QMenu(self)
        for language, (title, _) in _LANGUAGES.items():
            menu.addAction(f"Copy as {title}", partial(self._copy, language))
        menu.addSeparator()
        for language, (title, _) in _LANGUAGES.items():
            menu.addAction(f"Save as {title}…", partial(self._save, language))
        menu.addSeparator()
        menu.addAction("Save the diff as a picture…", self._save_picture)
        return menu

    def _copy(self, language: str) -> None:
        assert self._shown is not None
        campaign, mutant = self._shown

        def copy(code: str) -> None:
            QGuiApplication.clipboard().setText(code)
            self._background.said.emit(f"Copied the mutant as {_LANGUAGES[language][0]}.")

        self._copying.start(
            lambda _: circuit_code(mutant.mutation.apply(campaign.circuit), language), copy
        )

    def _save(self, language: str) -> None:
        assert self._shown is not None
        campaign, mutant = self._shown

        def write(path: Path) -> None:
            save_circuit(mutant.mutation.apply(campaign.circuit), path, language)

        filters = _LANGUAGES[language][1:]
        ask_to_write(self, self._background, "Save the mutant", filters, mutant.id, write)

    def _save_picture(self) -> None:
        assert self._shown is not None
        campaign, mutant = self._shown
        workers = self._background.chart_workers
        write = partial(save_diff, campaign.circuit, mutant.mutation, workers=workers)
        ask_to_write(self, self._background, "Save the diff", PICTURE_FILES, mutant.id, write)


def _verdict(campaign: Campaign, mutant: Mutant, *, whole: bool = False) -> str:
    status = STATUSES[mutant.status][0]
    if mutant.status == "killed":
        name = describe_test(mutant.killed_by or "", whole=whole)
        killer = f"the test with {name}" if campaign.tests else name
        if not mutant.shots:
            return f"{status} by {killer}."
        figures = f"p = {format_p(mutant.p_value)}, {plural(mutant.shots, 'shot')}"
        return f"{status} by {killer} ({figures})."
    if mutant.status == "survived":
        why = mutant.explanation.sentence if mutant.explanation else ""
        return f"{status} {plural(len(campaign.baselines), 'test')}. {why}".rstrip()
    return f"{status}. {mutant.error or ''}"
