"""Controls that each show and edit one field of the document's settings."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtWidgets import QCheckBox, QLineEdit

from qcrmut_engine import InputError
from qcrmut_gui.document.document import Document
from qcrmut_gui.document.project import Project
from qcrmut_gui.look.widgets import ComboBox, allow, tooltip

SettingsOwner = Document | Project


class TextField(QLineEdit):
    """Applies what is typed at once. Text that is no value stays, and blocks Run."""

    def __init__(
        self,
        document: SettingsOwner,
        field: str,
        title: str,
        parse: Callable[[str], Any],
        show: Callable[[Any], str] = str,
        *,
        empty: str = "",
        when_empty: object = None,
        tip: str = "",
    ) -> None:
        """`empty` says what no text means, for a field that may be `when_empty`."""
        super().__init__(placeholderText=empty)
        self._document, self._field, self._title = document, field, title
        self._parse, self._show, self._when_empty = parse, show, when_empty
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
            is_empty = not text and self.placeholderText()
            self._shown = self._when_empty if is_empty else self._parse(text)
            self._document.set_settings(
                f"Change {self._title.lower()}", typed=True, **{self._field: self._shown}
            )
        except InputError as error:
            self._shown = before
            self._document.set_typo(self._field, f"{self._title}: {error}")
        else:
            self._document.set_typo(self._field, None)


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
