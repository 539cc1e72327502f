from tests.circuits import qasm

MODULE = """
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import QFTGate

def build(n):
    circuit = QuantumCircuit(n)
    circuit.ry(Parameter("angle"), 0)
    circuit.append(QFTGate(n), range(n))
    return circuit
"""


def test_parameters_are_asked_for_and_gates_expanded(user, window, tmp_path):
    (tmp_path / "build.py").write_text(MODULE)
    user.drop(tmp_path / "build.py")
    user.answer("2")
    user.answer("pi/2")
    user.click("Show as written")
    assert [item.label for item in window.document.circuit.body] == ["ry(π/2)", "qft"]
    user.click("Expand")
    user.settle()
    assert len(window.document.circuit.mutable) == 5
    user.menu("Campaign", "Copy as command")
    assert "--param n=2 --param angle=pi/2 --expand" in window.statusBar().currentMessage()


def test_a_specification_and_then_pytest_tests(user, window, ghz, tmp_path):
    (tmp_path / "spec.txt").write_text("(0, 0): 0.5\n(0, 3): 0.5\n")
    user.set_budget(12)
    user.menu("Suite", "Load expected")
    user.pick_file(tmp_path / "spec.txt")
    user.answer("0", "0,2")
    assert [(t.measured, dict(t.expected)) for t in ghz.settings.suite] == [
        ((0, 2), {"00": 0.5, "11": 0.5})
    ]

    (tmp_path / "test_size.py").write_text(
        "def test_size(circuit):\n    assert circuit.size() <= 3\n"
    )
    user.menu("Suite", "Use pytest")
    user.pick_file(tmp_path / "test_size.py")
    user.run()
    assert {m.killed_by for m in user.listed() if m.mutation.operator == "insert"} == {"test_size"}
    assert not window.menus.strengthen.isEnabled()


def test_a_noisy_dynamic_circuit_with_measurement_mutants(user, window, tmp_path):
    body = "creg c[2]; x q[0]; measure q[0] -> c[0]; if(c==1) x q[1]; measure q[1] -> c[1];"
    (tmp_path / "dynamic.qasm").write_text(qasm(2, body))
    user.drop(tmp_path / "dynamic.qasm")
    advanced = user.more_settings()
    for field, text in (
        (advanced.readout_error, "0.02"),
        (advanced.positions, "1,3"),
        (advanced.shots, "100"),
    ):
        user.type(field, text)
    for name in ("insert-measurement", "delete-measurement", "insert"):
        user.click(window.settings.operators[name])
    user.run()
    user.click("Unfold")
    ids = []
    for _ in user.listed():
        user.press("F8")
        ids.append(window.mutants.current.id)
        assert "measure" in window.inspector.text.toPlainText()
    assert sorted(ids) == ["D1-measure-q0", "D3-measure-q1", "I1-measure-q0", "I3-measure-q1"]
    assert window.document.campaign.summary().executor == "branches"
