import pytest
from hypothesis import given
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit.library import MCXGate
from qiskit.quantum_info import Operator

from qcrmut_engine import Circuit, placeholder
from qcrmut_engine.frontend.exports import circuit_code
from tests.circuits import circuits


def executed(circuit):
    names = {}
    exec(circuit_code(circuit, "python"), names)
    return names


@given(circuits())
def test_python_code_builds_the_same_circuit(circuit):
    assert executed(circuit)["circuit"] == circuit.to_qiskit()


def test_python_code_keeps_own_gates_fillings_and_names_as_text():
    name = "x'); raise SystemExit #"
    own = QuantumCircuit(1, name=name)
    own.ry(0.3, 0)
    circuit = QuantumCircuit(QuantumRegister(4, name))
    circuit.append(own.to_gate(), [1])
    circuit.cswap(0, 1, 2, ctrl_state=0)
    circuit.append(MCXGate(3, ctrl_state=5), range(4))
    circuit.unitary([[0, 1j], [1, 0]], [3])
    whole = circuit.compose(own, [2])
    circuit.append(placeholder([2], "oracle"))
    names = executed(Circuit.from_qiskit(circuit, {name: own}))
    again = Circuit.from_qiskit(names["circuit"], names["fillings"])
    assert again.body[0].name == name
    assert Operator(again.to_qiskit(name)) == Operator(whole)


@pytest.mark.parametrize("loop", [False, True])
def test_python_code_of_a_dynamic_circuit(loop):
    circuit = QuantumCircuit(QuantumRegister(2, "q"), bits := ClassicalRegister(2, "c"))
    circuit.measure(0, 0)
    with (circuit.while_loop if loop else circuit.if_test)((bits[0], 1)):
        circuit.h(0)
        circuit.measure(0, 0)
    assert qasm3.dumps(executed(Circuit.from_qiskit(circuit))["circuit"]) == qasm3.dumps(circuit)
