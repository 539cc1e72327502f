"""The heat map's marks, and circuits that are larger than the canvas."""

import pytest
from PySide6.QtCore import QPoint, QRectF
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from qcrmut_engine import Settings
from qcrmut_engine.frontend.heat import Mark
from qcrmut_gui.canvas.zooming import READABLE
from tests.circuits import circuit_of, ghz, long_circuit
from tests.gui.user import LEFT

LARGE = {"long": lambda: long_circuit(5, 700), "wide": lambda: ghz(127)}


def show(user, circuit, **settings):
    user.window.document.open(circuit, Settings(jobs=1, inputs="zero", **settings))
    user.until(lambda: user.window.document.plan)  # not for the timing of a trial run as well
    user.attend()
    return user.window.canvas


def in_view(canvas, rect):
    return canvas.visible_rect().contains(rect)


def test_a_mark_lists_its_own_survivors_and_cools_as_they_are_dismissed(user, window):
    canvas = show(user, circuit_of(3, "h q[0]; cx q[0],q[1]; x q[2];"), mutants=120)
    user.run()
    user.type(window.filters.search, "delete")
    survivors = [m for m in window.document.campaign.survivors() if not m.mutation.removes]
    before_x = [m for m in survivors if 2 in m.mutation.qubits and m.mutation.position <= 2]
    wanted = {m.id for m in before_x if m.explanation.reason != "equivalent"}
    user.click_gap(0, 2)
    assert {m.id for m in user.listed()} == wanted != set()
    assert window.document.results.heat[Mark(0, 2)].survived == len(wanted)
    assert window.filters.place.text() == "Gap 0 on q[2] ✕"

    user.click_line(window.mutants.table, 0)
    user.click("Dismiss", window.inspector)
    user.answer("known")
    assert window.document.results.heat[Mark(0, 2)].survived == len(wanted) - 1
    user.click_gap(0, 2)
    assert f"{len(wanted) - 1} of " in canvas.accessibleDescription()
    assert "equivalent or dismissed" in canvas.accessibleDescription()
    assert window.mutants.selection.mark is None


def test_a_final_measurement_has_heat_and_takes_a_click(user, window):
    circuit = circuit_of(2, "creg c[2]; h q[0]; measure q -> c;")
    canvas = show(user, circuit, operators=("delete-measurement",))
    user.run()
    user.click_gate(2)
    assert [m.description for m in user.listed()] == ["Delete the final measurement of q[1]"]
    assert canvas.mutant_outlines() == [canvas.diagram.meter_rect(1)]


def test_the_whole_legend_shows_in_a_narrow_panel(user, window, campaign):
    legend = window.circuit.legend
    window.workbench.splitters["top"].setSizes([420, 600])
    user.settle()
    assert legend.isVisible()
    assert all(QRectF(legend.rect()).contains(rect) for _, rect in legend.places())


@pytest.mark.parametrize("shape", LARGE)
def test_fit_shows_all_at_any_size_and_a_click_zooms_in(user, window, shape):
    canvas = show(user, LARGE[shape]())
    assert canvas.overview.isVisible()
    user.press("Ctrl+0")
    for size in ((1280, 720), (1700, 1000), (1290, 730)):
        window.resize(*size)
        user.attend()
        assert in_view(canvas, canvas.diagram.rect) and not canvas.overview.isVisible()
        drawn = canvas.mapFromScene(canvas.diagram.rect).boundingRect()
        assert drawn.width() > 0.8 * canvas.width()
        assert drawn.height() > min(
            0.4 * canvas.height(), 150
        )  # a few wires are not spread further
    user.click_gate(60)
    assert canvas.zoom() == READABLE and not window.document.circuit.locks
    assert canvas.overview.isVisible()


@pytest.mark.parametrize("shape", LARGE)
def test_the_overview_moves_the_view_by_mouse_and_keys(user, window, shape):
    canvas = show(user, LARGE[shape]())
    overview, whole = canvas.overview, canvas.diagram.rect
    middle = overview.rect().center()
    QTest.mouseClick(overview, LEFT, pos=middle)
    assert canvas.visible_rect().center().x() == pytest.approx(whole.center().x(), rel=0.02)
    assert overview.frame().contains(middle)
    user.drag(overview, middle, overview.rect().bottomRight() + QPoint(50, 50))
    assert canvas.visible_rect().contains(whole.bottomRight() - QPoint(5, 5))

    canvas.setFocus()
    user.press("Tab")
    assert QApplication.focusWidget() is overview
    user.press("Home", "Space")
    assert canvas.visible_rect().left() <= 0 and not window.document.circuit.locks
    page = canvas.visible_rect().width()
    user.press("Right")
    assert canvas.visible_rect().left() == pytest.approx(page, rel=0.02)
    top = canvas.visible_rect().top()
    user.press("Up")
    assert (canvas.visible_rect().top() < top) == (shape == "wide")


def test_a_circuit_that_fits_has_no_overview_until_it_is_enlarged(user, window, ghz):
    assert not window.canvas.overview.isVisible()
    user.press(*["Ctrl+="] * 5)
    assert window.canvas.overview.isVisible()


@pytest.mark.parametrize("circuit", [long_circuit(5, 200), ghz(30)], ids=["long", "wide"])
def test_choosing_a_mutant_brings_it_into_view_and_keeps_the_filter(user, window, circuit):
    canvas = show(user, circuit, mutants=16)
    cold = canvas.overview.grab().toImage()
    user.run()
    assert canvas.overview.grab().toImage() != cold
    listed, selection = user.listed(), window.mutants.selection
    assert {mutant.mutation.removes for mutant in listed} == {True, False}
    for line, mutant in enumerate(listed):
        if line % 5 == 0:
            user.press("Ctrl+0")
        user.click_line(window.mutants.table, line)
        mutation, diagram, outlines = mutant.mutation, canvas.diagram, canvas.mutant_outlines()
        if mutation.removes:
            assert outlines == [diagram.bounds(diagram.at[mutation.position])]
        else:
            assert [r.center().y() for r in outlines] == [diagram.y(q) for q in mutation.qubits]
        assert canvas.zoom() >= READABLE and canvas.visible_rect().intersects(outlines[0])
    assert window.mutants.selection == selection and user.listed() == listed
    for size in ((1800, 1100), (1280, 720)):
        window.resize(*size)
        user.settle()
        assert canvas.visible_rect().intersects(outlines[0])

    user.press("Ctrl+0")
    user.click(window.filters.statuses["killed"])
    user.settle()
    assert in_view(canvas, canvas.diagram.rect)  # only the user's own choice moves the view
