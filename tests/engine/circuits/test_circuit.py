import pytest
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Parameter

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.placeholder_gate import placeholder
from qcrmut_engine.errors import InputError


def with_oracle():
    circuit = QuantumCircuit(3)
    circuit.h(0)
    circuit.append(placeholder([2, 0], "oracle"))
    return circuit


def test_barriers_and_final_measurements_are_kept_but_not_in_the_body():
    original = QuantumCircuit(3, 2)
    original.h(0)
    original.barrier()
    original.id(1)
    original.cx(0, 2)
    original.measure([0, 2], [1, 0])
    circuit = Circuit.from_qiskit(original, lines=[1, 2, 3, 4, 5, 5])
    assert [(item.name, item.line) for item in circuit.body] == [("h", 1), ("id", 3), ("cx", 4)]
    assert (circuit.mutable, circuit.measured, circuit.dynamic) == ((0, 2), (2, 0), False)
    assert circuit.to_qiskit() == original


def test_a_measurement_with_a_gate_after_it_is_in_the_body():
    original = QuantumCircuit(1, 2)
    original.measure(0, 0)
    original.x(0)
    original.measure(0, 1)
    circuit = Circuit.from_qiskit(original)
    assert [item.name for item in circuit.body] == ["measure", "x"]
    assert circuit.measurements == ((0, 1),)
    assert circuit.dynamic


def test_with_no_measurements_every_qubit_is_measured():
    circuit = Circuit.from_qiskit(QuantumCircuit(QuantumRegister(1, "a"), QuantumRegister(2, "b")))
    assert circuit.measured == (0, 1, 2)
    assert circuit.qubit_labels == ("a[0]", "b[0]", "b[1]")


def test_a_filling_runs_on_the_placeholders_qubits():
    filling, expected = QuantumCircuit(2), QuantumCircuit(3)
    filling.cx(0, 1)
    expected.h(0)
    expected.cx(2, 0)
    assert Circuit.from_qiskit(with_oracle(), {"f": filling}).to_qiskit("f") == expected


@pytest.mark.parametrize(
    ("filling", "message"),
    [
        (QuantumCircuit(3), "same size"),
        ({"other": QuantumCircuit(2)}, "no placeholder has that name"),
        ("text", "Give a QuantumCircuit"),
    ],
)
def test_a_filling_that_does_not_fit_is_refused(filling, message):
    with pytest.raises(InputError, match=message):
        Circuit.from_qiskit(with_oracle(), {"f": filling})


@pytest.mark.parametrize(
    ("angle", "message"),
    [(Parameter("θ"), "no value for θ"), (float("inf"), "on line 7, needs finite angles")],
)
def test_an_angle_without_a_value_is_refused(angle, message):
    circuit = QuantumCircuit(1)
    circuit.rx(angle, 0)
    with pytest.raises(InputError, match=message):
        Circuit.from_qiskit(circuit, lines=[7])


def test_a_circuit_without_qubits_is_refused():
    with pytest.raises(InputError, match="no qubits"):
        Circuit.from_qiskit(QuantumCircuit())


def test_a_subclass_of_quantum_circuit_leaves_nothing_of_itself():
    class Bell(QuantumCircuit):
        def __init__(self):
            super().__init__(2, global_phase=0.5)
            self.h(0)
            self.cx(0, 1)

    rebuilt = Circuit.from_qiskit(Bell()).to_qiskit()
    assert type(rebuilt) is QuantumCircuit
    assert rebuilt == Bell()
