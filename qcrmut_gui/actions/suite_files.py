"""Taking the tests from a file: a saved suite, expected distributions, or pytest tests."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from qcrmut_engine import Circuit, InputError, Test, load_suite
from qcrmut_engine.frontend.suites import fitted
from qcrmut_gui.actions.dialogs import ask_to_open
from qcrmut_gui.actions.exports import SUITE_FILES
from qcrmut_gui.actions.specifications import Specifications
from qcrmut_gui.document.background import Background, JobQueue
from qcrmut_gui.document.document import Document


class SuiteFiles(QObject):
    offered = Signal(object, object)  # a notice or an error, and what can be done about it

    def __init__(self, window: QWidget, document: Document, background: Background) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self._queue = JobQueue(background)
        self.specifications = Specifications(window, document, background)
        document.opened.connect(self._queue.drop)

    def ask_for_suite(self) -> None:
        def read(path: Path) -> None:
            self._queue.start(lambda _: load_suite(path), self._use)

        ask_to_open(self._window, "Load suite", SUITE_FILES, read)

    def ask_for_specification(self) -> None:
        self.specifications.ask()

    def ask_for_pytest(self) -> None:
        def use(path: Path) -> None:
            left_to_the_tests = {
                "shots": None,
                "gate_error": 0,
                "readout_error": 0,
                "noisy_faults": False,
            }
            title = "Use pytest tests"
            self._document.set_suite(title, None, test_file=str(path), **left_to_the_tests)

        ask_to_open(self._window, "Use pytest tests (they are run)", ("Python (*.py)",), use)

    def _use(self, tests: tuple[Test, ...]) -> None:
        try:
            self._document.set_suite("Load suite", [test.checked(self._circuit) for test in tests])
        except InputError as error:
            self.offered.emit(error, {"Load and fit": partial(self._use_fitted, tests)})

    def _use_fitted(self, tests: tuple[Test, ...]) -> None:
        try:
            result = fitted(tests, self._circuit)
            self._document.set_suite("Load suite", result.tests)
        except InputError as error:
            self.offered.emit(error, {})
        else:
            self.offered.emit(result.account, {})

    @property
    def _circuit(self) -> Circuit:
        assert self._document.circuit is not None
        return self._document.circuit
