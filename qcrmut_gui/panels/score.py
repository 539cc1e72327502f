"""The score in plain words, with its plot and the progress of a run."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QProgressBar, QScrollArea, QWidget

from qcrmut_engine.frontend.charts import score_chart
from qcrmut_engine.frontend.planning import whole_space_seconds
from qcrmut_engine.frontend.wording import format_duration, headline_of
from qcrmut_gui.document.background import Background, JobQueue
from qcrmut_gui.document.document import Document, Results
from qcrmut_gui.document.runner import Progress, Runner
from qcrmut_gui.look.widgets import STRETCH, Label, ShortLabel, as_widget, button, column, row, tool
from qcrmut_gui.panels.chart import LIVE_PAUSE, ChartView

_BEFORE_A_RUN = "Press Run to put small faults into the circuit and see how many its tests catch."
_BEFORE_A_PROJECT_RUN = (
    "Press Run to put small faults into the source and see how many its tests catch."
)
_WAITING = "The score comes with a campaign's first verdicts."
# In pixels.
_MARGIN, _SPACING = 8, 2
_LOWEST_PLOT = 100  # under that, the Plots tab is the place for it


class ScorePanel(QScrollArea):
    """The words come first. The plot has the room that they leave, if that is enough."""

    def __init__(self, document: Document, runner: Runner, background: Background) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setAccessibleName("Score")
        self._document, self._runner = document, runner
        self._queue = JobQueue(background)
        self._offered_for: Results | None = None
        self.score = Label(bold=True, scale=1.7)
        self.state = Label(tone="warning", bold=True)
        self.basis = Label(wrap=True)
        self.words = Label(tone="muted", wrap=True)
        self.run_all = button("", self._run_all, "Run every possible mutant")
        self.run_all.hide()
        self.plot = ChartView(background, "Score against mutants run")
        self._save = tool(self.plot.save)
        heading = row(self.score, self.state, STRETCH, self._save)
        offer = row(self.run_all, STRETCH)
        self._text = as_widget(column(heading, self.basis, self.words, offer, spacing=_SPACING))
        whole = column(self._text, self.plot, STRETCH, margin=_MARGIN, spacing=_SPACING)
        whole.setStretch(1, 1)
        self.setWidget(as_widget(whole))
        self.setMinimumWidth(280)
        document.campaign_changed.connect(self._clear_plot)
        document.results_changed.connect(self._show_plot)
        for signal in (document.results_changed, document.changed, runner.state_changed):
            signal.connect(self._show_words)
        self._show_words()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_plot()

    def _fit_plot(self) -> None:
        layout = self._text.layout()
        assert layout is not None
        layout.invalidate()
        width = self.width() - 2 * _MARGIN
        text = max(layout.totalHeightForWidth(width), layout.totalMinimumSize().height())
        room = self.height() - 2 * _MARGIN - _SPACING - text
        has_results = self._document.results is not None  # until then it holds only a sentence
        fits = room >= max(self.plot.minimumSizeHint().height(), _LOWEST_PLOT)
        self.plot.setVisible(fits or not has_results)
        self._save.setVisible(fits and has_results)

    def _clear_plot(self) -> None:
        before = _BEFORE_A_PROJECT_RUN if self._document.is_project else _BEFORE_A_RUN
        self.plot.clear(_WAITING if self._runner.running else before)

    def _show_words(self) -> None:
        results, stale = self._document.results, self._document.stale
        if results is None:
            self._clear_plot()
            self.score.say("No score yet", "muted")
            self.basis.say(None)
            self.words.say(None)
        else:
            headline = headline_of(results.summary)
            tone = "muted" if stale or headline.score is None else "text"
            self.score.say(headline.title, tone)
            self.basis.say(headline.basis, tone)
            self.words.say("\n".join((headline.counts, *headline.others)).strip())
        stopped = results and results.summary.pending and not self._runner.running
        state = "Stopped" if stopped else None
        self.state.say("Stale" if stale else state)
        subject = "sources" if self._document.is_project else "circuit"
        self.state.setToolTip(
            f"The {subject} or the settings have changed since this run. Run again."
            if stale
            else "Resume runs the mutants that are left."
        )
        self._consider_offer(None if stale or self._runner.running else results)
        self._fit_plot()

    def _consider_offer(self, results: Results | None) -> None:
        if results is self._offered_for:
            return
        self._offered_for = results
        self._queue.drop()
        if results is None:
            self.run_all.hide()
            return

        def offer(seconds: float | None) -> None:
            if seconds is not None:
                self.run_all.setText(f"Get the exact score ({format_duration(seconds)})")
            self.run_all.setVisible(seconds is not None)
            self._fit_plot()

        self._queue.start(lambda _: whole_space_seconds(results.campaign, results.summary), offer)

    def _run_all(self) -> None:
        document = self._document
        if document.is_project:
            document.project.set_settings("Change budget", exhaustive=True, mutants=None, time=None)
        else:
            document.set_settings(
                "Change budget", exhaustive=True, mutants=None, precision=None, time=None
            )
        self._runner.run()

    def _show_plot(self) -> None:
        if campaign := self._document.any_campaign:
            self.plot.show_chart(
                lambda: score_chart(campaign), pause=LIVE_PAUSE if self._runner.running else 0
            )


class ProgressStrip(QWidget):
    def __init__(self, runner: Runner) -> None:
        super().__init__()
        self.words = ShortLabel()
        self.words.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedSize(200, 12)
        self.bar.setAccessibleName("Progress")
        self.setLayout(row(self.words, self.bar, spacing=10))
        runner.progressed.connect(self._show)
        runner.state_changed.connect(lambda: self.setVisible(runner.running))
        self.hide()

    def _show(self, progress: Progress) -> None:
        self.bar.setRange(0, progress.total)
        self.bar.setValue(progress.done)
        parts = [f"{progress.stage}…"]
        if progress.total and progress.counted:
            parts = [f"{progress.stage}: {progress.done:,} of {progress.total:,}"]
        if rate := progress.rate:
            if progress.counted:
                decimals = 0 if rate >= 10 else 2
                parts.append(f"{rate:,.{decimals}f} mutants a second")
            left = min((progress.total - progress.done) / rate, progress.most_seconds)
            parts.append(f"{format_duration(left)} left")
        self.words.setText(" · ".join(parts))
