from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox
from qiskit import QuantumCircuit, qasm2, qasm3

from qcrmut_engine.frontend.heat import marks_of
from tests.gui.user import LEFT

SIGNATURES = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}


def ids(mutants):
    return {mutant.id for mutant in mutants}


def sort_by(user, column):
    header = user.window.mutants.table.horizontalHeader()
    user.window.mutants.table.scrollTo(header.model().index(0, column))
    point = header.rect().center()
    point.setX(header.sectionViewportPosition(column) + 20)
    QTest.mouseClick(header.viewport(), LEFT, pos=point)
    return user.listed()


def test_the_table_filters_searches_and_counts(user, window, campaign):
    filters, everything = window.filters, list(campaign.mutants())

    def shows(condition):
        wanted = ids(filter(condition, everything))
        assert wanted and ids(user.listed()) == wanted
        assert filters.count.text() == f"{len(wanted)} shown"
        return len(wanted)

    for status in ("survived", "killed"):
        user.click(filters.statuses[status])
        count = shows(lambda mutant, status=status: mutant.status == status)
        assert filters.statuses[status].text() == f"{status.capitalize()} {count}"
    assert f"killed {count} of 80" in window.score.words.text()

    user.choose(filters.boxes["operator"], "insert")
    count = shows(lambda m: m.status == "killed" and m.mutation.operator == "insert")
    assert filters.boxes["operator"].currentText() == f"insert ({count})"
    user.choose(filters.boxes["operator"], "All")
    user.click(filters.statuses["done"])
    for name, choice, condition in (
        ("gate", "cx ", lambda m: m.mutation.gate == "cx"),
        ("qubit", "q[2]", lambda m: 2 in m.mutation.qubits),
    ):
        user.choose(filters.boxes[name], choice)
        assert filters.boxes[name].currentText().endswith(f"({shows(condition)})")
        user.choose(filters.boxes[name], "All")

    user.press("Ctrl+4", "Ctrl+F")
    user.write("delete")
    shows(lambda m: m.mutation.operator == "delete")
    user.write(" <b>")
    assert not user.listed() and window.mutants.empty.text() == "No mutant matches."
    assert not window.inspector.sentence.isVisible()
    assert not any(step.isEnabled() for step in filters.steps)


def test_the_table_sorts_steps_and_follows_the_heat_map(user, window, campaign):
    listed = user.listed()
    statuses = [mutant.status for mutant in listed]
    assert statuses == sorted(statuses, reverse=True) and statuses[0] == "survived"
    for keys, line in (("F8", 1), ("F8", 2), ("Shift+F8", 1), ("Shift+F8", 0), ("Shift+F8", -1)):
        user.press(keys)
        assert window.inspector.sentence.text().startswith(listed[line].description)
    user.click("Next mutant")
    assert window.mutants.current == listed[0]

    for descending in (False, True):
        gates = [mutant.mutation.gate for mutant in sort_by(user, 4)]
        assert gates == sorted(gates, reverse=descending)
    assert window.mutants.current == listed[0]

    def at(position, qubit=None):
        """The survivors that count at a place, or with none all its mutants."""
        there = [m for m in listed if (position, qubit) in marks_of(campaign.circuit, m.mutation)]
        counted = [m for m in there if m.explanation and m.explanation.reason != "equivalent"]
        return ids(counted or there)

    assert window.circuit.legend.isVisible()
    user.press("Ctrl+4")
    user.click_gate(1)
    assert window.mutants.table.isVisible()
    assert ids(user.listed()) == at(1) != set()
    user.click_gate(1)
    assert len(user.listed()) == 80
    user.press("Right", "Space")
    assert ids(user.listed()) == at(2, 1) != set()
    user.click("Gap 2")
    assert len(user.listed()) == 80
    assert not window.document.circuit.locks


def test_the_inspector_shows_copies_and_saves_a_mutant(user, window, campaign, tmp_path):
    inspector = window.inspector
    user.type(window.filters.search, "delete")
    mutant = user.listed()[-1]
    user.click_line(window.mutants.table, 2)
    assert mutant.mutation.position == 2
    assert inspector.sentence.text() == f"{mutant.description} · line 6"
    assert "Killed by the test with input |000⟩" in inspector.verdict.text()
    assert inspector.diff.isVisible()
    user.tab(inspector.tabs, "Text")
    removed = [line for line in inspector.text.toPlainText().splitlines() if line[:1] == "-"]
    assert "cx" in removed[-1]

    user.tab(inspector.tabs, "Outcomes")
    outcomes = inspector.outcomes
    for test, observed in (("input |000⟩", {"000", "011"}), ("input |101⟩", {"100", "111"})):
        user.choose(outcomes.test, test)
        user.until(lambda: outcomes.plot.chart)
        chart = outcomes.plot.chart
        _, seen = chart.series.values()
        assert {label for label, value in zip(chart.labels, seen, strict=True) if value} == observed
        assert "fails" in outcomes.verdict.text()
        assert f"p = 0 with {outcomes.observation.shots:,} shots" in outcomes.verdict.text()

    def from_python(code):
        exec(code, names := {})
        return next(value for value in names.values() if isinstance(value, QuantumCircuit))

    for language, suffix, read in (
        ("Python", "py", from_python),
        ("OpenQASM 2", "qasm", qasm2.loads),
        ("OpenQASM 3", "qasm", qasm3.loads),
    ):
        user.pick_under(inspector.export, f"Copy as {language}")
        user.settle()
        code = QApplication.clipboard().text()
        assert [item.name for item in read(code).data] == ["h", "cx"]
        user.pick_under(inspector.export, f"Save as {language}")
        user.pick_file(tmp_path / language)
        assert (tmp_path / f"{language}.{suffix}").read_text() == code

    for kind, signature in SIGNATURES.items():
        user.pick_under(inspector.export, "Save the diff")
        user.choose(user.dialog().findChild(QComboBox, "fileTypeCombo"), kind.upper())
        user.pick_file(tmp_path / "diff")
        assert (tmp_path / f"diff.{kind}").read_bytes().startswith(signature)


def test_each_plot_is_labelled_and_can_be_saved(user, window, campaign, tmp_path):
    plot, drawn = window.plots.plot, {}
    user.tab(window.tabs, "Plots")
    for title, kind in (
        ("By operator", "png"),
        ("By gate", "svg"),
        ("By qubit", "pdf"),
        ("Against mutants run", "png"),
    ):
        user.click(title)
        user.until(lambda: plot.chart)
        drawn[title] = plot.chart
        assert title.split()[-1] in plot.chart.x_label.lower() and plot.chart.y_label
        user.click("Save plot", window.plots)
        user.pick_file(path := tmp_path / f"{title}.{kind}")
        assert path.read_bytes().startswith(SIGNATURES[kind])
    assert not QImage(str(path)).isNull()
    assert set(drawn["By operator"].labels) == {"insert", "delete", "name", "attribute"}
    assert list(drawn["By qubit"].labels) == ["q[0]", "q[1]", "q[2]"]
    assert "cx" in drawn["By gate"].labels
    count, score, low, high = drawn["Against mutants run"].points[-1]
    assert count == 80 and low < score < high

    user.click("Save plot", window.plots)
    user.pick_file(tmp_path / "plot.jpg")
    assert "End it in .png, .svg or .pdf" in user.error()
