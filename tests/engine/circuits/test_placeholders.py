from itertools import combinations

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.placeholder_gate import placeholder
from qcrmut_engine.circuits.placeholders import Lock
from qcrmut_engine.errors import InputError


@pytest.fixture
def circuit():
    circuit = QuantumCircuit(3)
    circuit.h(0)
    circuit.cx(0, 1)
    circuit.t(2)
    circuit.cx(1, 2)
    circuit.sx(0)
    return Circuit.from_qiskit(circuit)


def test_a_placeholder_takes_its_qubits_or_their_number():
    by_qubits, by_number = QuantumCircuit(3, 1), QuantumCircuit(3, 1)
    by_qubits.append(placeholder([2, 0], clbits=[0]))
    by_number.append(placeholder(2, clbits=1), [2, 0], [0])
    assert by_qubits == by_number
    (item,) = Circuit.from_qiskit(by_qubits).body
    assert (item.kind, item.name, item.qubits, item.clbits) == (
        "placeholder",
        "Input",
        (2, 0),
        (0,),
    )


@pytest.mark.parametrize(("qubits", "name"), [(1, "CX"), (1, " "), (1, "a\nb"), (0, "oracle")])
def test_a_placeholder_needs_qubits_and_a_name_of_its_own(qubits, name):
    with pytest.raises(InputError):
        placeholder(qubits, name)


def test_a_locked_gate_is_immutable_until_released(circuit):
    locked = circuit.lock(1, 3)
    assert locked.mutable == (0, 2, 4)
    assert locked.with_locks([]).mutable == (0, 1, 2, 3, 4)


def test_gates_become_one_placeholder_only_if_the_circuit_still_does_the_same(circuit):
    refused = []
    for positions in combinations(range(5), 2):
        try:
            locked = circuit.with_locks([Lock("part", positions)])
        except InputError:
            refused.append(positions)
        else:
            assert len(locked.body) == 4
            assert Operator(locked.to_qiskit()) == Operator(circuit.to_qiskit())
    assert refused == [(0, 3), (0, 4)]


def test_an_empty_placeholder_sits_at_its_gap_and_can_be_filled(circuit):
    filling = QuantumCircuit(1)
    filling.y(0)
    locked = circuit.with_locks([Lock("extra", gap=2, qubits=(1,), fillings={"f": filling})])
    assert [item.name for item in locked.body] == ["h", "cx", "extra", "t", "cx", "sx"]
    assert locked.to_qiskit("f").data[2].name == "y"


@pytest.mark.parametrize(
    ("locks", "message"),
    [
        ([Lock("a", (5,))], "no gate at position 5"),
        ([Lock("a", gap=6)], "no gap 6"),
        ([Lock("a", gap=0, qubits=(3,))], "distinct qubits"),
        ([Lock("a")], "no placeholder 'a'"),
        ([Lock("a", (0,)), Lock("a", (1,))], "already named"),
        ([Lock("a", (0,)), Lock("b", (0,))], "already in placeholder 'a'"),
    ],
)
def test_a_lock_that_does_not_fit_is_refused(circuit, locks, message):
    with pytest.raises(InputError, match=message):
        circuit.with_locks(locks)
