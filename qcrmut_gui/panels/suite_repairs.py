"""Under the table of tests: what keeps the suite from running, and the click that mends it."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from qcrmut_engine.frontend.suites import fitted
from qcrmut_engine.frontend.wording import plural
from qcrmut_gui.actions.recordings import ACCEPT, Recordings
from qcrmut_gui.look.widgets import Label, button, row
from qcrmut_gui.panels.suite_model import SuiteModel


class SuiteRepairs(QWidget):
    noticed = Signal(str)

    def __init__(self, model: SuiteModel, recordings: Recordings) -> None:
        super().__init__()
        self._model = model
        self.words = Label(tone="error", wrap=True)
        self.fit = button(
            "Fit to circuit", self.fit_tests, "Add or drop the highest qubits in each test"
        )
        self.accept = button(
            ACCEPT,
            lambda: recordings.accept(list(model.changes.values())),
            "Record what the circuit gives now, for the tests that changed",
        )
        line = row(self.words, self.fit, self.accept)
        line.setStretch(0, 1)
        self.setLayout(line)
        self.hide()

    def show_for(self, line: int) -> None:
        """With the old and the new values of this line's test, or else of the first to change."""
        misfits, changes = self._model.misfits, self._model.changes
        if misfits:
            self.words.setText(f"The circuit does not fit {plural(len(misfits), 'test')}.")
        elif changes:
            change = changes.get(line, changes[min(changes)])
            tests = plural(len(changes), "test")
            self.words.setText(f"{tests} changed. Test {change.number + 1}: {change.words}")
        self.fit.setVisible(bool(misfits))
        self.accept.setVisible(bool(changes))
        self.setVisible(bool(misfits or changes))

    def fit_tests(self) -> None:
        document = self._model.document
        assert document.circuit is not None
        result = fitted(self._model.tests, document.circuit)
        document.set_suite("Fit tests to circuit", result.tests)
        self.noticed.emit(result.account)
