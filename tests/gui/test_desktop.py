import sys
from collections import Counter

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAccessible, QAction
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QMenu, QWidget

from qcrmut_gui.app import report_errors_in
from qcrmut_gui.look.theme import chosen_scheme, colors
from tests.circuits import qasm
from tests.gui.user import User, entry, tip


def menu_actions(window):
    menus = window.menuBar().findChildren(QMenu)
    return [action for menu in menus for action in menu.actions() if not action.isSeparator()]


def nameless(window):
    """The controls that Tab reaches, and that a screen reader would have no name for."""
    return [
        (widget, widget.parent())
        for widget in window.findChildren(QWidget)
        if widget.isVisible()
        and widget.focusPolicy().value & Qt.FocusPolicy.TabFocus.value
        and not widget.focusProxy()
        and not QAccessible.queryAccessibleInterface(widget).text(QAccessible.Text.Name)
    ]


def unexplained(window):
    """What is disabled, with a tooltip that is not a sentence."""

    def reason(control):
        while isinstance(control, QWidget) and not control.parentWidget().isEnabled():
            control = control.parentWidget()
        return tip(control)

    buttons = [b for b in window.findChildren(QAbstractButton) if b.isVisible()]
    controls = [*menu_actions(window), *buttons]
    return [c.text() for c in controls if not c.isEnabled() and not reason(c).endswith(".")]


def test_controls_have_names_and_reasons_before_a_run(user, window, ghz_file):
    assert not nameless(window) and not unexplained(window)
    user.drop(ghz_file)
    user.more_settings()
    for keys in ("Ctrl+4", "Ctrl+1"):
        user.press(keys)
        assert not nameless(window) and not unexplained(window)
    user.click_gap(0, 0)
    assert not nameless(user.form())
    window.canvas.setAccessibleName("")
    assert [widget for widget, _ in nameless(window)] == [window.canvas]


def test_controls_have_names_and_reasons_after_a_run(user, window, campaign):
    for tabs, titles in (
        (window.inspector.tabs, ("Text", "Outcomes", "Circuits")),
        (window.tabs, ("Tests", "Plots", "Mutants")),
    ):
        for title in titles:
            user.tab(tabs, title)
            assert not nameless(window) and not unexplained(window)

    reached = set()
    for _ in range(100):
        user.press("Tab")
        reached.add(QApplication.focusWidget())
    assert {window.settings.seed, window.canvas, window.mutants.table} <= reached
    assert {window.filters.search, window.inspector.export} <= reached


def test_menus_and_shortcuts(user, window, ghz):
    keys = Counter(k.toString() for action in menu_actions(window) for k in action.shortcuts())
    assert max(keys.values()) == 1

    zoom = window.canvas.zoom()
    user.press("Ctrl+-")
    assert window.canvas.zoom() < zoom
    user.press("Ctrl+=", "Ctrl+=")
    assert window.canvas.zoom() > zoom
    user.press("Ctrl+0")
    assert window.canvas.zoom() == pytest.approx(zoom)

    user.menu("View", "Plots")
    assert window.plots.isVisible()
    user.type(window.settings.seed, "3")
    user.press("Ctrl+L")
    assert window.canvas.hasFocus()
    before = ghz.circuit
    user.press("Ctrl+Shift+R")
    user.settle()
    assert ghz.circuit is not before and ghz.settings.seed == 3

    user.press("Ctrl+O")
    assert isinstance(user.form(), QFileDialog)
    user.press("Esc")
    user.settle()
    for item, words in (("Keys", "F2"), ("About", "Qiskit")):
        user.menu("Help", item)
        assert words in user.form().text()
        user.press("Esc")
        user.settle()
    user.menu("File", "Open an example", "W state")
    user.settle()
    assert window.windowTitle().startswith("wstate.py")


def test_the_layout_and_the_theme_are_remembered(qtbot, user, window, ghz, ghz_file, open_window):
    splitter = window.workbench.splitters["work"]
    user.tab(window.tabs, "Tests")
    before, handle = splitter.sizes()[0], splitter.handle(1)
    user.drag(handle, QPoint(100, 1), QPoint(100, 41))
    height = splitter.sizes()[0]
    assert height > before
    user.more_settings()
    assert not colors(window.palette()).dark
    user.menu("View", "Theme", "Dark")
    user.until(lambda: colors(window.canvas.palette()).dark)
    window.close()

    user = User(qtbot, window := open_window())
    user.drop(ghz_file)
    user.tab(window.tabs, "Tests")
    assert window.workbench.splitters["work"].sizes()[0] == height
    assert window.settings.advanced.jobs.isVisible()
    assert chosen_scheme() == "dark"
    assert entry(entry(entry(window.menuBar(), "View").menu(), "Theme").menu(), "Dark").isChecked()
    user.menu("View", "Theme", "Follow")
    assert chosen_scheme() == "system"
    user.until(lambda: not colors(window.canvas.palette()).dark)


def test_an_error_appears_with_its_cause_and_spares_the_work(user, window, ghz, tmp_path):
    path = tmp_path / "broken.qasm"
    path.write_text(qasm(1, "h q[0];\nh q[4];"))
    before = ghz.circuit
    user.drop(path)
    assert "broken.qasm" in user.error() and "line 5" in user.error()
    assert ghz.circuit is before and not window.banner.copy.isVisible()


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_exception_does_not_close_the_window(user, window, ghz):
    faulty = QAction(window, shortcut="F9")
    faulty.triggered.connect(lambda: {}["<b>"])
    window.addAction(faulty)
    hook = sys.excepthook
    try:
        report_errors_in(window)
        user.press("F9")
    finally:
        sys.excepthook = hook
    assert user.error().startswith("KeyError: '<b>'")
    user.click("Copy details")
    assert QApplication.clipboard().text().startswith("Traceback")
    user.click_gate(0)
    assert window.isVisible() and ghz.circuit.locks
