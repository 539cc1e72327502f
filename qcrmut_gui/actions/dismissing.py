"""Dismissing a mutant with a note, and taking that back."""

from PySide6.QtWidgets import QLineEdit, QWidget

from qcrmut_gui.actions.dialogs import Form
from qcrmut_gui.document.document import AnyMutant, Document
from qcrmut_gui.document.runner import Runner

ABOUT_DISMISSING = "A dismissed mutant stays in reports, and is left out of the adjusted score"


def dismiss_or_take_back(
    parent: QWidget, document: Document, runner: Runner, mutant: AnyMutant
) -> None:
    assert document.results is not None
    campaign = document.results.campaign

    def apply(note: str | None) -> None:
        document.dismiss(campaign, mutant, note)
        runner.recount()

    if mutant.note is not None:
        apply(None)
        return
    note = QLineEdit(placeholderText="Why it does not matter")
    words = f"{mutant.description}.\nIt stays in reports, and is left out of the adjusted score."
    fields = {"Note": note}
    Form(parent, "Dismiss the mutant", words, fields, "Dismiss", lambda: apply(note.text().strip()))
