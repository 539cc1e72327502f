"""The score in plain words, with its plot and the progress of a run."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QWidget

from qcrmut_engine.frontend.charts import score_chart
from qcrmut_engine.frontend.wording import describe_score, format_duration, format_percent
from qcrmut_gui.document.background import Background
from qcrmut_gui.document.document import Document
from qcrmut_gui.document.runner import Progress, Runner
from qcrmut_gui.look.widgets import STRETCH, Label, ShortLabel, column, row, tool
from qcrmut_gui.panels.chart import LIVE_PAUSE, ChartView

_BEFORE_A_RUN = "Press Run to put small faults into the circuit and see how many its tests catch."
_BEFORE_A_PROJECT_RUN = (
    "Press Run to put small faults into the source and see how many its tests catch."
)
_WAITING = "The score comes with a campaign's first verdicts."


class ScorePanel(QWidget):
    def __init__(self, document: Document, runner: Runner, background: Background) -> None:
        super().__init__()
        self._document, self._runner = document, runner
        self.score = Label(bold=True, scale=1.7)
        self.state = Label(tone="warning", bold=True)
        self.words = Label(tone="muted", wrap=True)
        self.plot = ChartView(background, "Score against mutants run")
        self._save = tool(self.plot.save)
        heading = row(self.score, self.state, STRETCH, self._save)
        self.setLayout(column(heading, self.words, self.plot, margin=8, spacing=2))
        self.setMinimumWidth(280)
        document.campaign_changed.connect(self._clear_plot)
        document.results_changed.connect(self._show_plot)
        for signal in (document.results_changed, document.changed, runner.state_changed):
            signal.connect(self._show_words)
        self._show_words()

    def _clear_plot(self) -> None:
        before = _BEFORE_A_PROJECT_RUN if self._document.is_project else _BEFORE_A_RUN
        self.plot.clear(_WAITING if self._runner.running else before)

    def _show_words(self) -> None:
        results = self._document.results
        summary = results.summary if results else None
        if results is None:
            self._clear_plot()
        if summary and summary.score is not None:
            tone = "muted" if self._document.stale else "text"
            self.score.say(f"Score {format_percent(summary.score)}", tone)
        else:
            self.score.say("No score yet", "muted")
        self.words.say(describe_score(summary) if summary else None)
        self._save.setVisible(summary is not None)
        stopped = summary and summary.pending and not self._runner.running
        state = "Stopped" if stopped else None
        self.state.say("Stale" if self._document.stale else state)
        subject = "sources" if self._document.is_project else "circuit"
        self.state.setToolTip(
            f"The {subject} or the settings have changed since this run. Run again."
            if self._document.stale
            else "Resume runs the mutants that are left."
        )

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
