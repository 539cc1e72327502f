"""Running the document's campaign, and the work that follows from it, in a thread."""

import contextlib
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from qcrmut_engine import (
    Campaign,
    Limits,
    ProjectCampaign,
    Strengthened,
    Test,
    strengthen,
)
from qcrmut_engine.frontend.editing import is_quick_to_explain
from qcrmut_engine.frontend.planning import Deadline
from qcrmut_engine.frontend.reloading import apply_dismissals, carried, changed_tests
from qcrmut_engine.frontend.suites import not_among, record_tests, recorded
from qcrmut_engine.frontend.wording import describe_added_tests, describe_strengthening
from qcrmut_gui.document.background import Background, Callback, Job, JobQueue
from qcrmut_gui.document.comparison import Comparison
from qcrmut_gui.document.document import AnyCampaign, Document, Results, retry_without_file
from qcrmut_gui.document.project import ProjectState
from qcrmut_gui.document.recovery import Recovery
from qcrmut_gui.document.results_swap import set_suite_with_results

BUSY = "Wait for the run to end, or cancel it."
TESTS_ARE_PYTEST = "The tests are your pytest file's. Change them there."
FOR_A_CIRCUIT = "This is for a circuit, and a project is open."
_TIME_RAN_OUT = "The time ran out. Resume runs more mutants, and narrows the interval."
_CHANGED_MEANWHILE = "The circuit or the settings changed meanwhile, so no test was added."
_RECORDED = "New tests record what the original circuit gives, and fail if that changes."
_REPORT_SECONDS = 0.25


@dataclass(frozen=True)
class Progress:
    """`rate` is in mutants a second, and None until there is one."""

    stage: str
    done: int = 0
    total: int = 0
    rate: float | None = None
    counted: bool = True  # in mutants, and not in steps that mean nothing to the user
    most_seconds: float = math.inf  # that the time limit leaves


class Runner(QObject):
    started = Signal()
    state_changed = Signal()
    progressed = Signal(object)
    noticed = Signal(str)
    withdrawn = Signal()  # what was last noticed no longer holds
    project_failed = Signal(object)  # the error, which may quote pytest at length

    def __init__(self, document: Document, background: Background, recovery: Recovery) -> None:
        super().__init__(document)
        self._document, self._recovery = document, recovery
        self._judging = False
        self._held = False
        self._once_paused: Callable[[], object] | None = None
        self._once_released: Callable[[], object] | None = None
        self._workers = background.run_workers
        self._queue, self._counting = JobQueue(background), JobQueue(background)
        self._queue.busy_changed.connect(self._busy_changed)
        self._queue.busy_changed.connect(document.planner.pause_measuring)
        self.comparison = Comparison(document, background)
        document.opened.connect(self.cancel)
        document.opened.connect(self._queue.drop)

    @property
    def running(self) -> bool:
        return self._queue.busy

    @property
    def can_resume(self) -> bool:
        results = self._document.results
        return bool(results and results.summary.pending and not self._document.stale)

    @property
    def why_not_extend(self) -> str | None:
        if self._document.is_project:
            return FOR_A_CIRCUIT
        return TESTS_ARE_PYTEST if self._document.settings.test_file else self._why_not_current

    @property
    def _why_not_current(self) -> str | None:
        if self.running:
            return BUSY
        if self._document.results is None:
            return "Run a campaign first."
        return "The results are stale. Run again first." if self._document.stale else None

    @property
    def why_not_improve(self) -> str | None:
        return self._why_not_current or ("Resume the campaign first." if self.can_resume else None)

    def run(self) -> None:
        """Run a new campaign, or the rest of a cancelled one that still fits the document."""
        document = self._document
        circuit, settings = document.circuit, document.settings
        if document.problem or self.running:
            return
        if self._held:
            self._once_released = self.run
            return
        if not self.can_resume:
            self.comparison.before_a_new_run()
        if project := document.project.state:
            self._run_project(project)
            return
        assert circuit is not None
        unfinished = document.campaign if self.can_resume else None
        dismissals = document.dismissals.all

        def make() -> Campaign:
            campaign = unfinished or Campaign(circuit, settings)
            campaign.settings = settings  # they may differ in where and how long it runs
            placed, _ = carried(dismissals, circuit)
            retry_without_file(campaign, lambda: apply_dismissals(campaign, placed))
            return campaign

        self._start_judging("Drawing mutants", make, self._show_run)

    def _run_project(self, project: ProjectState) -> None:
        unfinished = self._document.project_campaign if self.can_resume else None

        def work(job: Job) -> Results:
            if unfinished is None or unfinished.changed_sources() or changed_tests(unfinished):
                return self._judge_project(project.new_campaign(), job)
            unfinished.settings = project.settings  # they may differ in time and workers
            return self._judge_project(unfinished, job)

        self._start("Reading the sources", work, self._show_run)

    def hold(self, then: Callable[[], object]) -> None:
        """Call back once no verdicts arrive. A run that this stops goes on after `release`."""
        self._held = True
        if not self._judging:
            then()
            return
        self._once_paused = then
        if not self._queue.cancelling:
            self._once_released = self._go_on
        self._queue.cancel()

    def release(self) -> None:
        self._held = False
        then, self._once_released = self._once_released, None
        if then and not self.running:
            then()

    def add_tests(self, tests: Sequence[Test]) -> None:
        """Record and add them, and run only the mutants that they can affect."""
        campaign = self._document.campaign
        assert campaign is not None
        record = partial(
            recorded, campaign.circuit, campaign.settings, not_among(tests, campaign.tests)
        )
        self.perform("Recording", lambda progress, **control: record(**control), self._add_recorded)

    def _add_recorded(self, added: Sequence[Test]) -> None:
        before, campaign = self._document.results, self._document.campaign
        assert before is not None and campaign is not None
        if self._document.stale:
            self.noticed.emit(_CHANGED_MEANWHILE)
            return

        def done(after: Results) -> None:
            self._document.show_results(after)
            change = describe_added_tests(len(added), before.summary, after.summary)
            if change and not after.summary.pending:
                self.noticed.emit(f"{change} {_RECORDED}")

        self._extend_suite("Add test", [*campaign.tests, *added])
        self._start_judging("Adding tests", lambda: campaign.extended(added), done)

    def explain(self) -> None:
        if campaign := self._document.any_campaign:
            self._start("Explaining", partial(self._explain, campaign), self._document.show_results)

    def strengthen(self, limits: Limits) -> None:
        campaign = self._document.campaign
        assert campaign is not None

        def work(**control: Any) -> tuple[Strengthened, Results]:
            result = strengthen(campaign, limits, **control)
            record_tests(result.after, 0, control["workers"], control["cancel"])
            return result, Results.of(result.after)

        def done(outcome: tuple[Strengthened, Results]) -> None:
            result, results = outcome
            if self._document.stale:
                self.noticed.emit(_CHANGED_MEANWHILE)
                return
            if result.tests:
                self._extend_suite("Strengthen suite", result.after.tests)
                self._document.show_results(results)
            self.noticed.emit(describe_strengthening(result))

        self.perform("Trying tests", work, done)

    def _extend_suite(self, text: str, tests: Sequence[Test]) -> None:
        def leave() -> None:
            self.cancel()
            self._queue.drop()
            self.withdrawn.emit()

        set_suite_with_results(self._document, text, tests, leave)

    def perform(
        self, stage: str, work: Callable[..., Any], done: Callback, *, counted: bool = True
    ) -> None:
        """Call an engine function that takes `workers`, `cancel` and `progress`."""
        campaign = self._document.campaign

        def call(job: Job) -> Any:
            def attempt() -> Any:
                report = _Reporter(job, stage, counted=counted)
                return work(workers=self._workers, cancel=job.cancel, progress=report)

            return attempt() if campaign is None else retry_without_file(campaign, attempt)

        self._start(stage, call, done)

    def recount(self) -> None:
        """Show a change to the campaign that came from outside a run."""

        def show(results: Results) -> None:
            if results.campaign is self._document.any_campaign:
                self._document.show_results(results)

        if campaign := self._document.any_campaign:
            self._counting.start(lambda _: Results.of(campaign), show)

    def cancel(self) -> None:
        self._once_released = None
        self._queue.cancel()

    def _go_on(self) -> None:
        # Not `run`, which would draw afresh if the settings were edited during the run.
        if campaign := self._document.campaign:
            self._start_judging("Resuming", lambda: campaign, self._show_run)
        elif project := self._document.project_campaign:
            self._start("Resuming", partial(self._judge_project, project), self._show_run)

    def _busy_changed(self, busy: bool) -> None:
        if not busy:
            self._judging = False
            then, self._once_paused = self._once_paused, None
            if then:
                then()
        self.state_changed.emit()

    def _start_judging(self, stage: str, make: Callable[[], Campaign], done: Callback) -> None:
        self._judging = True
        self._start(stage, partial(self._judge, make), done)

    def _start(self, stage: str, work: Callable[[Job], Any], done: Callback) -> None:
        self.started.emit()  # first, so that the work finds the recovery file up to date
        failed = self.project_failed.emit if self._document.is_project else None
        self._queue.start(work, done, failed=failed, progress=self._report)
        self.progressed.emit(Progress(stage))

    def _judge(self, make: Callable[[], Campaign], job: Job) -> Results:
        started = time.monotonic()
        campaign = make()
        limit = campaign.settings.time
        deadline = Deadline(limit and limit - (time.monotonic() - started), job.cancel)
        job.reported.emit(Progress("Running the baseline"))
        with self._recovery.streaming(campaign):
            retry_without_file(campaign, partial(self._stream, campaign, job, deadline))
        results = Results.of(campaign)
        if results.summary.pending and not job.cancel.is_set():
            job.reported.emit(_TIME_RAN_OUT)
        if deadline.is_set() or not is_quick_to_explain(campaign):
            return results
        job.reported.emit(results)
        return self._explain(campaign, job, deadline)

    def _judge_project(self, campaign: ProjectCampaign, job: Job) -> Results:
        with campaign:  # whose processes end with this block
            stage = "Running the tests on the original"
            job.reported.emit(Progress(stage))
            campaign.prepare(job.cancel, lambda *steps: job.reported.emit(_steps(stage, *steps)))
            job.reported.emit(Results.of(campaign))
            job.reported.emit(Progress("Starting the workers"))
            with self._recovery.streaming(campaign):
                retry_without_file(campaign, partial(self._stream, campaign, job))
            if job.cancel.is_set():
                return Results.of(campaign)
            job.reported.emit(Results.of(campaign))
            return self._explain(campaign, job)

    def _stream(self, campaign: AnyCampaign, job: Job, deadline: Deadline | None = None) -> None:
        done = len(campaign) - campaign.summary().pending
        report = _Reporter(job, "Running", campaign, deadline=deadline)
        if isinstance(campaign, Campaign):
            batches = campaign.stream(self._workers, deadline)
        else:
            batches = campaign.stream(job.cancel)
        with contextlib.closing(batches):
            for rows in batches:
                done += len(rows)
                report(done, len(campaign))

    def _explain(
        self, campaign: AnyCampaign, job: Job, deadline: Deadline | None = None
    ) -> Results:
        report = _Reporter(job, "Explaining survivors", campaign, deadline=deadline)
        explain = partial(campaign.explain, cancel=deadline or job.cancel, progress=report)
        if isinstance(campaign, Campaign):
            explain = partial(explain, workers=self._workers)
        retry_without_file(campaign, explain)
        return Results.of(campaign)

    def _report(self, report: Progress | Results | str) -> None:
        if isinstance(report, Results):
            # Before its first results, a project's run has nothing that a save must wait for.
            self._judging |= self._document.is_project
            self._show_results(report)
        elif isinstance(report, str):
            self.noticed.emit(report)
        else:
            self.progressed.emit(report)

    def _show_run(self, results: Results) -> None:
        self._show_results(results)
        if not results.summary.pending:
            self.comparison.after_a_run()

    def _show_results(self, results: Results) -> None:
        campaign = results.campaign
        is_new = campaign is not self._document.any_campaign
        self._document.show_results(results)
        if is_new and isinstance(campaign, ProjectCampaign):
            self._bring_notes_up_to_date(campaign)
            if campaign.notices:
                self.noticed.emit("\n".join(campaign.notices))

    def _bring_notes_up_to_date(self, campaign: ProjectCampaign) -> None:
        """The last campaign stays on show while the original runs, and may get a dismissal."""
        notes = self._document.project.notes
        for mutant_id, _ in campaign.notes.items() ^ notes.items():
            retry_without_file(campaign, partial(campaign.dismiss, mutant_id, notes.get(mutant_id)))


def _steps(stage: str, done: int, total: int) -> Progress:
    return Progress(stage, done, total, counted=False)


class _Reporter:
    """Passes progress, and the campaign's counts, to the window a few times a second."""

    def __init__(
        self,
        job: Job,
        stage: str,
        campaign: AnyCampaign | None = None,
        *,
        counted: bool = True,
        deadline: Deadline | None = None,
    ) -> None:
        self._counted, self._deadline = counted, deadline or Deadline(None)
        self._job, self._stage, self._campaign = job, stage, campaign
        self._first: tuple[float, int] | None = None
        self._due = 0.0

    def __call__(self, done: int, total: int) -> None:
        now = time.monotonic()
        if self._first is None or done < self._first[1]:
            self._first = now, done
        if now < self._due:
            return
        since, before = self._first
        rate = (done - before) / (now - since) if now > since else None
        if self._campaign is not None:
            self._job.reported.emit(Results.of(self._campaign))
        left = self._deadline.seconds_left
        self._job.reported.emit(Progress(self._stage, done, total, rate, self._counted, left))
        # Counting a million verdicts takes a while, so it gets a tenth of the time at most.
        self._due = now + max(_REPORT_SECONDS, 10 * (time.monotonic() - now))
