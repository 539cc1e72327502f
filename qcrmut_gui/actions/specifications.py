"""Loading expected distributions, and offering the qubits under which the original passes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from qcrmut_engine import BaselineError, Circuit, InputError, QCRMutError, Test
from qcrmut_engine.frontend.editing import baseline
from qcrmut_engine.frontend.specifications import (
    QubitChoice,
    Specification,
    Suggestion,
    suggest_qubits,
)
from qcrmut_engine.frontend.wording import format_numbers, plural
from qcrmut_gui.actions.dialogs import Form, ask_to_open
from qcrmut_gui.document.background import Background, Job, JobQueue
from qcrmut_gui.document.document import Document
from qcrmut_gui.look.typed_numbers import optional_numbers

_TITLE = "Load expected distributions"
_FILES = ("Expected distributions (*.txt *.csv *.tsv)", "All files (*)")


@dataclass(frozen=True)
class _Attempt:
    """`tests` is None if the file's widths do not fit these qubits."""

    specification: Specification
    choice: QubitChoice
    tests: tuple[Test, ...] | None = None


class Specifications(QObject):
    offered = Signal(object, object)  # an error, and what its buttons do

    def __init__(self, window: QWidget, document: Document, background: Background) -> None:
        super().__init__(window)
        self._window, self._document, self._background = window, document, background
        self._queue = JobQueue(background)
        self._loaded: _Attempt | None = None
        self._suggested: tuple[object, Suggestion | None] | None = None  # and what it holds for
        document.opened.connect(self._forget)
        # Queued, so that the offer comes after the window has shown the bare error.
        background.failed.connect(self._suggest_if_ours, Qt.ConnectionType.QueuedConnection)

    def ask(self) -> None:
        def ask_for_qubits(path: Path) -> None:
            settings = self._document.settings
            self._ask_for_qubits(path, QubitChoice(settings.input_qubits, settings.measure))

        ask_to_open(self._window, _TITLE, _FILES, ask_for_qubits)

    @property
    def _circuit(self) -> Circuit:
        assert self._document.circuit is not None
        return self._document.circuit

    def _forget(self) -> None:
        self._queue.drop()
        self._loaded = self._suggested = None

    def _ask_for_qubits(self, path: Path, start: QubitChoice) -> None:
        inputs = QLineEdit(format_numbers(start.input_qubits or ()), placeholderText="all")
        measure = QLineEdit(format_numbers(start.measure or ()), placeholderText="as the circuit")

        def apply() -> None:
            choice = QubitChoice(optional_numbers(inputs), optional_numbers(measure))
            self._load(Specification.read(path), choice)

        words = (
            f"Which qubits do the inputs and outputs in {path.name} stand for? The first is the "
            "lowest bit. If the original does not pass with these, others are suggested."
        )
        fields = {"Input qubits": inputs, "Measured qubits": measure}
        Form(self._window, _TITLE, words, fields, "Load", apply)

    def _load(self, specification: Specification, choice: QubitChoice) -> None:
        """Raises only for a fault in the file itself."""
        self._queue.drop()
        try:
            tests = specification.tests(self._circuit, choice.input_qubits, choice.measure)
        except InputError as error:
            if not specification.own_widths():
                raise
            self._suggest(_Attempt(specification, choice), error)
            return
        self._document.set_suite(_TITLE, tests)
        self._loaded = _Attempt(specification, choice, tests)
        self._check(self._loaded)

    def _check(self, attempt: _Attempt) -> None:
        circuit, settings = self._circuit, self._document.settings
        tests, workers = plural(len(attempt.tests or ()), "test"), self._background.run_workers
        passes = f"The original passes the {tests} of {attempt.specification.path.name}."

        def passed(_: object) -> None:
            if self._is_in_use(attempt):
                self._background.said.emit(passes)

        def failed(error: Exception) -> None:
            if self._is_in_use(attempt):
                self._background.failed.emit(error)

        self._queue.start(
            lambda job: baseline(circuit, settings, workers=workers, cancel=job.cancel),
            passed,
            failed=failed,
        )

    def _is_in_use(self, attempt: _Attempt) -> bool:
        return attempt.tests is None or attempt.tests == self._document.settings.suite

    def _suggest_if_ours(self, error: Exception) -> None:
        """Whatever ran the original: the check above, a campaign, or the list of tests."""
        if isinstance(error, BaselineError) and self._loaded and self._is_in_use(self._loaded):
            self._suggest(self._loaded, error)

    def _suggest(self, attempt: _Attempt, error: QCRMutError) -> None:
        circuit, settings = self._circuit, self._document.settings
        question = attempt, circuit, settings
        suggest = partial(suggest_qubits, attempt.specification, circuit, settings, attempt.choice)

        def search(job: Job) -> Suggestion | None:
            if self._suggested is None or self._suggested[0] != question:
                found = suggest(workers=self._background.run_workers, cancel=job.cancel)
                self._suggested = question, found
            return self._suggested[1]

        def show(suggestion: Suggestion | None) -> None:
            self._background.said.emit("")
            if suggestion and self._document.circuit is circuit and self._is_in_use(attempt):
                words = f"{error}\n{suggestion.describe(_in_words)}"
                self.offered.emit(type(error)(words), self._offers(attempt, suggestion))

        self.offered.emit(error, {})
        self._background.said.emit("Looking for qubits with which the original passes…")
        self._queue.start(search, show)

    def _offers(self, attempt: _Attempt, suggestion: Suggestion) -> dict[str, Callable[[], object]]:
        specification, choices = attempt.specification, suggestion.choices
        offers: dict[str, Callable[[], object]] = {}
        for number, choice in enumerate(choices, 1):
            text = f"Use choice {number}" if len(choices) > 1 else "Use these qubits"
            offers[text] = partial(self._load, specification, choice)
        again = partial(self._ask_for_qubits, specification.path, attempt.choice)
        return offers | {"Choose qubits…": again}


def _in_words(choice: QubitChoice) -> str:
    inputs = f"input qubits {format_numbers(choice.input_qubits or ())}"
    if choice.measure is None:
        return f"{inputs}, measured as the circuit is"
    return f"{inputs} and measured qubits {format_numbers(choice.measure)}"
