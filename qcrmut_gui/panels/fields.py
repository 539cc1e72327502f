"""Controls that each show and edit one field of the document's settings."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit

from qcrmut_engine import InputError
from qcrmut_engine.frontend.parsing import parse_numbers
from qcrmut_gui.document import Document
from qcrmut_gui.widgets import allow, tooltip


def parse_whole(text: str) -> int:
    digits = re.sub(r"(?<=\d)[, ](?=\d{3}(?!\d))", "", text)  # 1,000 but not 2,5
    if not digits.isdecimal() or len(digits) > 15:
        raise InputError(f"'{text}' is not a whole number. Write one such as 500.")
    return int(digits)


def parse_decimal(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"'{text}' is not a number. Write one such as 0.05.") from None


def parse_percent(text: str) -> float:
    return parse_decimal(text.removesuffix("%"))


def optional_numbers(field: QLineEdit) -> tuple[int, ...] | None:
    return parse_numbers(field.text()) if field.text().strip() else None


class TextField(QLineEdit):
    """Applies what is typed at once. Text that is no value stays, and blocks Run."""

    def __init__(
        self,
        document: Document,
        field: str,
        title: str,
        parse: Callable[[str], Any],
        show: Callable[[Any], str] = str,
        *,
        empty: str = "",
        tip: str = "",
    ) -> None:
        """`empty` says what no text means, for a field that may be None."""
        super().__init__(placeholderText=empty)
        self._document, self._field, self._title = document, field, title
        self._parse, self._show = parse, show
        self._shown: Any = object()
        self.setAccessibleName(title)
        self.setToolTip(tooltip(tip))
        self.textEdited.connect(self._apply)
        document.changed.connect(self._follow)
        document.opened.connect(self.reset)
        self._follow()

    def reset(self) -> None:
        self._shown = value = getattr(self._document.settings, self._field)
        self.setText("" if value is None else self._show(value))
        self.setCursorPosition(0)
        self._document.set_typo(self._field, None)

    def allow(self, why_not: str | None, tip: str) -> None:
        drop_typo = why_not and self.isEnabled()  # in a disabled field it could never be mended
        allow(self, why_not, tip)
        if drop_typo:
            self.reset()

    def _follow(self) -> None:
        if getattr(self._document.settings, self._field) != self._shown:
            self.reset()

    def _apply(self, text: str) -> None:
        before, text = self._shown, text.strip()
        try:
            self._shown = self._parse(text) if text or not self.placeholderText() else None
            self._document.set_settings(
                f"Change {self._title.lower()}", typed=True, **{self._field: self._shown}
            )
        except InputError as error:
            self._shown = before
            self._document.set_typo(self._field, f"{self._title}: {error}")
        else:
            self._document.set_typo(self._field, None)


class ComboBox(QComboBox):
    """Takes the wheel only with the focus, so that scrolling a panel changes no setting."""

    def __init__(self, name: str, choices: Mapping[Any, str] | None = None) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        for value, text in (choices or {}).items():
            self.addItem(text, value)

    def choose(self, value: object) -> None:
        self.setCurrentIndex(
            next((at for at in range(self.count()) if self.itemData(at) == value), 0)
        )

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 700))
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


def choice_field(document: Document, field: str, title: str, tips: Mapping[str, str]) -> ComboBox:
    box = ComboBox(title, {name: name for name in tips})
    box.setToolTip(tooltip("\n".join(f"{name}: {tip}" for name, tip in tips.items())))
    box.activated.connect(
        lambda: document.set_settings(f"Change {title.lower()}", **{field: box.currentData()})
    )
    document.changed.connect(lambda: box.choose(getattr(document.settings, field)))
    return box


def check_field(document: Document, field: str, title: str, tip: str) -> QCheckBox:
    box = QCheckBox(title)
    box.setToolTip(tooltip(tip))
    box.clicked.connect(lambda on: document.set_settings(f"Change {title.lower()}", **{field: on}))
    document.changed.connect(lambda: box.setChecked(getattr(document.settings, field)))
    return box
