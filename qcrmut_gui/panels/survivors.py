"""The survivors in groups, each with the tests that kill it."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from qcrmut_engine import Explanation, Group
from qcrmut_engine.frontend.wording import describe_test, plural, shorten_within
from qcrmut_gui.document.background import Background, JobQueue
from qcrmut_gui.document.document import Document
from qcrmut_gui.document.runner import Runner
from qcrmut_gui.look.widgets import (
    STRETCH,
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
from qcrmut_gui.panels.remedy import FROM_THE_ORIGINAL

_NAMED_TESTS = 2
_ABOUT = "After a run, the survivors are grouped here by why and where they survive."


class SurvivorsPanel(QScrollArea):
    group_chosen = Signal(object)

    def __init__(self, document: Document, runner: Runner, background: Background) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Survivors by reason")
        self._document, self._runner = document, runner
        self._queue = JobQueue(background)
        self._shown: object = None
        self._unfolded = False
        self.groups: list[Group] = []
        for signal in (document.results_changed, document.changed, runner.state_changed):
            signal.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if self.isVisible():
            campaign = self._document.any_campaign
            self._queue.start(lambda _: campaign.groups() if campaign else [], self._show)

    def _show(self, groups: list[Group]) -> None:
        results, runner = self._document.results, self._runner
        unexplained = results.summary.unexplained if results else 0
        state = groups, unexplained, runner.why_not_extend, runner.running, self._unfolded
        if state == self._shown:
            return
        self._shown, self.groups = state, groups
        equivalent = [group for group in groups if group.reason == "equivalent"]
        parts = [self._card(group) for group in groups if group not in equivalent]
        if equivalent:
            parts.append(self._fold(sum(group.count for group in equivalent)))
            parts += map(self._card, equivalent if self._unfolded else ())
        if unexplained:
            explain = button("Explain all", runner.explain)
            allow(explain, "They are explained after the verdicts." if runner.running else None)
            words = Label(f"{plural(unexplained, 'survivor')} not explained yet.", tone="muted")
            parts.insert(0, as_widget(row(words, explain, STRETCH, margin=4)))
        if parts:
            self.setWidget(as_widget(column(*parts, STRETCH, margin=6, spacing=4)))
        else:
            self.setWidget(empty_message("No survivor is left to explain." if results else _ABOUT))

    def _fold(self, count: int) -> QWidget:
        def turn() -> None:
            self._unfolded = not self._unfolded
            self._refresh()

        of_project = self._document.is_project
        which = (
            "the same in every call that the tests made"
            if of_project
            else "which no test can catch"
        )
        sentence = f"{plural(count, 'equivalent mutant')}, {which}."
        fold = button("Fold away" if self._unfolded else "Unfold", turn)
        return as_widget(row(Label(sentence, tone="muted"), fold, STRETCH, margin=4))

    def _card(self, group: Group) -> QWidget:
        of_project = self._document.is_project
        named = "; ".join(describe_test(test.name) for test in group.tests[:_NAMED_TESTS])
        more = len(group.tests) - _NAMED_TESTS
        words = column(Label(group.sentence, bold=True, wrap=True), spacing=1)
        # The sentences of these differ by mutant.
        if not of_project and group.reason not in ("too-few-shots", "unknown"):
            words.addWidget(Label(Explanation(group.reason).sentence, tone="muted", wrap=True))
        if named:  # on a line of its own, since wrapping would cut an input such as ++++ in two
            rest = f"; and {more} more" if more > 0 else ""
            lead = "It shows with" if of_project else "Not in the suite yet:"
            tests = ShortLabel(f"{lead} {shorten_within(named)}{rest}.", tone="muted")
            tests.setToolTip(tooltip(f"{lead} {named}{rest}."))
            words.addWidget(tests)
        show = button("Show", partial(self.group_chosen.emit, group), "List these mutants")
        line = row(words, show, margin=7)
        line.setStretch(0, 1)
        if group.tests and not of_project:
            text = "Add this test" if len(group.tests) == 1 else f"Add {len(group.tests)} tests"
            add = button(text, partial(self._runner.add_tests, group.tests))
            allow(add, self._runner.why_not_extend, FROM_THE_ORIGINAL)
            line.insertWidget(1, add)
        card = QFrame()
        card.setFrameShape(QFrame.Shape.StyledPanel)
        card.setLayout(line)
        return card
