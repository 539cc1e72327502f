"""One mutant, beside the original."""

from PySide6.QtWidgets import QStackedWidget

from qcrmut_engine import Mutant
from qcrmut_gui.canvas import DiffView
from qcrmut_gui.document import Document
from qcrmut_gui.widgets import Label, column, holding, note


class Inspector(QStackedWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.sentence = Label(bold=True, wrap=True)
        self.diff = DiffView()
        self.addWidget(note("Select a mutant to see it beside the original."))
        self.addWidget(holding(column(self.sentence, self.diff, margin=6)))

    def show_mutant(self, mutant: Mutant | None) -> None:
        campaign = self._document.campaign
        self.setCurrentIndex(int(mutant is not None))
        if mutant is not None and campaign is not None:
            mutation = mutant.mutation
            self.sentence.setText(mutant.description)
            self.diff.show_change(
                campaign.circuit, mutation.position, mutation.removes, mutation.added
            )
