"""One mutant of a project: its patch, the circuits that it changes, and its tests."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget, QTabWidget

from qcrmut_engine import Circuit
from qcrmut_engine.frontend.project_editing import changed_positions
from qcrmut_engine.frontend.projects import ProjectExplanation, ProjectMutant, source_diff
from qcrmut_engine.frontend.wording import plural
from qcrmut_gui.actions.dismissing import ABOUT_DISMISSING, dismiss_or_take_back
from qcrmut_gui.actions.editor import Editor
from qcrmut_gui.canvas import DiffView
from qcrmut_gui.document.background import Background, JobQueue
from qcrmut_gui.document.document import Document
from qcrmut_gui.document.runner import BUSY, Runner
from qcrmut_gui.look.plain_text import PlainText
from qcrmut_gui.look.widgets import (
    Label,
    ShortLabel,
    allow,
    as_widget,
    button,
    column,
    empty_message,
    row,
    tooltip,
)
from qcrmut_gui.panels.mutant_model import STATUSES
from qcrmut_gui.panels.text_diff import TextDiff

Pair = tuple[Circuit, Circuit, list[int], list[int]]
_MOST_IN_A_LABEL = 260  # characters; the tabs have the rest
_VERDICTS = {
    "not-covered": "No test reaches this line, so nothing could notice.",
    "timeout": "The tests ran far longer than on the original, which counts as a kill.",
    "error": "It is not scored.",
    "pending": "It has not been run yet.",
}


class ProjectInspector(QStackedWidget):
    def __init__(
        self, document: Document, runner: Runner, background: Background, editor: Editor
    ) -> None:
        super().__init__()
        self._document, self._runner, self._editor = document, runner, editor
        self._queue = JobQueue(background)
        self._mutant: ProjectMutant | None = None
        self._drawn: ProjectExplanation | None = None
        self.sentence = ShortLabel(bold=True)
        self.verdict = Label(wrap=True)
        self.verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.verdict.setMinimumWidth(60)
        self.words = ShortLabel()
        self.place = ShortLabel(tone="muted")
        self.edit = button("Open in editor", self._open_in_editor, "Go to this line")
        self.explain = button("Explain", runner.explain)
        self.dismiss = button("Dismiss…", self._dismiss, ABOUT_DISMISSING)
        self.text, self.diff = TextDiff(), DiffView()
        self.built_by = ShortLabel(tone="muted")
        self.built_by.setIndent(4)
        self.no_circuits = empty_message("")
        self._circuits = QStackedWidget()
        self._circuits.addWidget(self.no_circuits)
        self._circuits.addWidget(as_widget(column(self.diff, self.built_by, spacing=1)))
        self.tests = PlainText("Tests that reach the mutant")
        self.message = PlainText("The failure's message", wrap=True)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.setAccessibleName("Views of the mutant")
        for title, page in (
            ("Source diff", self.text),
            ("Circuits", self._circuits),
            ("Tests", self.tests),
            ("Message", self.message),
        ):
            self.tabs.addTab(page, title)
        named = column(self.sentence, self.place, spacing=0)
        top = row(named, self.edit, self.explain, self.dismiss)
        top.setStretch(0, 1)
        head = column(top, self.verdict, self.words, spacing=2)
        head.setContentsMargins(6, 4, 6, 4)
        layout = column(head, self.tabs, spacing=0)
        layout.setStretch(1, 1)
        self.addWidget(empty_message("Select a mutant to see its change to the source."))
        self.addWidget(as_widget(layout))
        self.setMinimumWidth(245)  # less than a circuit's, since the filters take more
        for signal in (runner.state_changed, document.changed):
            signal.connect(self._allow_explaining)

    def show_mutant(self, mutant: ProjectMutant | None) -> None:
        campaign, self._mutant = self._document.project_campaign, mutant
        self.setCurrentIndex(int(mutant is not None))
        if mutant is None or campaign is None:
            return
        patch = mutant.patch
        self.sentence.setText(mutant.description)
        self.place.setText(f"{patch.file}, line {patch.line}")
        self.place.setToolTip(tooltip(mutant.id))
        self.verdict.say(_shortened(_verdict(mutant)), STATUSES[mutant.status][1])
        self.verdict.setToolTip(tooltip(_verdict(mutant)))
        first_line = (mutant.message or "").strip().partition("\n")[0]
        self.words.say(first_line if mutant.note is None else f"Dismissed: {mutant.note}")
        missed = mutant.status in ("survived", "not-covered")
        self.dismiss.setVisible(missed or mutant.note is not None)
        self.dismiss.setText("Dismiss…" if mutant.note is None else "Take back")
        self.text.show_change(source_diff(campaign.sources[patch.file], patch))
        self._show_tests(mutant)
        self._show_circuits(mutant)
        self._allow_explaining()

    def _show_tests(self, mutant: ProjectMutant) -> None:
        names = sorted(mutant.reached_by, key=lambda name: name != mutant.killed_by)
        lines = [f"{name}  ← killed it" if name == mutant.killed_by else name for name in names]
        self.tests.show_text("\n".join(lines) or "No test reaches this line.")
        self.tabs.setTabText(self.tabs.indexOf(self.tests), f"Tests ({len(names):,})")
        self.message.show_text(mutant.message or "")
        if not mutant.message and self.tabs.currentWidget() is self.message:
            self.tabs.setCurrentWidget(self.text)
        self.tabs.setTabVisible(self.tabs.indexOf(self.message), bool(mutant.message))

    def _show_circuits(self, mutant: ProjectMutant) -> None:
        why = mutant.explanation
        if why is not None and why is self._drawn:
            return
        self._drawn = why
        self._queue.drop()
        self._circuits.setCurrentWidget(self.no_circuits)
        if why is None:
            self.no_circuits.setText(
                "Circuits are compared for survivors, once they are explained."
            )
            return
        self.no_circuits.setText("")
        builder = f"by {why.built_by}" if why.built_by else "when the module is imported"
        self.built_by.setText(f"As built {builder}")
        self._queue.start(lambda _: _pair_of(why), self._draw)

    def _draw(self, pair: Pair | None) -> None:
        if pair is None:
            self.no_circuits.setText("No circuit of this mutant could be compared.")
        else:
            self._circuits.setCurrentIndex(1)
            self.diff.show_pair(*pair)

    def _allow_explaining(self) -> None:
        """Explaining runs the project's code, so it never starts unasked."""
        mutant, running = self._mutant, self._runner.running
        waiting = mutant is not None and mutant.status == "survived" and not mutant.explanation
        self.explain.setVisible(waiting and not running)
        changed = self._document.project.changed_on_disk
        why_not = "The sources have changed. Run again." if changed else None
        allow(self.explain, BUSY if running else why_not, "Run the tests to find the reasons")

    def _open_in_editor(self) -> None:
        campaign, mutant = self._document.project_campaign, self._mutant
        assert campaign is not None and mutant is not None
        self._editor.open(campaign.folder / mutant.patch.file, mutant.patch.line)

    def _dismiss(self) -> None:
        assert self._mutant is not None
        dismiss_or_take_back(self, self._document, self._runner, self._mutant)


def _pair_of(why: ProjectExplanation) -> Pair | None:
    circuits = why.circuits()
    return None if circuits is None else (*circuits, *changed_positions(*circuits))


def _verdict(mutant: ProjectMutant) -> str:
    status = STATUSES[mutant.status][0]
    if mutant.status == "killed":
        return f"{status} by {mutant.killed_by}." if mutant.killed_by else f"{status}."
    if mutant.status == "survived":
        why = mutant.explanation.sentence if mutant.explanation else "It is not explained yet."
        return f"{status} {plural(len(mutant.reached_by), 'test')}. {why}"
    return f"{status}. {_VERDICTS[mutant.status]}"


def _shortened(text: str) -> str:
    return text if len(text) <= _MOST_IN_A_LABEL else f"{text[:_MOST_IN_A_LABEL]}…"
