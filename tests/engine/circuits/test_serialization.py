import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    Delay,
    Gate,
    InverseModifier,
    library,
)
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford, random_unitary

from qcrmut_engine.circuits.circuit import Circuit, Source
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.circuits.placeholder_gate import placeholder
from qcrmut_engine.circuits.placeholders import Lock
from qcrmut_engine.circuits.serialization import dumps, loads
from qcrmut_engine.errors import InputError


class MatrixOnly(Gate):
    def __init__(self):
        super().__init__("matrix_only", 2, [])

    def __array__(self, dtype=None, copy=None):
        return random_unitary(4, seed=1).data


class XGate(Gate):
    """Has the class name and the name of Qiskit's, and another meaning."""

    def __init__(self):
        super().__init__("x", 1, [])

    def _define(self):
        self.definition = QuantumCircuit(1, global_phase=0.3)
        self.definition.h(0)


class OwnRX(library.RXGate):
    pass


def block(name, *gates):
    circuit = QuantumCircuit(2, name=name)
    for gate in gates:
        circuit.append(gate, range(gate.num_qubits))
    return circuit.to_gate()


def round_trip(circuit):
    return loads(dumps(Circuit.from_qiskit(circuit)))


OPERATIONS = [
    MatrixOnly(),
    XGate(),
    OwnRX(0.4),
    block("swap", XGate(), MatrixOnly()),
    block("cx", library.HGate()),
    block("own", library.HGate(), library.CSGate()).control(2, ctrl_state=1),
    library.CXGate(ctrl_state=0),
    library.CCXGate(ctrl_state=1),
    library.CCZGate(ctrl_state=2),
    library.CSwapGate(ctrl_state=0),
    library.CSGate(ctrl_state=0),
    library.CRYGate(0.3, ctrl_state=0),
    library.CUGate(0.1, 0.2, 0.3, 0.4, ctrl_state=0),
    library.CUGate(0.1, 0.2, 0.3, 0.4).control(1, annotated=False),
    library.C3XGate(ctrl_state=5),
    library.C3SXGate(ctrl_state=5),
    library.C4XGate(),
    library.RC3XGate(),
    library.MCXGate(5, ctrl_state=6),
    library.MCPhaseGate(0.3, 3, ctrl_state=2),
    library.RYGate(0.3).control(2, ctrl_state=1, annotated=False),
    library.UnitaryGate(random_unitary(4, seed=2)),
    library.UnitaryGate(random_unitary(2, seed=3)).control(1, annotated=False),
    library.QFTGate(3),
    library.QFTGate(3).inverse(),
    library.DiagonalGate([1, 1j, -1, 1]),
    library.PermutationGate([2, 0, 1]),
    library.PauliGate("XY"),
    library.StatePreparation([0.6, 0, 0, 0.8j]).inverse(),
    library.PauliEvolutionGate(SparsePauliOp("XZ"), 0.3),
    library.MCMTGate(library.HGate(), 1, 2),
    library.GlobalPhaseGate(0.3),
    Delay(1.5, "us"),
    AnnotatedOperation(library.SGate(), [InverseModifier(), ControlModifier(2, ctrl_state=1)]),
    random_clifford(2, seed=4),
]


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
@pytest.mark.parametrize("operation", OPERATIONS, ids=lambda operation: operation.name)
def test_an_immutable_gate_keeps_its_matrix_and_stays_immutable(operation):
    circuit = QuantumCircuit(max(operation.num_qubits, 1))
    circuit.append(operation, range(operation.num_qubits))
    back = round_trip(circuit)
    assert [item.kind for item in back.body] == ["immutable"]
    assert Operator(back.to_qiskit()).equiv(Operator(circuit))
    assert Operator(loads(dumps(back)).to_qiskit()) == Operator(back.to_qiskit())


def test_mutable_gates_keep_their_types_and_angles():
    circuit = QuantumCircuit(3)
    for gate in GATES:
        circuit.append(gate.build((0.1, 0.2, 0.3)[: gate.angles]), range(gate.arity))
    back = round_trip(circuit)
    assert tuple(item.gate for item in back.body) == GATES
    assert back.to_qiskit() == circuit


def test_gates_of_one_name_keep_their_own_meanings():
    circuit = QuantumCircuit(3)
    for inner in (library.HGate(), library.TGate()):
        circuit.append(block("same", inner), [0, 1])
        circuit.append(block("same", inner).control(1, annotated=False), [2, 0, 1])
    assert Operator(round_trip(circuit).to_qiskit()) == Operator(circuit)


def test_placeholders_keep_their_names_bits_parameters_and_labels():
    circuit = QuantumCircuit(2, 1)
    circuit.append(placeholder([1, 0], "my_oracle_2", params=[0.5, 2], label="Uf"))
    circuit.append(placeholder([0], "XGate", clbits=[0], label="reads"))
    assert [
        (item.kind, item.name, item.qubits, item.clbits, item.angles, item.operation.label)
        for item in round_trip(circuit).body
    ] == [
        ("placeholder", "my_oracle_2", (1, 0), (), (0.5, 2), "Uf"),
        ("placeholder", "XGate", (0,), (0,), (), "reads"),
    ]


def test_a_dynamic_circuit_comes_back():
    circuit = QuantumCircuit(2, 2)
    circuit.initialize([0.6, 0.8], 0)
    circuit.initialize("+", 1)
    circuit.delay(16, 0)
    circuit.measure(0, 0)
    with circuit.if_test((circuit.clbits[0], 1)) as otherwise:
        circuit.x(1)
    with otherwise:
        circuit.reset(1)
    with circuit.for_loop(range(3)) as turn:
        circuit.rx(turn, 0)
    assert round_trip(circuit).to_qiskit() == circuit


def test_everything_around_the_gates_comes_back():
    original = QuantumCircuit(QuantumRegister(2, "a"), ClassicalRegister(2, "out"), name="Ψ")
    original.global_phase = 0.25
    original.metadata = {"not JSON": object()}
    original.h(0)
    original.barrier()
    original.append(placeholder([1], "oracle"))
    original.cx(0, 1)
    original.measure([0, 1], [1, 0])
    filling = QuantumCircuit(1)
    filling.append(XGate(), [0])
    circuit = replace(
        Circuit.from_qiskit(original, {"own": filling}, lines=[3, 4, None, 6, 7, 7]),
        notices=("Take note.",),
        source=Source(Path("some folder/é.py"), "chosen"),
    ).with_locks(
        [
            Lock("first", (np.int64(0),), fillings={"laid": filling}, fillings_path=Path("f.py")),
            Lock("empty", gap=3, qubits=(1,)),
        ]
    )
    back = loads(dumps(circuit))
    for field in ("name", "measurements", "notices", "source", "qubit_labels", "clbit_labels"):
        assert getattr(back, field) == getattr(circuit, field)
    assert [(i.name, i.qubits, i.line, i.origin, i.lock) for i in back.instructions] == [
        (i.name, i.qubits, i.line, i.origin, i.lock) for i in circuit.instructions
    ]
    assert back.registers.global_phase == 0.25
    assert back.locks[0].fillings_path == Path("f.py")
    assert Operator(back.fillings["own"]["oracle"]) == Operator(filling)
    assert Operator(back.fillings["laid"]["first"]) == Operator(filling)


def test_damaged_and_newer_data_are_refused():
    data = dumps(Circuit.from_qiskit(QuantumCircuit(1)))
    record = json.loads(data)
    cut_short = json.dumps(record | {"body": record["body"][:40]}).encode()
    for damaged in (b"", b"[]", data[:-5], cut_short):
        with pytest.raises(InputError, match="damaged"):
            loads(damaged)
    with pytest.raises(InputError, match="newer QCRMut"):
        loads(json.dumps(record | {"version": 99}).encode())
