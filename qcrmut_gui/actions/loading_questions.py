"""What opening a file may ask: which of its circuits, and in which Python."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from qcrmut_engine import ChoiceNeeded
from qcrmut_engine.frontend.opening import named_python
from qcrmut_gui.actions.dialogs import Form, ask_for_folder
from qcrmut_gui.document.python_choice import chosen_python, remember_python
from qcrmut_gui.look.widgets import as_widget, button, row

_LIST_SIZE = 480, 200
_ABOUT_PYTHON = (
    "Python files and notebooks are run in this Python, so that they find your own packages. "
    "Give an interpreter or an environment's folder, with Qiskit installed. "
    "Leave it empty for QCRMut's own."
)


def ask_for_circuit(
    parent: QWidget, path: Path, question: ChoiceNeeded, then: Callable[[str], object]
) -> None:
    choices = QTreeWidget()
    choices.setRootIsDecorated(False)
    choices.setHeaderLabels(["Name", "Size and place"])
    choices.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
    choices.setMinimumSize(*_LIST_SIZE)
    lines = [
        QTreeWidgetItem(choices, [name, detail])
        for name, detail in zip(question.choices, question.details, strict=True)
    ]
    choices.setCurrentItem(lines[0])
    words = f"Which circuit of {path.name} do you want to test?"

    def take() -> None:
        then(question.choices[choices.currentIndex().row()])

    form = Form(parent, "Choose a circuit", words, {"Circuit": choices}, "Open", take)
    choices.itemDoubleClicked.connect(form.accept)


def ask_for_python(parent: QWidget, then: Callable[[], object]) -> None:
    field = QLineEdit(chosen_python(), placeholderText="QCRMut's own")
    field.setAccessibleName("Python")
    field.setMinimumWidth(320)

    def browse() -> None:
        ask_for_folder(field, "An environment's folder", lambda path: field.setText(str(path)))

    def apply() -> None:
        typed = field.text().strip()
        remember_python(str(named_python(Path.cwd(), typed)) if typed else "")
        then()

    line = as_widget(row(field, button("Browse…", browse)))
    Form(parent, "Python for files", _ABOUT_PYTHON, {"Python": line}, "Use", apply)
    field.setFocus()
