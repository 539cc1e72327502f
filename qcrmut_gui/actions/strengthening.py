"""Asking for the limits on new tests."""

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from qcrmut_engine import Limits
from qcrmut_engine.frontend.wording import format_numbers
from qcrmut_gui.actions.dialogs import Form
from qcrmut_gui.document.document import Document
from qcrmut_gui.document.runner import Runner
from qcrmut_gui.look.typed_numbers import optional_numbers, parse_whole
from qcrmut_gui.look.widgets import STRETCH, as_widget, row

_WORDS = (
    "Adds a few tests that kill every survivor that can be killed within these limits. "
    "Each test records what the original circuit gives, so they guard it against change; "
    "they do not show that it is right."
)


def ask_to_strengthen(parent: QWidget, document: Document, runner: Runner) -> None:
    circuit, settings = document.circuit, document.settings
    assert circuit is not None
    prepare, measure = (
        QLineEdit(format_numbers(qubits or ()), placeholderText="any")
        for qubits in (settings.input_qubits, settings.measure)
    )
    shots = QLineEdit(str(settings.shots or ""), placeholderText="as many as each needs")
    superposed = QCheckBox("Superposed too")
    bases = {letter: QCheckBox(letter) for letter in "XYZ"}
    for box in (superposed, *bases.values()):
        box.setChecked(True)

    def apply() -> None:
        limits = Limits(
            prepare=optional_numbers(prepare),
            measure=optional_numbers(measure),
            bases="".join(letter for letter, box in bases.items() if box.isChecked()),
            superposed=superposed.isChecked(),
            shots=parse_whole(shots.text()) if shots.text().strip() else None,
        )
        runner.strengthen(limits.checked(circuit))

    fields = {
        "Qubits to prepare": prepare,
        "Inputs": superposed,
        "Qubits to measure": measure,
        "Bases": as_widget(row(*bases.values(), STRETCH)),
        "Most shots": shots,
    }
    Form(parent, "Strengthen suite", _WORDS, fields, "Strengthen", apply)
