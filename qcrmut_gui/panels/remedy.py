"""Why the mutant on show survived, and what to do about it."""

from functools import partial

from PySide6.QtWidgets import QWidget

from qcrmut_engine import Campaign, Mutant
from qcrmut_engine.frontend.wording import describe_test
from qcrmut_gui.actions.dismissing import ABOUT_DISMISSING, dismiss_or_take_back
from qcrmut_gui.document.background import Background, JobQueue
from qcrmut_gui.document.document import Document, retry_without_file
from qcrmut_gui.document.runner import Runner
from qcrmut_gui.look.widgets import Label, allow, button, column, row, tooltip

FROM_THE_ORIGINAL = "A new test records what the original circuit gives, and fails if that changes."


class Remedy(QWidget):
    def __init__(self, document: Document, runner: Runner, background: Background) -> None:
        super().__init__()
        self._document, self._runner, self._background = document, runner, background
        self._queue = JobQueue(background)
        self._mutant: Mutant | None = None
        self.words = Label(wrap=True)
        self.words.setMinimumWidth(60)
        self.add = button("Add this test", self._add)
        self.dismiss = button("Dismiss…", self._dismiss, ABOUT_DISMISSING)
        line = row(self.words, self.add, self.dismiss)
        line.setStretch(0, 1)
        self.setLayout(column(line))
        for signal in (runner.state_changed, document.changed):
            signal.connect(self._show)

    def show_mutant(self, mutant: Mutant | None) -> None:
        self._mutant = mutant
        self._show()

    def _show(self) -> None:
        mutant, campaign = self._mutant, self._document.campaign
        self.setVisible(
            mutant is not None and (mutant.status == "survived" or mutant.note is not None)
        )
        if mutant is None or campaign is None:
            return
        why = mutant.explanation
        test = why.test if why else None
        self.words.setToolTip(tooltip(describe_test(test.name, whole=True) if test else None))
        if mutant.note is not None:
            self.words.setText(f"Dismissed: {mutant.note}")
        elif test:
            self.words.setText(f"A test with {describe_test(test.name)} kills it.")
        elif why:
            self.words.setText(
                "" if why.reason == "equivalent" else "No test that was tried kills it."
            )
        elif mutant.status == "survived" and self._runner.running:
            self.words.setText("The reason comes after the verdicts.")
        elif mutant.status == "survived":
            self.words.setText("Looking for the reason…")
            self._explain(campaign, mutant.row)
        self.add.setVisible(test is not None and mutant.note is None)
        tip = f"Add it, and run the survivors again. {FROM_THE_ORIGINAL}"
        allow(self.add, self._runner.why_not_extend, tip)
        self.dismiss.setText("Dismiss…" if mutant.note is None else "Take back")

    def _explain(self, campaign: Campaign, line: int) -> None:
        explain = partial(campaign.explain, [line], workers=self._background.run_workers)
        self._queue.start(
            lambda job: retry_without_file(campaign, partial(explain, cancel=job.cancel)),
            lambda _: self._runner.recount(),
        )

    def _add(self) -> None:
        if self._mutant and (why := self._mutant.explanation) and why.test:
            self._runner.add_tests([why.test])

    def _dismiss(self) -> None:
        assert self._mutant is not None
        dismiss_or_take_back(self, self._document, self._runner, self._mutant)
