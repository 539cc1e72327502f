import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QHelpEvent, QTextDocumentFragment, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip
from qiskit import QuantumCircuit

from qcrmut_engine import Circuit, placeholder
from qcrmut_engine.frontend.heat import Heat, Mark

Key = Qt.Key
LEFT = Qt.MouseButton.LeftButton
PLAIN, SHIFT = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier


def record(signal):
    seen = []
    signal.connect(lambda *values: seen.append(values[0] if len(values) == 1 else values))
    return seen


def click(view, point, modifier=PLAIN):
    QTest.mouseClick(view.viewport(), LEFT, modifier, point)


def drag(view, start, end, button=LEFT):
    QTest.mousePress(view.viewport(), button, PLAIN, start)
    QTest.mouseMove(view.viewport(), end)
    QTest.mouseRelease(view.viewport(), button, PLAIN, end)


def press(view, *keys):
    for key in keys:
        QTest.keyClick(view, key)


def wheel(view, point, modifier=PLAIN, turn=120):
    at, none = QPointF(point), Qt.MouseButton.NoButton
    phase = Qt.ScrollPhase.NoScrollPhase
    event = QWheelEvent(at, at, QPoint(), QPoint(0, turn), none, modifier, phase, False)
    QApplication.sendEvent(view.viewport(), event)


def tooltip(view, point):
    event = QHelpEvent(QEvent.Type.ToolTip, point, view.viewport().mapToGlobal(point))
    QApplication.sendEvent(view.viewport(), event)
    text = QTextDocumentFragment.fromHtml(QToolTip.text()).toPlainText()
    QToolTip.hideText()
    return text.splitlines()


def test_a_click_activates_each_instruction(view):
    seen = record(view.activated)
    for position in range(4):
        click(view, view.point_of(position))
    click(view, QPoint(2, 2))
    assert seen == [0, 1, 2, 3]


def test_locking_a_gate_leaves_it_under_the_mouse(view, chain):
    points = [view.point_of(position) for position in range(4)]
    click(view, points[1])
    view.set_circuit(chain.lock(1), keep_view=True)
    assert [view.point_of(position) for position in range(4)] == points
    assert view.current_position() == 1


def test_gaps_are_at_the_start_and_on_the_wires_of_the_gate_before(view):
    seen = record(view.gap_activated)
    for gap, qubit in [(0, 2), (2, 0), (2, 1), (2, 2), (4, 2)]:
        click(view, view.point_of_gap(gap, qubit))
    assert seen == [(0, 2), (2, 0), (2, 1), (4, 2)]


def test_shift_clicks_ask_for_a_group_when_shift_is_released(view):
    groups, activated = record(view.group_requested), record(view.activated)
    QTest.keyPress(view, Key.Key_Shift)
    for position in (2, 0, 1, 0):
        click(view, view.point_of(position), SHIFT)
    assert (view.selected_positions(), groups) == ([1, 2], [])
    QTest.keyRelease(view, Key.Key_Shift)
    assert (groups, activated) == ([[1, 2]], [])


def test_one_selected_gate_waits_for_enter_and_escape_clears(view):
    groups, changes = record(view.group_requested), record(view.selection_changed)
    click(view, view.point_of(3), SHIFT)
    QTest.keyRelease(view, Key.Key_Shift)
    assert groups == []
    press(view, Key.Key_Return, Key.Key_Escape)
    assert (groups, view.selected_positions(), len(changes)) == ([[3]], [], 2)


def test_a_rubber_band_asks_for_a_group_unless_it_is_empty(view):
    groups = record(view.group_requested)
    drag(view, QPoint(2, 2), QPoint(30, 30))
    drag(view, view.point_of(1) - QPoint(30, 30), view.point_of(2) + QPoint(10, 30))
    assert groups == [[1, 2]]


def test_the_keyboard_moves_activates_and_describes(view):
    seen, gaps = record(view.activated), record(view.gap_activated)
    press(view, Key.Key_Home, Key.Key_Space, Key.Key_Right, Key.Key_Return)
    press(view, Key.Key_Down, Key.Key_Space, Key.Key_End, Key.Key_Right, Key.Key_Insert)
    assert (seen, gaps) == ([0, 1, 2], [(4, 2)])
    assert view.accessibleDescription().startswith("t on q[2]. Position 3")


def test_shift_and_arrows_select(view):
    groups = record(view.group_requested)
    press(view, Key.Key_Home)
    QTest.keyClick(view, Key.Key_Right, SHIFT)
    assert groups == [[0, 1]]


def test_the_keyboard_reaches_every_gap_of_a_heat_map(view):
    view.set_heat({})
    seen = record(view.gap_activated)
    press(view, Key.Key_Home, Key.Key_Left, Key.Key_Space)
    for _ in range(4):
        press(view, Key.Key_Right, Key.Key_Right, Key.Key_Space)
    assert [gap for gap, _ in seen] == [0, 1, 2, 3, 4]
    assert (view.current_position(), view.current_gap()) == (None, 4)


def test_menus_name_the_place(view):
    seen = record(view.menu_requested)
    for point in (view.point_of(1), view.point_of_gap(1, 0), QPoint(2, 2)):
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, view.mapToGlobal(point))
        QApplication.sendEvent(view.viewport(), event)
    press(view, Key.Key_End, Key.Key_Menu)
    assert [each[:2] for each in seen] == [(1, None), (None, 1), (None, None), (3, None)]


def test_tooltips_say_what_where_and_what_a_click_does(view):
    assert tooltip(view, view.point_of(1)) == [
        "cx on q[0], q[1]",
        "Position 1, source line 12",
        "Mutable",
        "Click to make it a placeholder",
    ]
    view.set_heat({Mark(2, 1): Heat(3, 12)})
    view.set_action_hint("Click to filter")
    lines = tooltip(view, view.point_of_gap(2, 1))
    assert lines[-2:] == ["3 of 12 mutants survived (25%)", "Click to filter"]


def test_a_name_is_never_read_as_markup(view):
    circuit = QuantumCircuit(1)
    circuit.append(placeholder([0], "<i>a&b</i>"))
    view.set_circuit(Circuit.from_qiskit(circuit))
    assert tooltip(view, view.point_of(0))[0] == "<i>a&b</i> on q[0]"


def test_hover_heat_mark_and_focus_are_each_visible(view):
    pictures = [view.grab().toImage()]
    for change in (
        lambda: QTest.mouseMove(view.windowHandle(), view.point_of_gap(1, 0)),
        lambda: view.set_heat({Mark(0): Heat(1, 2), Mark(99): Heat(1, 1), Mark(0, 0): Heat(0, 5)}),
        lambda: view.set_heat({Mark(0, 2): Heat(12_000, 12_000)}),
        lambda: view.set_heat({Mark(0, 1): Heat(12_000, 12_000)}),
        lambda: view.mark_mutant([Mark(2, 0), Mark(0, 2)]),
        lambda: view.set_marked(Mark(1)),
        lambda: press(view, Key.Key_End),
    ):
        change()
        assert view.grab().toImage() != pictures[-1]
        pictures.append(view.grab().toImage())


def test_a_long_circuit_pans_zooms_and_scrolls_to_a_gate(view, long_circuit):
    view.set_circuit(long_circuit)
    zooms, seen = record(view.zoom_changed), record(view.activated)
    view.mark_mutant([Mark(400)])
    view.reveal_mutant()
    point = view.point_of(400)
    click(view, point)
    wheel(view, point, Qt.KeyboardModifier.ControlModifier)
    assert (seen, zooms) == ([400], [1.25])
    assert abs(view.point_of(400).x() - point.x()) <= 2
    point = view.point_of(400)
    wheel(view, point)
    drag(view, QPoint(300, 20), QPoint(330, 20), Qt.MouseButton.MiddleButton)
    assert view.point_of(400) == point + QPoint(150, 0)


def test_a_gate_under_the_names_of_the_wires_cannot_be_clicked(view, long_circuit):
    view.set_circuit(long_circuit)
    seen = record(view.activated)
    view.horizontalScrollBar().setValue(view.point_of(50).x() - 20)
    click(view, view.point_of(50))
    assert seen == []
    view.mark_mutant([Mark(50)])
    view.reveal_mutant()
    click(view, view.point_of(50))
    assert seen == [50]


def test_fit_shows_everything(view):
    view.zoom_in()
    view.zoom_in()
    view.fit()
    assert not view.horizontalScrollBar().maximum()
    view.reset_zoom()
    view.zoom_out()
    assert view.zoom() == pytest.approx(0.8)


@pytest.mark.parametrize("qubits", [0, 1])
def test_no_circuit_and_no_gates_take_any_key(view, qubits):
    view.set_circuit(Circuit.from_qiskit(QuantumCircuit(1)) if qubits else None)
    seen = record(view.gap_activated)
    press(view, Key.Key_End, Key.Key_Right, Key.Key_Left, Key.Key_Down, Key.Key_Space, Key.Key_Menu)
    drag(view, QPoint(2, 2), QPoint(800, 300))
    view.fit()
    view.grab()
    assert seen == [(0, 0)] * qubits
