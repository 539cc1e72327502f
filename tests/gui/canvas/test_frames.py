from itertools import combinations

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from qiskit import QuantumCircuit

from qcrmut_engine import Circuit, Mutation
from qcrmut_engine.frontend.heat import Heat, Mark
from qcrmut_gui.canvas import DiffView
from tests.gui.canvas.test_circuit_view import SHIFT, click, drag, press, record, tooltip

Key = Qt.Key


@pytest.fixture
def nested(view):
    """0 h, 1 measure, 2 for (5 rx, 6 if (8 x, 9 measure) else (11 h)), 3 while ()."""
    circuit = QuantumCircuit(3, 2)
    circuit.h(0)
    circuit.measure(0, 0)
    with circuit.for_loop(range(1, 4)) as counter:
        circuit.rx(counter, 1)
        with circuit.if_test((circuit.clbits[0], 1)) as otherwise:
            circuit.x(1)
            circuit.measure(1, 1)
        with otherwise:
            circuit.h(1)
    circuit.while_loop((circuit.clbits[1], 1), QuantumCircuit(1), [1], [])
    wrapped = Circuit.from_qiskit(circuit)
    view.set_circuit(wrapped)
    return wrapped


def test_every_gate_label_and_gap_takes_its_own_click(view, nested):
    gates, gaps = record(view.activated), record(view.gap_activated)
    for position in nested.numbering.instructions:
        click(view, view.point_of(position))
    for gap in range(5, len(nested.numbering)):
        click(view, view.point_of_gap(gap, 1))
    assert gates == list(nested.numbering.instructions)
    assert gaps == [(gap, 1) for gap in range(5, 14)]


def test_frames_hold_their_gates_clear_of_their_labels(view, nested):
    diagram = view.diagram
    for placed in diagram.body:
        assert diagram.rect.contains(diagram.bounds(placed))
        for owner in placed.owners:
            assert diagram.bounds(owner).contains(diagram.bounds(placed))
            assert not diagram.target_rect(owner).intersects(diagram.bounds(placed))
    assert (diagram.at[5].symbol.caption, diagram.at[6].symbol.labels) == (
        "i",
        ("if c[0] = 1", "else"),
    )


def test_tooltips_and_descriptions_say_which_block(view, nested):
    assert tooltip(view, view.point_of(11))[2:5] == [
        "Inside: else of if c[0] = 1",
        "Inside: for i in 1…3",
        "Mutable",
    ]
    assert tooltip(view, view.point_of(6))[-3:-1] == ["Runs: x, measure", "Else: h"]
    click(view, view.point_of_gap(8, 1))
    assert view.accessibleDescription().startswith("Gap 8. At the start, on q[1]. Inside: if c[0]")


def test_the_arrows_go_through_frames_and_into_an_empty_block(view, nested):
    def walk(key, steps):
        for _ in range(steps):
            press(view, key)
            yield view.current_position()

    press(view, Key.Key_Home)
    assert list(walk(Key.Key_Right, 9)) == [1, 2, 5, 6, 8, 9, 11, 3, None]
    assert view.current_gap() == 13
    assert list(walk(Key.Key_Left, 7)) == [3, 11, 9, 8, 6, 5, 2]


def test_the_arrows_reach_every_gap_of_a_heat_map(view, nested):
    view.set_heat({Mark(8): Heat(1, 2), Mark(8, 1): Heat(1, 1), Mark(13, 1): Heat(2, 3)})
    view.set_marked(Mark(13, 1))
    press(view, Key.Key_Home)
    reached = set()
    for _ in range(25):
        press(view, Key.Key_Right)
        reached.add(view.current_gap())
    assert reached == {None, *range(1, 14)}
    view.grab()


def test_a_drag_selects_within_a_block_or_the_frames_that_it_crosses(view, nested):
    groups, margin = record(view.group_requested), QPoint(5, 5)
    for first, last in [(8, 9), (9, 11), (5, 8)]:
        drag(view, view.point_of(first) - margin, view.point_of(last) + margin)
    assert groups == [[8, 9], [6], [5, 6]]


def test_a_selected_frame_stands_for_what_it_holds(view, nested):
    for position in (1, 2, 8):
        click(view, view.point_of(position), SHIFT)
    assert view.selected_positions() == [1, 2]
    view.clear_selection()
    QTest.keyClick(view, Key.Key_Home, SHIFT)
    assert view.selected_positions() == [0, 1, 2]


def test_a_locked_frame_stays_in_place_and_takes_the_clicks_on_its_gates(view, nested):
    seen, label, gate = record(view.activated), view.point_of(2), view.point_of(8)
    view.set_circuit(nested.lock(2), keep_view=True)
    click(view, gate)
    assert (view.point_of(2), seen) == (label, [2])
    assert tooltip(view, gate)[0].startswith("locked for i in 1…3")


def test_ifs_with_one_condition_stack_unless_they_share_a_qubit(view):
    circuit = QuantumCircuit(4, 2)
    circuit.measure(3, 0)
    for value, qubit in [(1, 0), (1, 1), (1, 2), (1, 0), (2, 1)]:
        with circuit.if_test((circuit.cregs[0], value)):
            circuit.x(qubit)
    view.set_circuit(Circuit.from_qiskit(circuit))
    frames = [view.diagram.at[position] for position in range(1, 6)]
    xs = [frame.x for frame in frames]
    assert xs[0] == xs[1] == xs[2] < xs[3] < xs[4]
    bounds = map(view.diagram.bounds, frames)
    assert not any(one.intersects(other) for one, other in combinations(bounds, 2))


@pytest.mark.parametrize(
    ("mutation", "owners"),
    [
        (Mutation("insert", 8, "ccx", (0, 1, 2)), [2, 6]),
        (Mutation("insert", 12, "x", (2,)), [2, 6]),
        (Mutation("insert", 13, "x", (0,)), [3]),
        (Mutation("insert", 3, "x", (0,)), []),
        (Mutation("name", 5, "ry", (1,)), [2]),
        (Mutation("delete", 11, "h", (1,)), [2, 6]),
        (Mutation("insert-measurement", 9, "measure", (2,)), [2, 6]),
        (Mutation("delete-measurement", 9, "measure", (1,)), [2, 6]),
    ],
)
def test_the_diff_shows_a_change_inside_its_frames(qtbot, nested, mutation, owners):
    diff, context = DiffView(), mutation.context(nested)
    qtbot.addWidget(diff)
    diff.show_change(context, mutation.position, mutation.removes, mutation.added(context))
    before, after = diff.original.diagram, diff.mutant.diagram
    assert [each.x for each in before.body] == [each.x for each in after.body]
    changed = after.at[diff.mutant.change.position]
    assert [owner.position for owner in changed.owners] == owners
    assert all(after.bounds(owner).contains(after.bounds(changed)) for owner in changed.owners)
    assert diff.original.grab().toImage() != diff.mutant.grab().toImage()
