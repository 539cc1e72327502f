from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from tests.circuits import qasm


def test_a_wide_test_is_shortened_but_copied_whole_and_its_group_is_named(user, window, tmp_path):
    path = tmp_path / "wide.qasm"
    path.write_text(qasm(40, "x q[0];" + "".join(f"h q[{q}];" for q in range(4, 40))))
    user.drop(path)
    user.tab(window.tabs, "Tests")
    suite = window.suite
    user.until(lambda: "shots" in suite.caption.text())
    assert suite.caption.text().startswith("Test 1 on qubits 4 to 6 of more than 4,096 outcomes")
    cell = suite.model.index(0, 0)
    assert cell.data() == "0{40}" and "0" * 40 in cell.data(Qt.ItemDataRole.ToolTipRole)
    user.click_line(suite.table, 0)
    user.press("Ctrl+C")
    assert QApplication.clipboard().text() == "0" * 40
