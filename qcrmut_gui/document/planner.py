"""Keeping the plan up to date, with nothing simulated on the window's thread."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from qcrmut_engine import Circuit, InputError, Plan, Settings, plan
from qcrmut_engine.frontend.planning import (
    expecting,
    is_quick_to_plan,
    is_worth_measuring,
    measured_plan,
)
from qcrmut_gui.document.background import Background, Job, JobQueue

_PAUSE_SECONDS = 1  # before measuring, as the user may be typing


class Planner(QObject):
    """`plan` is None while it is worked out, and if there is an `error`."""

    planned = Signal()  # after `update` has returned
    measured = Signal()  # only the expected time, and what follows from it, has changed

    def __init__(self, background: Background) -> None:
        super().__init__(background)
        self.plan: Plan | None = None
        self.error: str | None = None
        self._paused = False
        self._last: tuple[Circuit, Settings, float] | None = None  # measured, with its seconds
        self._planning, self._measuring = JobQueue(background), JobQueue(background)

    def clear(self) -> None:
        self.plan = self.error = None
        self._planning.drop()
        self._measuring.drop()

    def pause_measuring(self, paused: bool) -> None:
        """Beside a run, a measurement would slow it and be wrong."""
        self._paused = paused
        if paused:
            self._measuring.drop()

    def update(self, circuit: Circuit, settings: Settings) -> None:
        def work(_: Job | None = None) -> Plan | str:
            try:
                return plan(circuit, settings)
            except InputError as error:
                return str(error)

        def keep(found: Plan | str) -> None:
            self.plan, self.error = (None, found) if isinstance(found, str) else (found, None)
            if self.plan is None:
                return
            if (seconds := self._measured_seconds(circuit, settings)) is not None:
                self.plan = expecting(self.plan, settings, seconds)
            elif not self._paused and is_worth_measuring(self.plan, settings):
                self._measure(circuit, settings)

        def keep_and_tell(found: Plan | str) -> None:
            keep(found)
            self.planned.emit()

        self.clear()
        if is_quick_to_plan(circuit, settings):
            keep(work())
        else:
            self._planning.start(work, keep_and_tell)

    def _measured_seconds(self, circuit: Circuit, settings: Settings) -> float | None:
        """The last measurement holds whatever the time limit."""
        if self._last is None:
            return None
        measured, under, seconds = self._last
        holds = measured is circuit and replace(under, time=settings.time) == settings
        return seconds if holds else None

    def _measure(self, circuit: Circuit, settings: Settings) -> None:
        def work(job: Job) -> Plan | None:
            if job.cancel.wait(_PAUSE_SECONDS):
                return None
            return measured_plan(circuit, settings, job.cancel)

        def keep(found: Plan | None) -> None:
            if found:
                self.plan, self._last = found, (circuit, settings, found.expected_seconds)
                self.measured.emit()

        self._measuring.start(work, keep)
