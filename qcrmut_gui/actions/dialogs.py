"""Questions to the user. None blocks the event loop: each calls back with its answer."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QMessageBox,
    QScrollArea,
    QWidget,
)

from qcrmut_engine import InputError
from qcrmut_engine.frontend.exports import file_stem
from qcrmut_gui.document.background import Background
from qcrmut_gui.look.widgets import Label, as_widget, column

_CIRCUITS = "*.py *.ipynb *.qasm *.qasm2 *.qasm3 *.qpy"
CIRCUIT_FILES = (f"Circuits ({_CIRCUITS})", "All files (*)")
CAMPAIGN_FILES = ("Campaigns (*.qcrmut)",)
OPENABLE_FILES = (f"Circuits and campaigns ({_CIRCUITS} *.qcrmut)", *CAMPAIGN_FILES, *CIRCUIT_FILES)
_MOST_UNSCROLLED = 12  # fields
PICTURE_FILES = ("PNG picture (*.png)", "SVG drawing (*.svg)", "PDF document (*.pdf)")
Role = QMessageBox.ButtonRole
Answers = Mapping[str, tuple[Role, Callable[[], object]]]  # by the text of their buttons


def ask(parent: QWidget, title: str, words: str, answers: Answers) -> QMessageBox:
    """Return gives the first answer, and Escape the one that rejects."""
    box = QMessageBox(QMessageBox.Icon.Question, title, words, parent=parent.window())
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    buttons = [box.addButton(text, role) for text, (role, _) in answers.items()]
    box.setDefaultButton(buttons[0])
    calls = dict(answers.values())

    def answered() -> None:
        clicked = box.clickedButton()
        calls[box.buttonRole(clicked) if clicked else Role.RejectRole]()

    box.finished.connect(answered)
    box.open()
    return box


def ask_for_folder(parent: QWidget, title: str, then: Callable[[Path], object]) -> None:
    dialog = _file_dialog(parent, title, (), then)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    dialog.open()


def ask_to_open(
    parent: QWidget, title: str, filters: Sequence[str], then: Callable[[Path], object]
) -> None:
    dialog = _file_dialog(parent, title, filters, then)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.open()


def ask_to_open_several(
    parent: QWidget, title: str, filters: Sequence[str], then: Callable[[list[Path]], object]
) -> None:
    dialog = _file_dialog(
        parent, title, filters, lambda _: then([*map(Path, dialog.selectedFiles())])
    )
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    dialog.open()


def ask_to_save(
    parent: QWidget, title: str, filters: Sequence[str], stem: str, then: Callable[[Path], object]
) -> None:
    dialog = _file_dialog(parent, title, filters, then)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)

    def follow(chosen: str) -> None:
        dialog.setDefaultSuffix(chosen.partition("*.")[2].rstrip(")"))

    dialog.filterSelected.connect(follow)
    follow(filters[0])
    dialog.selectFile(f"{file_stem(stem)}.{dialog.defaultSuffix()}")
    dialog.open()


def ask_to_write(
    parent: QWidget,
    background: Background,
    title: str,
    filters: Sequence[str],
    stem: str,
    write: Callable[[Path], object],
) -> None:
    """Ask where to save, and call `write` in a thread."""
    ask_to_save(parent, title, filters, stem, lambda to: background.write(to, lambda _: write(to)))


def _file_dialog(
    parent: QWidget, title: str, filters: Sequence[str], then: Callable[[Path], object]
) -> QFileDialog:
    dialog = QFileDialog(parent.window(), title, str(QSettings().value("folder", "")))
    dialog.setNameFilters(list(filters))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def accepted() -> None:
        path = Path(dialog.selectedFiles()[0])
        QSettings().setValue("folder", str(path.parent))
        then(path)

    dialog.accepted.connect(accepted)
    return dialog


class Form(QDialog):
    """Fields, and a button that calls `apply`. If that refuses, the form says why and stays."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        words: str,
        fields: Mapping[str, QWidget],
        verb: str,
        apply: Callable[[], object],
    ) -> None:
        super().__init__(parent.window())
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(420)
        self._apply = apply
        self.problem = Label(tone="error", wrap=True)
        self.problem.hide()
        form = QFormLayout()
        for name, field in fields.items():
            form.addRow(Label(name), field)
            field.setAccessibleName(name)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        confirm = buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        body = form if len(fields) <= _MOST_UNSCROLLED else _scrolling(form)
        parts = Label(words, wrap=True), body, self.problem, buttons
        self.setLayout(column(*parts, margin=14, spacing=10))
        confirm.setDefault(True)  # only once it is in the dialog, or Return would press Cancel
        self.open()

    def accept(self) -> None:
        try:
            self._apply()
        except InputError as error:
            self.problem.say(str(error))
            self.adjustSize()
        else:
            super().accept()


def _scrolling(form: QFormLayout) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setWidget(as_widget(form))
    area.setMinimumHeight(320)
    return area
