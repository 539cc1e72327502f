"""Running the document's campaign in a thread."""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from qcrmut_engine import Campaign
from qcrmut_gui.background import Background, Job, Lane
from qcrmut_gui.document import Document, Results

_REPORT_SECONDS = 0.25


@dataclass(frozen=True)
class Progress:
    """`rate` is in mutants a second, and None until there are verdicts."""

    stage: str
    done: int = 0
    total: int = 0
    rate: float | None = None


class Runner(QObject):
    started = Signal()
    state_changed = Signal()
    progressed = Signal(object)

    def __init__(self, document: Document, background: Background) -> None:
        super().__init__(document)
        self._document = document
        self._workers = background.simulators
        self._lane = Lane(background)
        self._lane.busy_changed.connect(self.state_changed)
        document.opened.connect(self._lane.drop)

    @property
    def running(self) -> bool:
        return self._lane.busy

    @property
    def can_resume(self) -> bool:
        results = self._document.results
        return bool(results and results.summary.pending and not self._document.stale)

    def run(self) -> None:
        """Run a new campaign, or the rest of a cancelled one that still fits the document."""
        document = self._document
        circuit, settings = document.circuit, document.settings
        if circuit is None or document.problem or self.running:
            return
        unfinished = document.campaign if self.can_resume else None
        self._start("Drawing mutants", lambda: unfinished or Campaign(circuit, settings))

    def cancel(self) -> None:
        self._lane.cancel()

    def _start(self, stage: str, make: Callable[[], Campaign]) -> None:
        def work(job: Job) -> Results:
            campaign = make()
            job.reported.emit(Progress("Running the baseline"))
            with contextlib.closing(campaign.stream(self._workers, job.cancel)) as batches:
                _follow(job, campaign, batches)
            return Results.of(campaign)

        self._lane.start(work, self._document.show_results, progress=self._report)
        self.started.emit()
        self.progressed.emit(Progress(stage))

    def _report(self, report: Progress | Results) -> None:
        if isinstance(report, Results):
            self._document.show_results(report)
        else:
            self.progressed.emit(report)


def _follow(job: Job, campaign: Campaign, batches: Iterator[object]) -> None:
    before, due = campaign.summary(), 0.0
    for _ in batches:
        if (started := time.monotonic()) < due:
            continue
        results = Results.of(campaign)
        now = results.summary
        rate = (before.pending - now.pending) / max(now.seconds - before.seconds, 1e-3)
        job.reported.emit(results)
        job.reported.emit(Progress("Running", len(campaign) - now.pending, len(campaign), rate))
        # Counting a million verdicts takes a while, so it gets a tenth of the time at most.
        due = started + max(_REPORT_SECONDS, 10 * (time.monotonic() - started))
