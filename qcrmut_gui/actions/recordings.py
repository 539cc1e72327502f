"""Recording what the circuit gives under its tests, and accepting a change to that."""

from collections.abc import Collection, Sequence
from functools import partial

from PySide6.QtCore import QObject, Signal

from qcrmut_engine import BaselineError, Circuit, InputError, Test
from qcrmut_engine.frontend.suites import Change, CircuitChanged, accepted, recorded
from qcrmut_engine.frontend.wording import plural
from qcrmut_gui.document.background import Background, JobQueue
from qcrmut_gui.document.document import Document

ACCEPT = "Accept new values"


class Recordings(QObject):
    offered = Signal(object, object)  # an error, and what can be done about it
    withdrawn = Signal()

    def __init__(self, document: Document, background: Background) -> None:
        super().__init__(document)
        self._document, self._background = document, background
        self._queue = JobQueue(background)
        document.changed.connect(self._queue.drop)

    def record(self, tests: Sequence[Test], lines: Collection[int]) -> None:
        """For the tests on these lines."""
        circuit, settings = self._document.circuit, self._document.settings
        assert circuit is not None
        chosen, workers = [tests[line] for line in lines], self._background.run_workers

        def keep(found: Sequence[Test]) -> None:
            new = dict(zip(lines, found, strict=True))
            suite = [new.get(line, test) for line, test in enumerate(tests)]
            self._document.set_suite("Record outcomes", suite)

        self._queue.start(
            lambda job: recorded(circuit, settings, chosen, workers=workers, cancel=job.cancel),
            keep,
        )

    def accept(self, changes: Sequence[Change]) -> None:
        circuit, settings = self._document.circuit, self._document.settings
        try:
            tests = settings.tests(circuit) if circuit else ()
        except InputError as error:
            self._background.failed.emit(error)
            return
        if (new := accepted(tests, changes)) == tests:
            self._background.said.emit("Those tests are no longer in the suite.")
            return
        self._document.set_suite(ACCEPT, new)
        self.withdrawn.emit()
        self._background.said.emit(f"Accepted the new values of {plural(len(changes), 'test')}.")

    def offer_if_changed(self, error: BaseException) -> None:
        if isinstance(error, CircuitChanged):
            offers = {ACCEPT: partial(self._accept_for, self._document.circuit, error.changes)}
            self.offered.emit(BaselineError(error.report), offers)

    def _accept_for(self, circuit: Circuit | None, changes: Sequence[Change]) -> None:
        if circuit is self._document.circuit:
            self.accept(changes)
        else:
            self.offered.emit("The circuit changed again, so nothing was accepted. Run it.", {})
