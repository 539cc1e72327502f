"""Drives the window with real clicks and keys."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QDialogButtonBox, QLineEdit

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    def settle(self):
        QApplication.processEvents()
        if not any(dialog.isVisible() for dialog in self.window.findChildren(QDialog)):
            self.window.activateWindow()  # as a window manager would
        self.until(lambda: not self.window.background.busy)

    def click(self, target, inside=None):
        """Click a widget, or the visible button whose text starts like this."""
        if isinstance(target, str):
            buttons = (inside or self.window).findChildren(QAbstractButton)
            target = next(
                b for b in buttons if b.isVisible() and b.text().replace("&", "").startswith(target)
            )
        assert target.isVisible() and target.isEnabled()
        QTest.mouseClick(target, LEFT, pos=QPoint(8, target.height() // 2))

    def type(self, field, text):
        field.setFocus()
        QTest.keySequence(field, "Ctrl+A")
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, text)

    def paste(self, field, text):
        QApplication.clipboard().setText(text)
        self.type(field, "")
        QTest.keySequence(field, "Ctrl+V")

    def choose(self, box, text):
        line = box.findText(text, Qt.MatchFlag.MatchStartsWith)
        assert line >= 0
        while (at := box.currentIndex()) != line:
            QTest.keyClick(box, Qt.Key.Key_Down if at < line else Qt.Key.Key_Up)
            assert box.currentIndex() != at

    def dialog(self):
        def shown():
            return [d for d in self.window.findChildren(QDialog) if d.isVisible()]

        self.until(shown)
        return shown()[-1]

    def pick_file(self, path):
        dialog = self.dialog()
        self.paste(dialog.findChild(QLineEdit, "fileNameEdit"), str(path))
        if completions := QApplication.activePopupWidget():
            completions.close()
        self.accept(dialog)

    def accept(self, dialog):
        box = dialog.findChild(QDialogButtonBox)
        self.click(next(b for b in box.buttons() if box.buttonRole(b) == box.ButtonRole.AcceptRole))
        self.settle()

    def open(self, path):
        self.click("Open")
        self.pick_file(path)

    def run(self):
        self.click("Run")
        self.settle()

    def click_gate(self, position, modifier=PLAIN):
        canvas = self.window.canvas
        QTest.mouseClick(canvas.viewport(), LEFT, modifier, canvas.point_of(position))

    def click_line(self, table, line, column=0, modifier=PLAIN):
        index = table.model().index(line, column)
        table.scrollTo(index)
        QTest.mouseClick(table.viewport(), LEFT, modifier, table.visualRect(index).center())
