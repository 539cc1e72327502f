from io import BytesIO

import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Parameter
from qiskit.circuit.classical import expr

from qcrmut_engine import Circuit, load
from qcrmut_engine.frontend.exports import circuit_code, save_circuit
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.writing.qpy_data import QpyWriter
from tests.circuits import circuit_of
from tests.dynamic import MUTATIONS, nested, outcomes


def executed(circuit):
    names = {}
    exec(circuit_code(circuit, "python"), names)
    return names


@pytest.mark.parametrize("locked", [(), (20, 18)])
@pytest.mark.parametrize("change", MUTATIONS)
def test_python_and_qpy(change, locked):
    mutant = MUTATIONS[change].apply(Circuit.from_qiskit(nested()).lock(*locked))
    assert "b64decode" not in circuit_code(mutant, "python")
    (saved,) = qpy.load(BytesIO(QpyWriter().data(mutant, "mutant")))
    assert outcomes(executed(mutant)["circuit"]) == outcomes(saved) == outcomes(nested(change))


def test_python_spells_out_expressions_and_blocks_on_their_own_bits():
    inner = QuantumCircuit(1, 1)
    with inner.if_test(expr.logic_not(inner.clbits[0])):
        inner.x(0)
    circuit = QuantumCircuit(2, 2)
    with circuit.for_loop([1, 2], Parameter("raise SystemExit")) as turn:
        circuit.u(turn / 4 + 1, 0, -turn, 0)
    condition = expr.logic_or(expr.less(circuit.cregs[0], 2), circuit.clbits[0])
    circuit.if_test(condition, inner, [1], [1])
    code = circuit_code(Circuit.from_qiskit(circuit), "python")
    assert "SystemExit" not in code and "with circuit.for_loop([1, 2]) as i:" in code
    assert code.endswith(
        "with circuit.if_test("
        "expr.logic_or(expr.less(circuit.cregs[0], 2), circuit.clbits[0])):\n"
        "    with circuit.if_test(expr.logic_not(circuit.clbits[1])):\n"
        "        circuit.x(1)\n"
    )
    _, counter, block = executed(Circuit.from_qiskit(circuit))["circuit"].data[0].operation.params
    assert block.assign_parameters({counter: 2}).data[0].operation.params == [1.5, 0, -2]


@pytest.mark.parametrize("language", ["qasm2", "qasm3"])
@pytest.mark.parametrize("locked", [(), (10,)])
@pytest.mark.parametrize(
    ("mutation", "outcome"),
    [
        (Mutation("insert", 9, "swap", (1, 2)), 0b1011),
        (Mutation("delete", 8, "x", (1,)), 0b0011),
        (Mutation("insert-measurement", 9, "measure", (1,)), 0b10111),
    ],
)
def test_openqasm(tmp_path, mutation, outcome, locked, language):
    circuit = circuit_of(
        3,
        "creg c[1]; creg d[3]; x q[0]; measure q[0] -> c[0]; if(c==1) x q[1]; if(c==0) x q[2];"
        "measure q -> d;",
    )
    mutant = mutation.apply(circuit.lock(*locked))
    save_circuit(mutant, tmp_path / "a.qasm", language)
    again = load(tmp_path / "a.qasm")
    assert not again.expandable
    assert outcomes(again.to_qiskit()) == outcomes(mutant.to_qiskit()) == {outcome}


def test_openqasm_3_keeps_a_widened_loop_with_a_break(tmp_path):
    circuit = QuantumCircuit(2, 2)
    with circuit.for_loop(range(4)):
        circuit.x(0)
        circuit.measure(0, 0)
        with circuit.if_test((0, 1)):
            circuit.break_loop()
    circuit.measure(1, 1)
    mutant = Mutation("insert", 3, "x", (1,)).apply(Circuit.from_qiskit(circuit))
    save_circuit(mutant, tmp_path / "a.qasm", "qasm3")
    assert outcomes(load(tmp_path / "a.qasm").to_qiskit()) == {0b11}
