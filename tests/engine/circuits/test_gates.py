from itertools import permutations

import pytest
from qiskit.circuit import Gate
from qiskit.circuit.library import CSwapGate, CXGate, IGate, U1Gate, XGate

from qcrmut_engine.circuits.gates import GATE_BY_NAME, GATES, mutable_type


class OwnX(XGate):
    pass


def test_each_set_of_qubits_takes_the_papers_number_of_gates():
    counts = [
        sum(6**gate.angles * len(gate.placements) for gate in GATES if gate.arity == arity)
        for arity in (1, 2, 3)
    ]
    assert (len(GATES), counts) == (37, [286, 115, 9])


@pytest.mark.parametrize("gate", GATES, ids=lambda gate: gate.name)
def test_a_built_gate_is_recognised_and_every_order_has_a_placement(gate):
    built = gate.build((0.1, 0.2, 0.3)[: gate.angles])
    assert (mutable_type(built), built.name, built.num_qubits) == (gate, gate.name, gate.arity)
    orders = permutations(range(gate.arity))
    assert {gate.canonical(order) for order in orders} == set(gate.placements)


@pytest.mark.parametrize(
    "operation",
    [Gate("x", 1, []), OwnX(), IGate(), U1Gate(1), CXGate(ctrl_state=0), CSwapGate(ctrl_state=0)],
)
def test_other_gates_are_immutable_whatever_their_name(operation):
    assert mutable_type(operation) is None


def test_classmates_share_arity_and_angles():
    assert [gate.name for gate in GATE_BY_NAME["rz"].classmates] == ["p", "ry", "rx"]
    assert GATE_BY_NAME["u"].classmates == ()
