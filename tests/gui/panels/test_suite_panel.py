import pytest
from PySide6.QtWidgets import QApplication

from qcrmut_gui.panels.suite_cells import BASIS, FILLING, INPUT, MEASURED, SHOTS
from tests.circuits import qasm
from tests.gui.user import tip


@pytest.fixture
def suite(user, window, ghz):
    user.press("Ctrl+3")
    return window.suite


def cells(suite, column):
    return [suite.model.index(line, column).data() for line in range(suite.model.rowCount())]


def edit(user, line, column, text):
    user.click_line(user.window.suite.table, line, column)
    user.press("F2")
    user.write(text)
    user.press("Return")
    QApplication.processEvents()  # the editor commits in a queued call


def histogram(user):
    plot = user.window.suite.plot
    user.until(lambda: plot.chart)
    (expected,) = plot.chart.series.values()
    return {
        label: round(value / sum(expected), 6)
        for label, value in zip(plot.chart.labels, expected, strict=True)
    }


def test_each_test_shows_what_it_expects_as_it_is_edited(user, suite):
    assert len(cells(suite, INPUT)) == 8
    user.type(suite.input_qubits, "2")
    user.type(suite.measure, "1,2")
    assert cells(suite, INPUT) == ["|000⟩", "|100⟩"]
    assert histogram(user) == {"00": 0.5, "11": 0.5}
    assert cells(suite, SHOTS)[0].endswith("(auto)")

    edit(user, 1, INPUT, "10+")
    assert histogram(user) == {"10": 1}
    edit(user, 1, MEASURED, "0")
    edit(user, 1, BASIS, "zzx")
    edit(user, 1, SHOTS, "77")
    assert histogram(user) == {"0": 0.5, "1": 0.5}
    assert suite.caption.text() == "Test 2 expects 2 outcomes · 77 shots"
    assert not suite.inputs.isEnabled() and "Reset" in tip(suite.inputs)

    user.click(suite.reset)
    assert len(cells(suite, INPUT)) == 8
    assert not suite.reset.isEnabled() and "automatic" in tip(suite.reset)


def test_what_does_not_fit_is_refused_with_the_reason(user, window, ghz, suite):
    for column, text, words in (
        (INPUT, "01", "Write 3 letters"),
        (BASIS, "XYQ", "out of X Y Z"),
        (MEASURED, "3", "from 0 to 2"),
        (SHOTS, "0", "from 1"),
    ):
        edit(user, 0, column, text)
        assert words in suite.problem.text()
        assert ghz.settings.suite is None

    user.type(suite.inputs, "01")
    assert "Write 3 letters" in window.settings.problem.text()
    assert "do not fit" in suite.plot.words
    user.type(suite.inputs, "zero")
    assert cells(suite, INPUT) == ["|000⟩"]
    assert not suite.remove.isEnabled() and "at least one" in tip(suite.remove)

    user.type(suite.measure, "x")
    assert not window.menus.run.isEnabled()
    edit(user, 0, INPUT, "111")
    assert suite.measure.text() == "" and window.menus.run.isEnabled()


def test_tests_are_added_removed_and_given_fillings(user, window, ghz, suite, tmp_path):
    user.type(suite.inputs, "000,001")
    user.click(suite.add)
    user.write("r")
    user.until(lambda: suite.model.baselines)  # these arrive in the middle of typing
    user.write("l-")
    user.press("Return")
    user.settle()
    assert cells(suite, INPUT) == ["|000⟩", "|001⟩", "|+i −i −⟩"]

    user.click_line(suite.table, 0)
    user.press("Del")
    assert cells(suite, INPUT) == ["|001⟩", "|+i −i −⟩"]
    user.press("Ctrl+A")
    user.click(suite.remove)
    assert "at least one test" in suite.problem.text()
    user.click_line(suite.table, 1)
    user.click(suite.remove)
    assert cells(suite, INPUT) == ["|001⟩"]

    assert suite.table.isColumnHidden(FILLING)
    path = tmp_path / "flip.qasm"
    path.write_text(qasm(1, "x q[0];"))
    user.click_gate(0)
    user.press("Shift+F10", "F")
    user.pick_file(path)
    user.click_line(suite.table, 0, FILLING)
    user.press("F2")
    assert QApplication.focusWidget().accessibleName() == "Filling"
    user.press("Down", "Return")
    assert ghz.settings.suite[0].filling == "flip"
    assert histogram(user) == {"000": 1}

    user.click_gate(0)
    assert "no filling 'flip'" in window.settings.problem.text()
    assert cells(suite, FILLING) == ["flip"]
