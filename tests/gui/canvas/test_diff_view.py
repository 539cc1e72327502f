import pytest
from PySide6.QtCore import QPoint
from qiskit.circuit.library import CCXGate, UGate

from qcrmut_engine import Instruction
from qcrmut_gui.canvas import DiffView

WIDE = Instruction(UGate(0.123, 0.456, 0.789), (0,))
TALL = Instruction(CCXGate(), (0, 1, 2))


@pytest.fixture
def diff(qtbot):
    diff = DiffView()
    qtbot.addWidget(diff)
    diff.resize(600, 200)
    with qtbot.waitExposed(diff):
        diff.show()
    return diff


@pytest.mark.parametrize(
    ("position", "removed", "added"),
    [(0, False, TALL), (1, False, WIDE), (4, False, WIDE), (1, True, None), (3, True, WIDE)],
)
def test_both_sides_have_the_same_columns(diff, chain, position, removed, added):
    diff.show_change(chain, position, removed, added)
    before, after = diff.original.diagram.body, diff.mutant.diagram.body
    assert [placed.x for placed in before] == [placed.x for placed in after]
    assert len(before) == len(chain.body) + (not removed)
    assert (diff.original.change.empty, diff.mutant.change.empty) == (not removed, added is None)
    assert diff.original.grab().toImage() != diff.mutant.grab().toImage()


def test_the_change_is_in_view_and_the_sides_move_together(diff, long_circuit):
    diff.show_change(long_circuit, 500, True, None)

    def places():
        return [
            side.mapFromScene(side.diagram.bounds(side.diagram.body[500]).center())
            for side in (diff.original, diff.mutant)
        ]

    start = places()[0]
    assert diff.original.viewport().rect().contains(start)
    bar = diff.mutant.horizontalScrollBar()
    bar.setValue(bar.value() + 40)
    assert places() == [start - QPoint(40, 0)] * 2
    diff.mutant.zoom_in()
    assert diff.original.zoom() == diff.mutant.zoom()
    assert places()[0] == places()[1]


def test_the_arrangement_follows_the_shape(diff, chain):
    diff.show_change(chain, 0, True, None)
    assert diff.mutant.y() == diff.original.y()
    diff.resize(600, 700)
    assert diff.mutant.x() == diff.original.x()
    diff.clear()
    assert diff.mutant.diagram is None
