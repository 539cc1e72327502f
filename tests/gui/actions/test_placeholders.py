from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.circuits import qasm
from tests.gui.user import SHIFT


def locks(document):
    return {lock.name: lock.positions for lock in document.circuit.locks}


def shift_click(user, *positions):
    for position in positions:
        user.click_gate(position, SHIFT)
    QTest.keyRelease(user.window.canvas, Qt.Key.Key_Shift)


def right_click(user, position):
    viewport, point = user.window.canvas.viewport(), user.window.canvas.point_of(position)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, viewport.mapToGlobal(point))
    QApplication.sendEvent(viewport, event)


def test_shift_clicks_group_gates_and_the_toolbar_undoes_it(user, window, ghz):
    shift_click(user, 0, 1)
    user.answer("prepare")
    assert locks(ghz) == {"prepare": (0, 1)}
    assert "1 of 2 gates mutable" in window.circuit.title.text()
    user.click("Undo")
    assert locks(ghz) == {}
    user.click("Redo")
    assert locks(ghz) == {"prepare": (0, 1)}
    user.menu("Edit", "Release all")
    assert locks(ghz) == {}


def test_a_rubber_band_groups_gates_with_a_placeholder_among_them(user, window, ghz):
    user.click_gate(1)
    canvas, margin = window.canvas, QPoint(8, 8)
    user.drag(canvas.viewport(), canvas.point_of(1) - margin, canvas.point_of(2) + margin)
    user.answer()
    assert locks(ghz) == {"block": (1, 2)}


def test_a_group_is_refused_with_the_gate_that_runs_between(user, window, ghz, ghz_file):
    ghz_file.write_text(qasm(1, "h q[0];\nt q[0];\nx q[0];"))
    user.drop(ghz_file)
    shift_click(user, 0, 2)
    assert "at position 1 runs between them" in user.error()
    assert locks(ghz) == {}
    user.click(window.banner.dismiss)
    assert not window.banner.isVisible()

    user.click_gap(1, 0)
    user.answer("hole")
    shift_click(user, 0, 1, 2)
    assert "'hole' is empty" in user.error()
    assert "Select it too" not in user.error()


def test_an_empty_placeholder_is_added_renamed_and_filled(user, window, ghz, tmp_path):
    user.click_gap(1, 0)
    form = user.form()
    user.answer("oracle", "0,7")
    assert "between 0 and 2" in form.problem.text()
    user.press("Ctrl+A")
    user.answer("0,1")
    made = ghz.circuit.body[1]
    assert (made.name, made.qubits, made.contents) == ("oracle", (0, 1), ())

    right_click(user, 1)
    user.pick("Rename")
    form = user.form()
    user.answer("cx")
    assert "is a gate's name" in form.problem.text()
    user.press("Ctrl+A")
    user.answer("f")
    assert list(locks(ghz)) == ["f"]

    for name, width in (("wide", 3), ("flip", 2)):
        path = tmp_path / f"{name}.qasm"
        path.write_text(qasm(width, "x q[0];"))
        right_click(user, 1)
        user.pick("Fillings")
        user.pick_file(path)
        if name == "wide":
            assert "Make them the same size" in user.error()
    assert list(ghz.circuit.fillings) == ["flip"]
    assert {test.filling for test in window.suite.model.tests} == {"flip"}
    user.click("Undo")
    assert not ghz.circuit.fillings


def test_every_edit_can_be_made_by_keyboard(user, window, ghz, tmp_path):
    user.press("Home", "Space")
    assert list(locks(ghz).values()) == [(0,)]
    user.press("Space")
    assert locks(ghz) == {}

    user.press("Shift+Right")
    user.answer("pair")
    assert locks(ghz) == {"pair": (0, 1)}
    user.press("Home", "F2")
    user.answer("bell")
    user.press("End", "Ins")
    user.answer("last", "2")
    assert [item.name for item in ghz.circuit.body] == ["bell", "cx", "last"]

    path = tmp_path / "flip.qasm"
    path.write_text(qasm(1, "x q[0];"))
    user.press("End", "Shift+F10", "F")
    user.pick_file(path)
    assert list(ghz.circuit.fillings["flip"]) == ["last"]

    user.until(window.canvas.hasFocus)
    user.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert locks(ghz) == {"pair": (0, 1)}
    user.press("Ctrl+Shift+Z")
    assert list(locks(ghz)) == ["bell"]
    user.press("Ctrl+Y")
    assert list(locks(ghz)) == ["bell", "last"]


def test_a_gate_whose_default_name_is_taken_still_becomes_a_placeholder(user, ghz):
    user.click_gate(0)
    user.press("F2")
    user.answer(ghz.circuit.with_locks(()).lock(1).locks[0].name)
    user.click_gate(1)
    assert list(locks(ghz).values()) == [(0,), (1,)]


def test_a_reload_closes_a_form_that_was_opened_for_the_old_gates(user, ghz, ghz_file):
    shift_click(user, 1, 2)
    with user.qtbot.waitSignal(user.form().rejected, timeout=60_000):
        ghz_file.write_text(qasm(3, "x q[0];"))
    assert locks(ghz) == {}
