from itertools import combinations
from math import pi

from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.classical import expr
from qiskit.circuit.library import RZZGate, get_standard_gate_name_mapping

from qcrmut_engine import Circuit, Lock
from qcrmut_gui.canvas.symbols import Notation


def symbols(circuit, *locks):
    wrapped = Circuit.from_qiskit(circuit).with_locks(locks)
    return [Notation(wrapped).symbol(item) for item in wrapped.body]


def test_controls_targets_and_angles():
    circuit = QuantumCircuit(3)
    circuit.ccx(2, 0, 1, ctrl_state="01")
    circuit.crz(3 * pi / 7, 0, 2)
    circuit.append(RZZGate(1).control(annotated=False), [1, 0, 2])
    toffoli, crz, buried = symbols(circuit)
    assert (toffoli.shape, toffoli.controls) == ("plus", ((2, True), (0, False)))
    assert (crz.title, crz.caption, crz.targets) == ("Rz", "3π/7", (2,))
    assert (buried.controls, buried.targets) == ((), (1, 0, 2))


def test_a_custom_gate_named_x_is_not_drawn_as_x():
    gate = Gate("x", 1, [])
    gate.definition = QuantumCircuit(1)
    circuit = QuantumCircuit(1)
    circuit.append(gate, [0])
    assert [(each.title, each.look) for each in symbols(circuit)] == [("x", "immutable")]


def test_one_locked_gate_still_shows_and_several_become_a_box():
    circuit = QuantumCircuit(2)
    circuit.h([0, 1, 0])
    one, several = symbols(circuit, Lock("one", (0,)), Lock("prep", (1, 2)))
    assert (one.title, one.framed) == ("H", True)
    assert (several.title, several.caption) == ("prep", "2 gates")


def test_conditions_are_written_out():
    circuit = QuantumCircuit(1, 2)
    circuit.measure(0, 1)
    with circuit.if_test((circuit.cregs[0], 2)):
        circuit.x(0)
    with circuit.while_loop(expr.logic_or(expr.logic_not(circuit.clbits[0]), circuit.clbits[1])):
        circuit.measure(0, 0)
    with circuit.for_loop(range(3)):
        circuit.h(0)
    with circuit.switch(circuit.cregs[0]) as case, case(1):
        circuit.h(0)
    meter, branch, loop, count, switch = symbols(circuit)
    assert (meter.shape, meter.links) == ("meter", ((1, "1"),))
    assert (branch.labels, branch.links) == (("if c = 2",), ((1, "0,1"),))
    assert [each.labels for each in (loop, count, switch)] == [
        ("while !c[0] || c[1]",),
        ("for _ in 0…2",),
        ("switch c: case 1",),
    ]


def test_every_standard_instruction_is_drawn_apart_from_the_others(view):
    circuit = QuantumCircuit(5, 1)
    for at, operation in enumerate(get_standard_gate_name_mapping().values()):
        if operation.params:
            operation = operation.base_class(*[2] * len(operation.params))
        qubits = [(at + 2 * step) % 5 for step in range(operation.num_qubits)]
        circuit.append(operation, qubits, range(operation.num_clbits))
    circuit.initialize([0, 1], 0)
    circuit.unitary([[0, 1], [1, 0]], 1)
    circuit.mcx([0, 1, 3, 4], 2)
    view.set_circuit(Circuit.from_qiskit(circuit))
    view.fit()
    view.grab()
    bounds = [view.diagram.bounds(placed) for placed in view.diagram.body]
    assert not any(one.intersects(other) for one, other in combinations(bounds, 2))
