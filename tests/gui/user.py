"""Drives the window with real clicks and keys."""

import html
import re

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QToolBar,
)

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier


def tip(control):
    """A tooltip as it reads."""
    return html.unescape(re.sub("<[^>]*>", "", control.toolTip()))


def entry(menu, text):
    return next(a for a in menu.actions() if a.text().replace("&", "").startswith(text))


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=40_000)

    def attend(self):
        """Give the window the keyboard back, unless a dialog has it."""
        QApplication.processEvents()
        if not any(dialog.isVisible() for dialog in self.window.findChildren(QDialog)):
            self.window.activateWindow()  # as a window manager would
            QApplication.processEvents()

    def settle(self):
        self.attend()

        def idle():
            QApplication.processEvents()  # the last job may have set a timer that starts another
            return not self.window.background.busy

        self.until(idle)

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

    def reply(self, text):
        """Answer the question on show. Returns its words."""
        question = self.dialog()
        words = question.text()
        self.click(text, question)
        self.settle()
        return words

    def pick_file(self, path, settle=True):
        dialog = self.dialog()
        self.paste(dialog.findChild(QLineEdit, "fileNameEdit"), str(path))
        if completions := QApplication.activePopupWidget():
            completions.close()
        self.accept(dialog, settle)

    def accept(self, dialog, settle=True):
        box = dialog.findChild(QDialogButtonBox)
        self.click(next(b for b in box.buttons() if box.buttonRole(b) == box.ButtonRole.AcceptRole))
        if settle:
            self.settle()

    def open(self, path):
        self.click("Open")
        self.pick_file(path)

    def save(self):
        self.click("Save", self.window.findChild(QToolBar))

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

    def press(self, *sequences):
        """Send keys to whatever has the focus, so that shortcuts apply."""
        for keys in sequences:
            QApplication.processEvents()
            QTest.keySequence(QApplication.activePopupWidget() or QApplication.focusWidget(), keys)

    def write(self, text):
        QTest.keyClicks(QApplication.focusWidget(), text)

    def form(self):
        """The open dialog, once it has the keyboard."""
        dialog = self.dialog()
        self.until(dialog.isActiveWindow)
        return dialog

    def answer(self, *texts):
        """Type into the open form's fields in turn, and press Return."""
        self.form()
        for number, text in enumerate(texts):
            self.press(*["Tab"] * bool(number))
            self.write(text)
        self.press("Return")
        self.settle()
        self.attend()  # a form may close only once its answer has proved good
        self.until(QApplication.focusWidget)

    def pick(self, *texts):
        """Click through the menu that is open."""
        for text in texts:
            menu = QApplication.activePopupWidget()
            action = entry(menu, text)
            assert action.isEnabled()
            QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
            if action.menu():
                self.until(action.menu().isVisible)

    def menu(self, title, *texts):
        bar = self.window.menuBar()
        QTest.mouseClick(bar, LEFT, pos=bar.actionGeometry(entry(bar, title)).center())
        self.pick(*texts)
        self.settle()  # the offscreen platform leaves the closed menu as the active window

    def pick_under(self, button, text):
        """A button's menu blocks the click that opens it, so the choice is queued first."""

        def choose():
            try:
                self.pick(text)
            finally:
                button.menu().close()

        QTimer.singleShot(0, choose)
        self.click(button)

    def tab(self, tabs, title):
        bar = tabs.tabBar()
        number = [bar.tabText(at) for at in range(bar.count())].index(title)
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(number).center())
        self.settle()

    def drop(self, url, settle=True):
        """Returns whether the window took it."""
        data = QMimeData()
        data.setUrls([QUrl(url) if isinstance(url, str) else QUrl.fromLocalFile(url)])
        point, details = QPointF(300, 300), (Qt.DropAction.CopyAction, data, LEFT, PLAIN)
        try:
            entering = QDragEnterEvent(point, *details)
        except TypeError:  # older PySide6
            entering = QDragEnterEvent(point.toPoint(), *details)
        QApplication.sendEvent(self.window, entering)
        if entering.isAccepted():
            QApplication.sendEvent(self.window, QDropEvent(point, *details))
            if settle:
                self.settle()
        return entering.isAccepted()

    def drag(self, widget, start, end):
        QTest.mousePress(widget, LEFT, pos=start)
        QTest.mouseMove(widget, end)
        QTest.mouseRelease(widget, LEFT, pos=end)

    def click_gap(self, gap, qubit):
        canvas = self.window.canvas
        QTest.mouseClick(canvas.viewport(), LEFT, pos=canvas.point_of_gap(gap, qubit))

    def more_settings(self):
        advanced = self.window.settings.advanced
        if not advanced.jobs.isVisible():
            self.click(advanced.fold)
        return advanced

    def set_budget(self, mutants):
        """With one worker, since each costs a second to start."""
        self.type(self.more_settings().jobs, "1")
        self.choose(self.window.settings.budget, "A number")
        self.type(self.window.settings.mutants, str(mutants))

    def listed(self):
        self.settle()
        model = self.window.mutants.model
        return [model.mutant(line) for line in range(model.rowCount())]

    def error(self):
        banner = self.window.banner
        self.until(lambda: banner.isVisible() and banner.heading.text() != "Note")
        return banner.message.text()
