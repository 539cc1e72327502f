"""What a mutant outputs under one test, against what is expected."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from qcrmut_engine import Campaign, Mutant, Observation
from qcrmut_engine.frontend.charts import outcome_chart
from qcrmut_engine.frontend.wording import (
    describe_group,
    describe_test,
    plural,
    shorten,
)
from qcrmut_gui.document.background import Background, JobQueue
from qcrmut_gui.look.widgets import ComboBox, Label, column, row, tool, tooltip
from qcrmut_gui.panels.chart import ChartView
from qcrmut_gui.panels.mutant_model import format_p

_MOST_TIP_LETTERS = 3000


class OutcomesView(QWidget):
    def __init__(self, background: Background) -> None:
        super().__init__()
        self._background = background
        self._queue = JobQueue(background)
        self._campaign: Campaign | None = None
        self._mutant: Mutant | None = None
        self.observation: Observation | None = None
        self.test = ComboBox("Test")
        self.test.activated.connect(self._observe)
        self.verdict = Label(wrap=True)
        self.plot = ChartView(background, "Expected and observed outcomes")
        head = row(Label("Test"), self.test, tool(self.plot.save))
        head.setStretch(1, 1)
        self.setLayout(column(head, self.verdict, self.plot, margin=6, spacing=3))

    def show_mutant(self, campaign: Campaign, mutant: Mutant) -> None:
        if campaign is not self._campaign:
            self.test.clear()
            for line, test in enumerate(campaign.baselines):
                short, whole = describe_test(test.name), describe_test(test.name, whole=True)
                self.test.addItem(short if short == whole else f"{line + 1}: {short}")
                self.test.setItemData(line, tooltip(whole), Qt.ItemDataRole.ToolTipRole)
        self._campaign, self._mutant = campaign, mutant
        self.test.setCurrentIndex(mutant.test or 0)
        self._observe()

    def showEvent(self, event: QShowEvent) -> None:
        if self.observation is None:
            self._observe()

    def _observe(self) -> None:
        campaign, mutant, test = self._campaign, self._mutant, self.test.currentIndex()
        self._queue.drop(cancel=False)
        self.observation = None
        self.verdict.say(None)
        self.plot.setToolTip("")
        self.plot.clear("Simulating…")
        if campaign and not campaign.tests:
            self.plot.clear(
                "A pytest test has no histogram. Save the mutant to run the test on it."
            )
        elif campaign and mutant and self.isVisible():
            self._queue.start(
                lambda job: campaign.observe(
                    mutant.row, test, self._background.run_workers, job.cancel
                ),
                lambda seen: self._show(
                    seen,
                    campaign.circuit.wires.numbers_of(
                        campaign.tests[test].measured_on(campaign.circuit)
                    ),
                ),
                failed=lambda error: self.plot.clear(f"This mutant cannot be run: {error}"),
            )

    def _show(self, observation: Observation, measured: tuple[int, ...]) -> None:
        self.observation, words = observation, _words(observation)
        if group := describe_group(observation.expected, measured):
            words += f" The outcomes are too many to list: these are {group}, which fit worst."
        elif not any(observation.expected.values()):
            words += " Only that one is shown."
        self.verdict.say(words, "killed" if observation.failed else "survived")
        self.plot.show_chart(lambda: outcome_chart(observation, measured))
        self.plot.setToolTip(whole_outcomes(observation.expected, observation.observed))


def whole_outcomes(
    expected: Mapping[str, float], observed: Mapping[str, float] | None = None
) -> str:
    """A tooltip with the outcomes that a plot shortens, in its order."""
    if all(shorten(outcome) == outcome for outcome in expected):
        return ""
    lines = [
        f"{outcome} expected {value:.3g}"
        + (f", mutant {observed[outcome]:.3g}" if observed else "")
        for outcome, value in expected.items()
    ]
    most = max(2, _MOST_TIP_LETTERS // len(lines[0]))
    if len(lines) > most:
        lines[most:] = [f"and {len(lines) - most} more"]
    return tooltip("\n".join(lines))


def _words(seen: Observation) -> str:
    if not seen.drawn:
        if seen.failed:
            return "The mutant fails: its exact distribution is not the expected one."
        shots = plural(seen.shots, "shot")
        return f"The mutant passes: it gives exactly what is expected, so {shots} show nothing."
    figures = f"p = {format_p(seen.p_value)} with {plural(seen.shots, 'shot')}"
    impossible = any(n and not seen.expected[outcome] for outcome, n in seen.observed.items())
    if impossible and seen.p_value == 0:
        return f"The mutant fails: an impossible outcome appeared ({figures})."
    if seen.failed:
        return f"The mutant fails: {figures}, under the limit of {seen.threshold:.2g}."
    return f"The mutant passes: {figures}, not under the limit of {seen.threshold:.2g}."
