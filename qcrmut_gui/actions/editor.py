"""Opening a line of a file in the user's editor.

No shell reads the command, and the desktop is never asked to open the file: it might run it.
"""

import re
import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QProcess, QSettings
from PySide6.QtWidgets import QLineEdit, QWidget

from qcrmut_engine import InputError
from qcrmut_gui.actions.dialogs import Form
from qcrmut_gui.document.background import Background
from qcrmut_gui.look.typed_words import split_words

_COMMON_EDITORS = (
    "code --goto {file}:{line}",
    "codium --goto {file}:{line}",
    "pycharm --line {line} {file}",
    "pycharm64 --line {line} {file}",
    "subl {file}:{line}",
    "zed {file}:{line}",
    "kate --line {line} {file}",
    "gedit +{line} {file}",
    "gnome-text-editor +{line} {file}",
    "geany --line {line} {file}",
    "notepad++ -n{line} {file}",
    "gvim +{line} {file}",
)
_BATCH_FILES = (".bat", ".cmd")  # Windows hands their arguments to a shell
_ABOUT = (
    "The command that opens a file in your editor, with {file} for the file and {line} for the "
    "line. Put a path with spaces in quotes. To change it later, use Edit, Choose the editor."
)


class Editor:
    def __init__(self, window: QWidget, background: Background) -> None:
        self._window, self._background = window, background

    def open(self, file: Path, line: int) -> None:
        if not file.is_file():
            self._background.failed.emit(InputError(f"{file} is no longer there."))
        elif command := _known_command():
            self._start(file, line, command)
        else:
            self.choose(partial(self._start, file, line))

    def choose(self, then: Callable[[str], object] | None = None) -> None:
        field = QLineEdit(_remembered() or _known_command() or "")
        field.setPlaceholderText(_COMMON_EDITORS[0])

        def apply() -> None:
            command = field.text().strip()
            _words_of(command)
            QSettings().setValue("editor", command)
            if then:
                then(command)

        verb = "Open" if then else "Remember"
        Form(self._window, "Choose the editor", _ABOUT, {"Command": field}, verb, apply)

    def _start(self, file: Path, line: int, command: str) -> None:
        program, *words = _words_of(command)
        values = {"{file}": str(file.absolute()), "{line}": str(line)}
        process = QProcess()
        process.setProgram(program)
        process.setArguments(
            [re.sub(r"\{file\}|\{line\}", lambda found: values[found[0]], word) for word in words]
        )
        if process.startDetached():
            self._background.said.emit(f"Opened {file.name} at line {line}.")
        else:
            way_out = "Pick another under Edit, Choose the editor."
            self._background.failed.emit(InputError(f"{program} cannot be started. {way_out}"))


def _remembered() -> str:
    command = QSettings().value("editor", "")
    return command if isinstance(command, str) else ""


def _known_command() -> str | None:
    """The remembered one while it works. With none remembered, the first common editor here."""
    for command in [_remembered()] if _remembered() else _COMMON_EDITORS:
        try:
            _words_of(command)
        except InputError:
            continue
        return command
    return None


def _words_of(command: str) -> list[str]:
    """The program's full path, and its arguments."""
    name, *arguments = split_words(command) or ("",)
    if not any("{file}" in word for word in arguments):
        raise InputError("Write the editor's program, and after it {file} where the file goes.")
    program = shutil.which(str(Path(name).expanduser()) if name.startswith("~/") else name)
    if program is None:
        raise InputError(f"There is no program '{name}'. Give its full path.")
    if (path := Path(program)).suffix.lower() in _BATCH_FILES:
        # That of VS Code lies in a folder beside the program that it starts.
        program = shutil.which(str(path.parent.parent / f"{path.stem}.exe"))
        if program is None:
            raise InputError(f"'{name}' is a batch file. Give the editor's .exe.")
    return [program, *arguments]
