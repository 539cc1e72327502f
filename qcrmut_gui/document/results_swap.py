"""An undo step for an edit that came with results of its own."""

from collections.abc import Callable, Iterable

from PySide6.QtGui import QUndoCommand

from qcrmut_engine import Campaign, Test
from qcrmut_engine.frontend.suites import take_notes
from qcrmut_gui.document.document import Document, Results, retry_without_file


def set_suite_with_results(
    document: Document, text: str, tests: Iterable[Test], leaving: Callable[[], object]
) -> None:
    """Undoing it puts back the results now on show. `leaving` is called before each swap."""
    document.undo_stack.beginMacro(text)
    document.set_suite(text, tests)
    document.undo_stack.push(_ResultsSwap(document, leaving))
    document.undo_stack.endMacro()


class _ResultsSwap(QUndoCommand):
    """It keeps whichever results are not on show, as the later ones may arrive after the edit."""

    def __init__(self, document: Document, leaving: Callable[[], object]) -> None:
        super().__init__()
        self._document, self._leaving = document, leaving
        self._other, self._was_undone = document.results, False

    def undo(self) -> None:
        self._was_undone = True
        self._swap()

    def redo(self) -> None:
        if self._was_undone:
            self._swap()

    def _swap(self) -> None:
        self._leaving()
        results, self._other = self._other, self._document.results
        shown, campaign = self._document.campaign, results and results.campaign
        if shown is not None and isinstance(campaign, Campaign):
            retry_without_file(campaign, lambda: take_notes(campaign, shown))
            results = Results.of(campaign)
        self._document.show_results(results)
