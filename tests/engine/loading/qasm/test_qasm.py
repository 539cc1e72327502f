import threading

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit.library import RXGate, UGate
from qiskit.quantum_info import Operator

from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.circuits.readout import readout
from qcrmut_engine.errors import Cancelled, InputError
from qcrmut_engine.loading import load
from qcrmut_engine.loading.qasm.qasm3 import read

HEADERS = {
    2: 'OPENQASM 2.0; include "qelib1.inc"; qreg q[4]; creg c[4];\n',
    3: 'OPENQASM 3.0; include "stdgates.inc"; qubit[4] q; bit[4] c;\n',
}
both = pytest.mark.parametrize("version", [2, 3])


@pytest.fixture
def program(write):
    """Loads statements that begin on line 2."""
    return lambda version, *lines: load(write("a.qasm", HEADERS[version] + "\n".join(lines)))


@both
def test_every_mutable_gate_may_be_called_undeclared(program, version):
    calls = [
        f"{gate.name}({','.join('123'[: gate.angles])}) "
        f"{','.join(f'q[{at}]' for at in range(gate.arity))};"
        for gate in GATES
    ]
    circuit = program(version, *calls)
    assert tuple(item.gate for item in circuit.body) == GATES
    assert circuit.notices == ()


@pytest.mark.parametrize("exporter", [qasm2, qasm3])
def test_an_exported_circuit_loads_back_the_same(write, exporter):
    original = QuantumCircuit(3)
    for angles in ((0.1, 0.2, 0.3), (0.6, 0.5, 0.4)):
        for gate in GATES:
            original.append(gate.build(angles[: gate.angles]), [2, 0, 1][: gate.arity])
    circuit = load(write("a.qasm", exporter.dumps(original)))
    assert tuple(item.gate for item in circuit.body) == GATES * 2
    assert Operator(circuit.to_qiskit()) == Operator(original)


@both
def test_legacy_gates_run_immutable_with_a_notice(program, version):
    circuit = program(version, "id q[0]; u2(1,2) q[0]; cu1(1) q[0],q[1]; c3x q[0],q[1],q[2],q[3];")
    types = [item.operation.base_class.__name__ for item in circuit.body]
    assert (types, circuit.mutable) == (["IGate", "U2Gate", "CU1Gate", "C3XGate"], ())
    assert "4 gates will run but not be mutated (id, u2, cu1" in circuit.notices[0]


@both
def test_a_files_own_gate_keeps_its_meaning(program, version):
    circuit = program(
        version,
        "gate swap a,b { cx a,b; }",
        "gate x a { h a; }",
        "gate rx(t) a { ry(t) a; }",
        "gate u a { U(1,2,3) a; }",
        "swap q[0],q[1]; x q[2]; rx(0.5) q[3]; u q[0]; U(1,2,3) q[1];",
    )
    expected = QuantumCircuit(4)
    expected.cx(0, 1)
    expected.h(2)
    expected.ry(0.5, 3)
    expected.u(1, 2, 3, [0, 1])
    assert circuit.mutable == (4,)
    assert Operator(circuit.to_qiskit()) == Operator(expected)


@both
def test_a_definition_with_one_calls_angle_written_in_is_standard_for_that_angle(program, version):
    circuit = program(
        version,
        "gate rzx_17(param0) a,b { h b; cx a,b; rz(0.3) b; cx a,b; h b; }",
        "rzx_17(0.3) q[0],q[1]; rzx_17(0.3000001) q[0],q[1];",
    )
    assert [(item.name, item.kind) for item in circuit.body] == [
        ("rzx", "mutable"),
        ("rzx_17", "immutable"),
    ]


@both
def test_angles_bind_in_the_order_declared(program, version):
    circuit = program(version, "gate g(z,unused,a) b { U(z,a,0) b; }", "g(1,5,2) q[0];")
    assert Operator(circuit.body[0].operation) == Operator(UGate(1, 2, 0))


def test_a_control_on_a_files_own_gate_controls_that_gate(program):
    circuit = program(
        3, "gate x a { rx(pi) a; } gate g a { x a; }", "ctrl @ x q[0],q[1]; ctrl @ g q[0],q[1];"
    )
    assert circuit.mutable == ()
    expected = Operator(RXGate(3.141592653589793).control(1))
    assert [Operator(item.operation) for item in circuit.body] == [expected, expected]


@both
def test_a_register_may_have_the_name_of_a_gate_that_is_not_called(program, version):
    assert program(version, "qreg r[1]; qreg p[1]; cx r[0],p[0];").body[0].qubits == (4, 5)


def test_opaque_is_a_placeholder_but_for_qiskits_delay(program):
    circuit = program(
        2, "opaque oracle(t) a,b; opaque delay(t) a;", "oracle(0.5) q[1],q[0]; delay(8) q[0];"
    )
    assert [(item.label, item.kind) for item in circuit.body] == [
        ("oracle(0.5)", "placeholder"),
        ("delay(8)", "immutable"),
    ]


@both
def test_each_instruction_has_the_line_of_its_statement(program, version):
    circuit = program(
        version,
        "qreg pair[2]; // h q; gate fake a {",
        "gate g(t) a",
        "{ h a; barrier a; }" if version == 2 else "{ h a; }",
        "h q; barrier q;",
        "cx q[0],",
        "   pair;",
        "g(pi/(1+1)) q [ 1 ];",
        "measure q -> c;",
        "if (c==1) x q[0];",
        "reset q;",
    )
    lines = [5] * 5 + [6] * 2 + [8] + [9] * 4 + [10] + [11] * 4
    assert [item.line for item in circuit.loaded] == lines


def test_an_included_file_is_decoded_and_its_gates_are_its_own(program, tmp_path):
    (tmp_path / "own.inc").write_text("// é\ngate swap a,b {\ncx a,b;\n}\n", encoding="utf-16")
    (item,) = program(2, 'include "own.inc";', "swap q[0],q[1];").body
    assert (item.kind, item.line) == ("immutable", 3)


@pytest.mark.parametrize(
    ("version", "statement", "message"),
    [
        (2, "h nowhere[0];", "'nowhere' is not defined"),
        (2, "h q[9];", "out-of-range"),
        (2, "h q[0]", "end"),
        (2, 'include "missing.inc";', "missing.inc: There is no such file"),
        (2, 'include "a.qasm";', "includes itself"),
        (2, "opaque swap a,b;", "a gate's name"),
        (2, "gate g(t) a { rx(1/t) a; } g(0) q[0];", "zero"),
        (2, "rx q[0];", "'rx' has no angles"),
        (2, "gate g(t) a { rx(t) a; } g q[0];", "'g' has no angles"),
        (3, "rx q[0];", "'rx' takes 1 angle, not 0"),
        (3, "unknown q[0];", "'unknown' is not defined"),
        (3, "h q[0] q[1];", "Unexpected 'q'"),
        (3, "h q[0]; `", "token recognition"),
        (3, "cx q[0],q[0];", "duplicate"),
        (3, "h q[4];", "index 4 is out of range"),
        (3, "const int n = 1; n = 2;", "'n' cannot be assigned"),
        (3, "int n; int n;", "'n' is already defined"),
        (3, "gate g a { g a; }", "'g' is not defined"),
        (3, "cnot q[0], q[1]; gate cnot a, b { cz a, b; }", "'cnot' is not defined"),
        (3, "ctrl(1000000) @ x q[0], q[1];", "takes 1,000,001 qubits here, not 2"),
        (3, "def f(qubit[2] a) { h a; } f(q);", "'a' takes 2 qubits"),
        (3, "def f() -> int { } int n = f();", "without returning"),
        (3, "def f() { c[0] = 1; } f();", "'c' is not visible"),
        (3, "rx(1 / 0) q[0];", "zero"),
        (3, "break;", "outside loop"),
        (3, "#pragma braket unitary([[1, 1], [0, 1]]) q[0]", "not a unitary matrix"),
        (3, 'include "missing.inc";', "missing.inc: There is no such file"),
        (3, 'include "a.qasm";', "includes itself"),
    ],
)
def test_an_error_names_the_file_line_and_cause(program, capfd, version, statement, message):
    with pytest.raises(InputError, match=rf"^a\.qasm, line 3: .*{message}"):
        program(version, "x q[0];", statement)
    assert capfd.readouterr() == ("", "")


def test_the_openqasm_3_parser_stops_when_cancelled(tmp_path):
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(Cancelled):
        read(tmp_path / "a.qasm", HEADERS[3] + "never parsed (", cancel)


def test_a_bit_that_only_a_block_assigns_is_in_the_outcome(tmp_path):
    path = tmp_path / "copy.qasm"
    path.write_text(
        'OPENQASM 3; include "stdgates.inc"; qubit q; bit seen; bit copy;'
        "h q; seen = measure q; if (seen) { copy = seen; }"
    )
    assert readout(load(path), None) == (("clbit", 0), ("clbit", 1))
