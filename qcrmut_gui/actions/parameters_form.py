"""The form for a file's values. It checks in place, and stays open while they are tried."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QWidget

from qcrmut_engine import InputError, ParametersNeeded
from qcrmut_engine.frontend.parsing import ValuesRefused, listed, parse_angle
from qcrmut_engine.frontend.wording import plural
from qcrmut_gui.actions.pasted_values import read_pasted
from qcrmut_gui.actions.value_fields import ValueFields
from qcrmut_gui.look.typed_numbers import parse_whole
from qcrmut_gui.look.widgets import STRETCH, Label, as_widget, button, column, row

_TO_CHANGE = "The circuit is built again with these values."
_PASTE_TIP = "A list, a NumPy printout, a spreadsheet's row or column, or lines of name=value"
_MOST_LETTERS = 500  # of a message, which may quote a whole clipboard


class ParametersForm(QDialog):
    """After `submitted`, it waits to be told to `finish`, to `ask_for` more, or to `refuse`."""

    submitted = Signal(object)

    def __init__(self, parent: QWidget, given: Mapping[str, str], angles: Collection[str]) -> None:
        super().__init__(parent.window())
        self.setWindowTitle("Parameters")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(460)
        self.loading = False
        self._required: set[str] = set()  # any other may be emptied, to leave it out
        self.words = Label(_TO_CHANGE, wrap=True)
        self.fields = ValueFields()
        self.fields.pasted.connect(lambda name: self._try(partial(self._paste, name)))
        self.message = Label(wrap=True)
        self.message.hide()
        self.common, self.seed = QLineEdit("pi/4"), QLineEdit("1")
        self._filling = self._filling_row()
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        confirm = self._buttons.addButton("Open", QDialogButtonBox.ButtonRole.AcceptRole)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        parts = self.words, self.fields, self._filling, self.message, self._buttons
        layout = column(*parts, margin=14, spacing=10)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        confirm.setDefault(True)  # only once it is in the dialog, or Return would press Cancel
        self._list(list(given), angles)
        self.fields.fill(given)
        self.fields.go_to(next(iter(given), ""))

    def accept(self) -> None:
        # Return in one of these two fields means the button beside it.
        beside = {self.common: self._fill_all, self.seed: self._fill_at_random}
        self._try(next((act for box, act in beside.items() if box.hasFocus()), self._submit))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):  # while a button has the focus
            self._try(self._paste)
        else:
            super().keyPressEvent(event)

    def finish(self) -> None:
        super().accept()

    def ask_for(self, needed: ParametersNeeded, angles: Collection[str]) -> None:
        self.loading = False
        self._required.update(needed.names)
        self.words.setText(str(needed))
        self._say(None)
        self._list(list(dict.fromkeys([*self.fields.boxes, *needed.names])), angles)
        self.fields.go_to(needed.names[0])

    def refuse(self, error: Exception) -> None:
        """Loading failed with the values that were submitted."""
        self.loading = False
        names = error.names if isinstance(error, ValuesRefused) else self._suspects(str(error))
        if isinstance(error, ValuesRefused) and error.unknown:
            self._list([n for n in self.fields.boxes if n not in names], self.fields.angles)
            self.fields.go_to(next(iter(self.fields.boxes), ""))
            self.words.setText(_TO_CHANGE)
            gone = f"The circuit no longer takes {listed(list(names))}."
            self._say(f"{gone} Press Open to go on with the other values.", "warning")
        else:
            self.fields.mark(dict.fromkeys(names, str(error)))
            self._say(str(error), "error")

    def _filling_row(self) -> QWidget:
        for box, name in ((self.common, "Value for every angle"), (self.seed, "Seed")):
            box.setAccessibleName(name)
            box.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 9)
        fill, draw, paste = buttons = [
            button(text, partial(self._try, act), tip)
            for text, act, tip in (
                ("Fill all", self._fill_all, "Give every angle this value"),
                ("Random", self._fill_at_random, "Draw every angle from 0 to 2π, with this seed"),
                ("Paste", self._paste, _PASTE_TIP),
            )
        ]
        for each in buttons:
            each.setAutoDefault(False)
        same, seeded = (Label("Angle"), self.common, fill), (Label("Seed"), self.seed, draw)
        return as_widget(row(*same, STRETCH, *seeded, STRETCH, paste))

    def _list(self, names: list[str], angles: Collection[str]) -> None:
        self.fields.show_names(names, angles)
        self._filling.setVisible(len(self.fields.angles) > 1)
        self.adjustSize()

    def _say(self, text: str | None, tone: str = "muted") -> None:
        if text and len(text) > _MOST_LETTERS:
            text = f"{text[: _MOST_LETTERS // 2]} … {text[-_MOST_LETTERS // 2 :]}"
        self.message.say(text, tone)
        wanted = min(self.heightForWidth(self.width()), self.screen().availableSize().height())
        self.resize(self.width(), max(self.height(), wanted))

    def _try(self, act: Callable[[], None]) -> None:
        try:
            act()
        except InputError as error:
            self._say(str(error), "error")

    def _submit(self) -> None:
        values = self.fields.values()
        faults = {name: why for name, text in values.items() if (why := self._fault(name, text))}
        self.fields.mark(faults)
        if faults:
            first, *others = faults.values()
            raise InputError(f"{first} {len(others):,} more to mend." if others else first)
        self.loading = True
        self._say("Opening…")
        self.submitted.emit({name: text for name, text in values.items() if text})

    def _fault(self, name: str, text: str) -> str | None:
        if not text:
            return f"{name} has no value. Type one." if name in self._required else None
        try:
            if name in self.fields.angles:
                parse_angle(text)
        except InputError as error:
            return f"For {name}, {error}"
        return None

    def _suspects(self, message: str) -> tuple[str, ...]:
        """Where the user's own code failed: the values that it names, or else all that it read."""
        values = self.fields.values()
        read = [name for name in values if name not in self.fields.angles]
        words = set(re.findall(r"\w+", message))
        quoted = [name for name in read if f"'{values[name]}'" in message]
        return tuple(quoted or [name for name in read if name in words] or read)

    def _fill_all(self) -> None:
        parse_angle(text := self.common.text().strip())
        self._fill(dict.fromkeys(self.fields.angles, text), f"with {text}")

    def _fill_at_random(self) -> None:
        seed, names = parse_whole(self.seed.text().strip()), self.fields.angles
        drawn = np.random.default_rng(seed).uniform(0, math.tau, len(names))
        values = {name: f"{angle:.6f}" for name, angle in zip(names, drawn, strict=True)}
        self._fill(values, f"at random, with seed {seed}")

    def _paste(self, start: str | None = None) -> None:
        text = QGuiApplication.clipboard().text()
        values = read_pasted(text, list(self.fields.boxes), self.fields.angles, start)
        self._fill(values, f"from the clipboard: {listed(list(values))}")

    def _fill(self, values: Mapping[str, str], how: str) -> None:
        self.fields.fill(values)
        self._say(f"Filled {plural(len(values), 'value')} {how}.")
        self.fields.go_to(next(iter(values)))
