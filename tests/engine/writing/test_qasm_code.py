import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit import Clbit, Gate, Qubit
from qiskit.circuit.classical import expr
from qiskit.circuit.library import MCXGate, QFTGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, random_unitary
from qiskit.transpiler.preset_passmanagers import generate_preset_pass_manager
from qiskit_aer import AerSimulator

from qcrmut_engine import Circuit, InputError, load, placeholder
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.frontend.exports import circuit_code, save_circuit
from tests.circuits import circuit_of

both = pytest.mark.parametrize("language", ["qasm2", "qasm3"])
angles = st.one_of(
    st.floats(-1e30, 1e30),
    st.builds(lambda k, n: k * math.pi / n, st.integers(-20, 20), st.integers(1, 70)),
    st.sampled_from([math.pi / 2 + 1e-13, 1e-13, 1e22, 11 / 7 * math.pi]),
)


@pytest.fixture(scope="module")
def again(tmp_path_factory):
    path = tmp_path_factory.mktemp("qasm") / "circuit.qasm"

    def through(circuit, language):
        """As QCRMut loads it, and as Qiskit does with no help."""
        whole = circuit if isinstance(circuit, Circuit) else Circuit.from_qiskit(circuit)
        save_circuit(whole, path, language)
        plain = qasm2.load(path, strict=True) if language == "qasm2" else qasm3.load(path)
        return load(path), plain

    return through


def listed(circuit):
    return [(item.kind, item.name, item.qubits, item.angles) for item in circuit.instructions]


def assert_same_unitary(circuit, loaded, language):
    same = Operator(circuit).equiv if language == "qasm2" else Operator(circuit).__eq__
    ours, plain = loaded
    assert same(Operator(ours.to_qiskit())) and same(Operator(plain))


def named(name, build):
    gate = Gate(name, 1, [])
    gate.definition = QuantumCircuit(1, global_phase=0.4)
    build(gate.definition)
    return gate


@both
@pytest.mark.parametrize("gate", GATES, ids=lambda gate: gate.name)
def test_each_mutable_gate_comes_back_as_itself(again, gate, language):
    circuit = QuantumCircuit(3)
    for values in ((0.3, -1.1, 2.9), (3 * math.pi / 7, math.pi, 1e-13)):
        circuit.append(gate.build(values[: gate.angles]), [2, 0, 1][: gate.arity])
    assert_same_unitary(circuit, loaded := again(circuit, language), language)
    assert listed(loaded[0]) == listed(Circuit.from_qiskit(circuit))


@both
@settings(max_examples=12)
@given(data=st.data())
def test_angles_registers_barriers_and_measurements_are_exact(again, language, data):
    circuit = QuantumCircuit(
        QuantumRegister(2, "q0"), QuantumRegister(1, "anc"), ClassicalRegister(3, "out")
    )
    for gate in data.draw(st.lists(st.sampled_from([g for g in GATES if g.angles]), max_size=4)):
        qubits = data.draw(st.permutations(range(3)))[: gate.arity]
        circuit.append(gate.build([data.draw(angles) for _ in range(gate.angles)]), qubits)
        circuit.barrier(qubits)
    circuit.measure([2, 0], data.draw(st.permutations(range(3)))[:2])
    original, (ours, _) = Circuit.from_qiskit(circuit), again(circuit, language)
    assert listed(ours) == listed(original)
    for name in ("measurements", "qubit_labels", "clbit_labels"):
        assert getattr(ours, name) == getattr(original, name)
    exec(circuit_code(original, "python"), names := {})
    assert listed(Circuit.from_qiskit(names["circuit"])) == listed(original)


@both
def test_own_gates_stay_immutable_whatever_their_names(again, language):
    circuit = QuantumCircuit(QuantumRegister(1, "x"), QuantumRegister(1, "Año 1"), [Qubit()])
    circuit.global_phase = 0.2
    for at, name in enumerate(["x", "x", "x_1", "swap", "if", "q", "qb0", "U", "π; //", "ecr"]):
        circuit.append(
            named(name, lambda c, at=at: c.ry(at + 1, 0) if at % 2 else c.x(0)), [at % 3]
        )
        circuit.cx(at % 3, (at + 1) % 3)
    circuit.append(named("x", lambda c: c.append(named("x", lambda c: c.sx(0)), [0])), [1])
    assert_same_unitary(circuit, loaded := again(circuit, language), language)
    assert loaded[0].mutable == Circuit.from_qiskit(circuit).mutable
    assert loaded[0].qubit_labels[::2] == ("x_[0]", "q[0]")


@both
def test_open_controls_matrices_and_library_gates(again, language):
    circuit = QuantumCircuit(4)
    circuit.cx(0, 1, ctrl_state=0)
    circuit.cswap(2, 0, 1, ctrl_state=0)
    circuit.crx(0.3, 3, 1, ctrl_state=0)
    circuit.append(MCXGate(3, ctrl_state=5), range(4))
    circuit.append(named("own", lambda c: c.h(0)).control(1, annotated=False), [1, 2])
    circuit.append(QFTGate(2).inverse(annotated=True), [3, 0])
    for width in (1, 2, 2):
        circuit.unitary(random_unitary(2**width, seed=len(circuit)), range(width))
    circuit.delay(8, 0)
    mutable = {gate.name for gate in GATES}
    for name, gate in get_standard_gate_name_mapping().items():
        if isinstance(gate, Gate) and gate.num_qubits and name not in mutable:
            values = [0.3, 0.7, -1.2, 2.1][: len(gate.params)]
            circuit.append(gate.base_class(*values), range(gate.num_qubits))
    assert_same_unitary(circuit, loaded := again(circuit, language), language)
    assert (len(loaded[0].body), loaded[0].mutable) == (len(circuit), ())


@both
def test_locked_gates_are_written_as_themselves(again, language):
    circuit = circuit_of(2, "h q[0]; cx q[0],q[1]; t q[1];")
    assert listed(again(circuit.lock(0, 1), language)[0]) == listed(circuit)


def test_a_placeholder_is_opaque_in_qasm2_and_refused_in_qasm3(again):
    circuit = QuantumCircuit(2)
    circuit.append(placeholder([1, 0], "oracle", params=[0.5]))
    assert listed(again(circuit, "qasm2")[0]) == [("placeholder", "oracle", (1, 0), (0.5,))]
    with pytest.raises(InputError, match="OpenQASM 3 cannot hold the placeholder 'oracle'"):
        again(circuit, "qasm3")


def dynamic(kind, value):
    """Bit 0 is `value` when the part that is tested begins, and every outcome is certain."""
    flag, pair = ClassicalRegister(1, "flag"), ClassicalRegister(2, "pair")
    circuit = QuantumCircuit(QuantumRegister(3, "q"), flag, pair, [Clbit()])
    circuit.rx(value * math.pi, 0)
    circuit.measure([0, 0], [0, 2])
    conditions = {"register": (pair, 2), "flag": (flag[0], 0), "bit": (pair[1], 1)}
    conditions |= {"not": expr.logic_not(flag[0]), "equal": expr.equal(pair, 2)}
    conditions |= {"less": expr.less(pair, 2)}
    if kind in conditions:
        with circuit.if_test(conditions[kind]):
            circuit.x(2)
            circuit.barrier(2)
            circuit.swap(2, 1)
    elif kind in ("else", "nested", "rewritten"):
        with circuit.if_test((flag, 1)) as otherwise:
            circuit.x(1)
            if kind == "nested":
                with circuit.if_test((pair, 2)):
                    circuit.x(2)
            elif kind == "rewritten":
                circuit.measure(2, 0)
                circuit.x(2)
        if kind == "else":
            with otherwise:
                circuit.x(2)
    elif kind == "while":
        with circuit.while_loop((flag, 1)):
            circuit.x([0, 1])
            circuit.measure(0, 0)
    elif kind in ("for", "counter", "break"):
        with circuit.for_loop(range(1, 6, 2)) as turn:
            circuit.rx(turn * (math.pi / 9) if kind == "counter" else math.pi, 1)
            circuit.cx(1, 2) if kind != "counter" else circuit.x(2)
            if kind == "break":
                with circuit.if_test((flag, 1)):
                    circuit.break_loop()
    else:
        circuit.initialize([0, 0, 1, 0], [0, 1])
    circuit.measure([1, 2], [1, 3])
    return circuit


_LOWERING = generate_preset_pass_manager(0, AerSimulator(method="statevector"))


def outcome(circuit):
    result = AerSimulator().run(_LOWERING.run(circuit), shots=8).result()
    return set(result.data()["counts"])


_IN_BOTH = ["register", "flag", "not", "equal", "for", "counter", "initialize"]
_ONLY_IN_3 = ["bit", "else", "nested", "rewritten", "while", "break"]


@pytest.mark.parametrize(
    ("kind", "language"),
    [*((kind, "qasm2") for kind in _IN_BOTH), *((kind, "qasm3") for kind in _IN_BOTH + _ONLY_IN_3)],
)
def test_dynamic_circuits_give_the_same_outcomes(again, kind, language):
    for value in (0, 1):
        ours, plain = again(circuit := dynamic(kind, value), language)
        assert outcome(ours.to_qiskit()) == outcome(plain) == outcome(circuit)


@pytest.mark.parametrize(
    ("kind", "language"), [*((kind, "qasm2") for kind in _ONLY_IN_3), ("less", "qasm3")]
)
def test_what_a_language_cannot_hold_leaves_the_old_file(tmp_path, kind, language):
    (path := tmp_path / "old.qasm").write_text("old")
    with pytest.raises(InputError, match=f"OpenQASM {language[-1]} cannot hold .* Use QPY"):
        save_circuit(Circuit.from_qiskit(dynamic(kind, 1)), path, language)
    assert path.read_text() == "old"
