"""Braket's and Quantinuum's names, against the matrices that define them."""

import numpy as np
import pytest
from qiskit.quantum_info import Operator
from scipy.linalg import block_diag, expm

from qcrmut_engine.errors import InputError
from qcrmut_engine.loading import load
from tests.dynamic import outcomes

ONE, X, Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.diag([1, -1])
Y, ROOT_X = 1j * X @ Z, np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2
XX, YY, ZZ = (np.kron(pauli, pauli) for pauli in (X, Y, Z))
A, B, C = 0.3, -1.1, 2.6
PHASE = np.exp(1j * A)


def turn(generator, angle):
    return expm(-0.5j * angle * generator)


def axis(phi):
    return np.cos(phi) * X + np.sin(phi) * Y


# The call, the mutable gate that it is, and its matrix with the first qubit highest.
BRAKET = [
    ("i", None, ONE),
    ("si", "sdg", np.diag([1, -1j])),
    ("ti", "tdg", np.diag([1, (-1j) ** 0.5])),
    ("v", "sx", ROOT_X),
    ("vi", "sxdg", ROOT_X.conj()),
    (f"phaseshift({A})", "p", np.diag([1, PHASE])),
    (f"prx({A}, {B})", "r", turn(axis(B), A)),
    (f"gpi({A})", None, axis(A)),
    (f"gpi2({A})", None, turn(axis(A), np.pi / 2)),
    ("cnot", "cx", block_diag(ONE, X)),
    ("cv", "csx", block_diag(ONE, ROOT_X)),
    ("ecr", None, (np.kron(X, ONE) - np.kron(Y, X)) / 2**0.5),
    (f"cphaseshift({A})", "cp", np.diag([1, 1, 1, PHASE])),
    (f"cphaseshift00({A})", None, np.diag([PHASE, 1, 1, 1])),
    (f"cphaseshift01({A})", None, np.diag([1, PHASE, 1, 1])),
    (f"cphaseshift10({A})", None, np.diag([1, 1, PHASE, 1])),
    (f"xx({A})", "rxx", turn(XX, A)),
    (f"yy({A})", "ryy", turn(YY, A)),
    (f"zz({A})", "rzz", turn(ZZ, A)),
    (f"xy({A})", None, turn(XX + YY, -A / 2)),
    (f"pswap({A})", None, block_diag(1, PHASE * X, 1)),
    (f"ms({A}, {B}, {C})", None, turn(np.kron(axis(A), axis(B)), C)),
    (f"ms({A}, {B})", None, turn(np.kron(axis(A), axis(B)), np.pi / 2)),
    ("ccnot", "ccx", block_diag(np.eye(6), X)),
    (f"negctrl @ gpi({A})", None, block_diag(axis(A), ONE)),
    (f"ctrl @ gphase({A})", None, np.diag([1, PHASE])),
]
QUANTINUUM = [
    (f"Rz({A})", "rz", turn(Z, A)),
    (f"U1q({A}, {B})", "r", turn(axis(B), A)),
    ("ZZ", "rzz", turn(ZZ, np.pi / 2)),
    ("ZZ()", "rzz", turn(ZZ, np.pi / 2)),
    (f"RZZ({A})", "rzz", turn(ZZ, A)),
    (f"Rxxyyzz({A}, {B}, {C})", None, turn(A * XX + B * YY + C * ZZ, 1)),
    ("c3sqrtx", None, block_diag(np.eye(14), ROOT_X.conj())),
    ("rx(1/2 + 2*3^2)", "rx", turn(X, 18.5)),
]
HQS = 'OPENQASM 2.0; include "hqslib1.inc";'


def assert_is(write, header, call, name, matrix):
    width = len(matrix).bit_length() - 1
    qubits = ", ".join(f"q[{at}]" for at in reversed(range(width)))
    item = load(write("a.qasm", f"{header} qreg q[{width}]; {call} {qubits};")).body[-1]
    assert (item.gate and item.gate.name, item.qubits) == (name, tuple(reversed(range(width))))
    assert Operator(item.operation).reverse_qargs() == Operator(matrix)


@pytest.mark.parametrize(("call", "name", "matrix"), BRAKET, ids=[row[0] for row in BRAKET])
def test_a_gate_of_brakets(write, call, name, matrix):
    assert_is(write, "OPENQASM 3.0;", call, name, matrix)


@pytest.mark.parametrize("classical", ["", "creg c[1]; c = 1;"])
@pytest.mark.parametrize(("call", "name", "matrix"), QUANTINUUM, ids=[row[0] for row in QUANTINUUM])
def test_a_gate_of_quantinuums(write, classical, call, name, matrix):
    assert_is(write, HQS + classical, call, name, matrix)


@pytest.mark.parametrize(
    ("header", "name"), [("OPENQASM 3;", "v"), (HQS, "ZZ"), (f"{HQS} creg c[1]; c = 1;", "ZZ")]
)
def test_a_files_own_gate_wins_over_a_dialects(write, header, name):
    assert_is(write, f"{header} gate {name} a {{ y a; }}", name, None, Y)


def test_a_library_of_the_users_own_is_read_and_a_copy_of_quantinuums_is_not(write):
    write("hqslib1.inc", "gate mine a { y a; }")
    assert_is(write, HQS, "mine", None, Y)
    write("hqslib1.inc", "opaque U1q(a, b) q;")
    assert_is(write, HQS, f"U1q({A}, 0)", "r", turn(X, A))


def test_a_unitary_pragma_has_its_first_qubit_highest(write):
    rows = "[1.0, 0, 0, 0], [0, 1.0, 0, 0], [0, 0, 0, -1.0im], [0, 0, 0.6 - 0.8im, 0]"
    circuit = load(write("a.qasm", f"qubit[2] q;\n#pragma braket unitary([{rows}]) q[1], q[0]"))
    assert Operator(circuit.to_qiskit()) == Operator(block_diag(ONE, [[0, -1j], [0.6 - 0.8j, 0]]))
    assert circuit.body[0].line == 2


def test_a_verbatim_box_is_opened_and_what_is_left_out_is_told(write):
    text = """
        OPENQASM 3.0;
        #pragma braket verbatim
        box{
        prx(0.5, 0.25) $20;
        #pragma braket noise bit_flip(0.1) $20
        cz $20, $31;
        }
        #pragma braket noise depolarizing(0.1) $31
        #pragma braket result expectation x($20) @ z($31)
        #pragma other thing
    """
    circuit = load(write("a.qasm", text))
    assert [(item.name, item.line) for item in circuit.body] == [("r", 4), ("cz", 6)]
    assert (circuit.qubit_labels, circuit.dynamic) == (("$20", "$31"), False)
    noise, result, other, _idle_wires = circuit.notices
    assert noise.startswith("Lines 5, 8: Braket's noise is left out")
    assert result.startswith("Line 9: Braket's result types are not computed")
    assert other.startswith("Line 10: this pragma is not known")


def test_brakets_feed_forward(write):
    text = """
        OPENQASM 3.0; bit[2] b; qubit[3] q;
        x q[2]; measure_ff(7) q[2]; measure_ff(1) q[0];
        cc_prx(pi, 0, 7) q[0]; cc_prx(pi, 0, 1) q[1];
        b = measure q[0:1];
    """
    assert outcomes(load(write("a.qasm", text)).to_qiskit()) == {0b01_01}


def test_pytkets_classical_operations(write):
    text = """
        OPENQASM 2.0;
        include "hqslib1_dev.inc";
        qreg q[3]; creg out[3]; creg input[2]; creg wide[4];
        opaque oracle a;
        input = 2; wide = 7;
        wide = (wide ^ (~ input));
        input[0] = (input[1] ^ (~ wide[2]));
        if(wide>=8) x q[0];
        if(input[0]==1) x q[1];
        order2 q[0], q[1];
        sleep(0.5) q[0];
        if(input!=3) U1q(1.0*pi,0.0*pi) q[2];
        measure q -> out;
    """
    circuit = load(write("a.qasm", text))
    assert outcomes(circuit.to_qiskit()) == {0b1010_10_101}
    assert [circuit.body[at].line for at in circuit.mutable] == [8, 9, 12]
    assert "`sleep` is read as a barrier" in circuit.notices[0]
    assert load(write("b.qasm", text + "oracle q[0];")).placeholders[0].name == "oracle"


@pytest.mark.parametrize(
    "statement", ["c = RNGnum();", "RNGseed(c);", "c = JOB_shotnum;", "c, c = f(c);", "f(c, c);"]
)
def test_what_only_quantinuums_machine_can_do_is_called_unsupported(write, statement):
    with pytest.raises(InputError, match=r"^a\.qasm, line 2: This is valid OpenQASM, but"):
        load(write("a.qasm", f"{HQS} qreg q[1]; creg c[2];\n{statement}"))
