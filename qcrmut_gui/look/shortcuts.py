"""Keeping a window's shortcuts from the text fields in it."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QWidget

_Key, _Modifier = QKeySequence.StandardKey, Qt.KeyboardModifier
_EDITING = (_Key.Copy, _Key.Paste, _Key.Cut, _Key.SelectAll, _Key.Undo, _Key.Redo)
_COMMAND = _Modifier.ControlModifier | _Modifier.MetaModifier


class MenuKeysFirst(QObject):
    """On some desktops a field claims Emacs's keys: Ctrl+E goes to its end, and Ctrl+U empties it.

    Only the widget with the focus is watched, as a filter on the application slows every event.
    """

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self._window = window
        if isinstance(app := QApplication.instance(), QApplication):
            app.focusChanged.connect(self._watch)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        claim = event.type() == QEvent.Type.ShortcutOverride
        if claim and isinstance(event, QKeyEvent) and self._is_for_a_menu(event):
            event.ignore()
            return True
        return False

    def _watch(self, old: QWidget | None, new: QWidget | None) -> None:
        if old is not None:
            old.removeEventFilter(self)
        if new is not None and new.window() is self._window:
            new.installEventFilter(self)

    def _is_for_a_menu(self, event: QKeyEvent) -> bool:
        if not event.modifiers() & _COMMAND or any(map(event.matches, _EDITING)):
            return False
        keys = QKeySequence(event.keyCombination())
        menus = self._window.menuBar().findChildren(QMenu)
        return any(keys in action.shortcuts() for menu in menus for action in menu.actions())
