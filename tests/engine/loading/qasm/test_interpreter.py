"""The classical side of OpenQASM 3."""

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit.classical import expr, types

from qcrmut_engine import Circuit, Settings, Test
from qcrmut_engine.campaign.settings import workload_of
from qcrmut_engine.circuits import serialization
from qcrmut_engine.circuits.blocks import with_inner
from qcrmut_engine.errors import InputError, ParametersNeeded
from qcrmut_engine.execution.table import exact_executor
from qcrmut_engine.loading import load
from qcrmut_engine.loading.qasm.interpreter import state
from tests.dynamic_circuits import model_distribution, random_circuit

HEADER = 'OPENQASM 3.0; include "stdgates.inc"; qubit[4] q; bit[4] c;\n'
needs_arithmetic = pytest.mark.skipif(not hasattr(expr, "add"), reason="Qiskit 1 has none")


@pytest.fixture
def program(write):
    """Loads statements that begin on line 2."""
    return lambda *lines, **options: load(write("a.qasm", HEADER + "\n".join(lines)), **options)


def listed(circuit):
    return " ".join(
        item.name if item.blocks else f"{item.label}{''.join(map(str, item.qubits))}"
        for item in with_inner(circuit.body)
    )


def distribution(circuit, measured=None):
    """As a worker computes it, from the stored circuit."""
    circuit = serialization.loads(serialization.dumps(circuit))
    test = Test("0" * circuit.num_qubits, measured=measured)
    workload = workload_of(circuit, Settings(), (test,))
    return exact_executor(workload)(workload).original(0)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("const int n = 7 / 2; x q[n]; rx(pi / 2**2) q[n % 2];", "x3 rx(π/4)1"),
        ("for uint k in [3:-2:0] cx q[k], q[k - 1];", "cx32 cx10"),
        ("for int i in [0:1] for int j in [i + 1:2] cz q[i], q[j];", "cz01 cz02 cz12"),
        ("for float t in {0.5, 1.5} rx(t) q[0];", "rx(0.5)0 rx(1.5)0"),
        ("for int i in [0:3] { if (i == 1) continue; if (i == 3) break; h q[i]; }", "h0 h2"),
        ("int i = 0; while (true) { x q[i]; i += 2; if (i > 3) break; }", "x0 x2"),
        ("int n; for int i in [1:3] n += 1; x q[n];", "x3"),
        ('bit[4] s = "1010"; for int i in [0:3] if (s[i]) z q[i];', "z1 z3"),
        ("uint[2] n = 3; n += 2; x q[n]; x q[~n]; n[1] = 1; x q[n];", "x1 x2 x3"),
        ("int[2] n = 3; x q[n]; x q[popcount(rotl(uint[3](5), 1))];", "x3 x2"),
        ("array[int, 2, 2] a = {{0, 1}, {2, 3}}; a[0] = a[1]; a[1, 0] = 1; x q[a[0][0]];", "x2"),
        ("angle[2] a = -1.4; rx(a) q[0]; rx(arccos(0)) q[0];", "rx(3π/2)0 rx(π/2)0"),
        ("x q[2:-1]; y q[1:-1:0]; let r = q[{3, 0}] ++ q[1]; z r;", "x2 x3 y1 y0 z3 z0 z1"),
        ("switch (1 + 1) { case 0 { x q[0]; } case 1, 2 { y q[0]; } default { } }", "y0"),
        ("def f(int n) -> int { if (n < 2) return 1; return n * f(n - 1); } x q[f(3) - 4];", "x2"),
        ("def f(float t, qubit[2] a) { crx(t) a[1], a[0]; } f(2, q[2:3]);", "crx(2)32"),
        (
            "def f(mutable array[int, #dim=1] a) { a[0] = 3; } array[int, 1] b; f(b); x q[b[0]];",
            "x3",
        ),
        ("x q[0]; end; x q[1];", "x0"),
        ("const int n = 2; for int i in [1:n] rx(i) q[0];", "for_loop rx(i)0"),
        ("for i in [0:1] h q[0];", "for_loop h0"),
        (
            "for int i in [0:1] { h q[i]; for int j in [0:9] t q[i]; }",
            "h0 for_loop t0 h1 for_loop t1",
        ),
        ("def f(qubit a) { h a; } for int i in [0:1] f(q[1]);", "for_loop h1"),
    ],
)
def test_only_what_must_be_is_written_out(program, code, expected):
    assert listed(program(code)) == expected


def test_written_out_gates_have_their_own_lines_and_gates_stay_whole(program):
    circuit = program(
        "gate g(t) a { for int i in [1:2] { rx(sin(t) * i) a; } }",
        "def f(qubit a) -> bit {",
        "  g(pi / 2) a;",
        "  return measure a; }",
        "for int i in [0:1] {",
        "  c[i] = f(q[i]);",
        "  if (c[i] == 1)",
        "    x q[i]; }",
    )
    found = [(item.name, item.line) for item in with_inner(circuit.body)]
    assert found == [("g", 4), ("measure", 5), ("if_else", 8), ("x", 9)] * 2
    assert [item.params for item in circuit.body[0].operation.definition.data] == [[1], [2]]
    assert (len(circuit.mutable), circuit.registers.num_clbits) == (2, 4)


def test_an_included_file_may_define_anything(program, write):
    write("own.inc", "const int n = 2;\ndef f(qubit a) {\n h a;\n}")
    (item,) = program('include "own.inc";', "f(q[n]);").body
    assert (item.name, item.qubits, item.line) == ("h", (2,), 2)


CONDITIONS = {
    "c[0] == 1": lambda c: c & 1,
    "0 != c[1]": lambda c: c & 2,
    "c != 5": lambda c: c != 5,
    "c == 99": lambda c: False,
    "c[1:2] == 2": lambda c: c >> 1 == 2,
    "c[0] ^ c[2]": lambda c: (c ^ c >> 2) & 1,
    "!(c[0] && ~c[1]) || false": lambda c: c & 3 != 1,
    '(c & "0110") >= 4': lambda c: c >= 4,
    "(c << 2) == 4": lambda c: c & 3 == 1,
    "uint[2](c) == 1": lambda c: c & 3 == 1,
    "int[3](c[0:2]) == 7": lambda c: c == 7,
    "int[3](c[0:2]) < -1": lambda c: c in (4, 5, 6),
    "int[8](int[2](c)) == -2": lambda c: c & 3 == 2,
    "uint(c) % 4 == 3": lambda c: c & 3 == 3,
    "c[uint[1](c[2])]": lambda c: c >> (c >> 2) & 1,
}
SUMS = {
    "c[0] + c[1] + c[2] >= 2": lambda c: c.bit_count() >= 2,
    "int(c) - 3 < 0": lambda c: c < 3,
    "uint(c) % 3 == 1": lambda c: c % 3 == 1,
}


@pytest.mark.parametrize(
    "condition", [*CONDITIONS, *(pytest.param(each, marks=needs_arithmetic) for each in SUMS)]
)
def test_a_condition_holds_for_just_the_right_values(program, condition):
    circuit = program(f"h q[0:2]; c[0:2] = measure q[0:2]; if ({condition}) x q[3];")
    holds = (CONDITIONS | SUMS)[condition]
    expected = [value + 8 * bool(holds(value)) for value in range(8)]
    assert set(np.flatnonzero(distribution(circuit, (0, 1, 2, 3)) > 0.1)) == set(expected)


@pytest.mark.parametrize(
    ("code", "qubits"),
    [
        ("bool b = false; if (c[0]) b = true; if (b) x q[2];", 0b0101),
        ("bool b = measure q[0]; b = !b; if (b) x q[2]; else x q[3];", 0b1001),
        ("uint[2] n = 1; n[1] = c[0]; switch (n) { case 3 { x q[1]; } default { } }", 0b0011),
        ("for int i in [1:3] { x q[i]; c[1] = measure q[2]; if (c[1]) break; }", 0b0111),
        ("for int i in [1:3] { c[1] = measure q[i - 1]; if (!c[1]) continue; x q[i]; }", 0b1111),
        ("bool done; while (!done) { h q[1]; c[1] = measure q[1]; done = c[1]; }", 0b0011),
        ("while (true) { h q[1]; c[1] = measure q[1]; if (c[1]) break; }", 0b0011),
        ("for int i in [0:1] { bit b; if (b) x q[1]; b = measure q[0]; }", 0b0001),
        ("def f() -> bit[4] { bit[4] b; b[1] = 1; return b; } c = f(); if (c == 2) x q[1];", 0b11),
        ("def f(bit b) -> bit { b = !b; return b; } if (!f(c[0]) && c[0]) x q[1];", 0b0011),
        ("for bit b in c { b = 0; } if (c[0]) x q[3];", 0b1001),
        ("for bit b in c { if (b) x q[3]; }", 0b1001),
        pytest.param(
            "uint[3] n; for int i in [0:3] { if (!c[i]) n += 1; } if (n == 3) x q[1];",
            0b0011,
            marks=needs_arithmetic,
        ),
    ],
)
def test_variables_and_jumps_follow_measurements(program, code, qubits):
    circuit = program("x q[0]; c[0] = measure q[0];", code)
    assert distribution(circuit, (0, 1, 2, 3))[qubits] == pytest.approx(1)


def test_a_subroutine_measures_straight_into_its_callers_bits(program):
    circuit = program(
        "def f(qubit[4] a) -> bit[4] { bit[4] b; h a[0]; b = measure a; return b; }", "c = f(q);"
    )
    assert (circuit.dynamic, circuit.registers.num_clbits, circuit.notices) == (False, 4, ())


@pytest.mark.parametrize("seed", range(8))
def test_what_qiskit_exports_gives_the_same_distribution(write, seed):
    original = random_circuit(seed)
    loaded = load(write("a.qasm", qasm3.dumps(original.to_qiskit())))
    expected = model_distribution(original, Test("000"))
    np.testing.assert_allclose(distribution(loaded), expected, atol=1e-9)
    assert loaded.mutable == original.mutable


def test_qiskits_variables_and_stores(write):
    built = QuantumCircuit(QuantumRegister(3, "q"), bits := ClassicalRegister(3, "c"))
    word, flag = built.add_var("word", expr.lift(9, types.Uint(4))), built.add_var("flag", False)
    built.ry(1, [0, 1])
    built.measure([0, 1], [0, 1])
    built.store(flag, expr.bit_xor(bits[0], bits[1]))
    built.store(word, expr.bit_xor(word, expr.cast(expr.shift_left(bits, 2), types.Uint(4))))
    built.store(bits[0], expr.logic_and(flag, expr.greater(word, 9)))
    with built.switch(expr.bit_and(word, 12)) as case, case(8):
        built.x(2)
    built.measure(2, 2)
    loaded = load(write("a.qasm", qasm3.dumps(built)))
    np.testing.assert_allclose(distribution(loaded), distribution(Circuit.from_qiskit(built)))


def test_whole_number_inputs_shape_the_circuit(program):
    code = "input uint[2] n; input bit[2] s; input float t; if (s[1]) rx(t) q[n];"
    with pytest.raises(ParametersNeeded, match="n, s, t"):
        program(code)
    assert listed(program(code, params={"n": "3", "s": "10", "t": "pi"})) == "rx(π)3"
    with pytest.raises(InputError, match=r"'4' does not fit the uint\[2\] 'n'"):
        program(code, params={"n": "4", "s": "10", "t": "pi"})


@pytest.mark.parametrize(
    ("code", "notice"),
    [
        ("for int i in [0:1] rx(i / 2) q[0];", "divided as a real number"),
        ("uint[2] n = 3; if (n + 1 == 0) x q[0];", "is kept whole"),
        ("measure q[0];", "join the outcome"),
        ("@reversible\nx q[0];", "annotation is left out"),
        ("end; x q[0];", "what follows is left out"),
    ],
)
def test_a_choice_that_may_matter_is_told(program, code, notice):
    (told,) = program(code).notices
    assert told.startswith("Line 2: ") and notice in told


@pytest.mark.parametrize(
    ("code", "plain"),
    [
        ("h q[0]; if (c[0]) x q[1];", True),
        ("cnot q[0], q[1];", False),
        ("const int n = 1; h q[n];", False),
        ("gate g(b, a) r { U(b, a, 0) r; } g(1, 2) q[0];", False),
    ],
)
def test_it_is_plain_only_if_qiskit_reads_the_same(program, code, plain):
    assert program(code).source.plain is plain


@pytest.mark.parametrize(
    "code",
    [
        'defcalgrammar "openpulse";',
        "defcal x $0 { }",
        "extern f(bit) -> bit; c[0] = f(c[1]);",
        "stretch s;",
        "delay[durationof({ x q[0]; })] q[0];",
        "x $0;",
        "rx(pi * c[0]) q[1];",
        "x q[uint[2](c)];",
        "float t; if (c[0]) t = 1;",
        "def f(bit b) -> int { if (b) return 1; return 0; } f(c[0]);",
        "def f(qubit a) -> bit { return measure a; } while (f(q[0])) { }",
        "if (c[0]) end;",
        "input float t; if (t > 1) x q[0];",
    ],
)
def test_what_is_valid_but_unsupported_is_called_so(program, code):
    with pytest.raises(InputError, match=r"^a\.qasm, line 3: This is valid OpenQASM") as refused:
        program("h q[0];", code)
    assert "Correct" not in str(refused.value)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("while (true) { h q[0]; }", "never ends"),
        ("int i; while (i >= 0) i += 1;", "turns"),
        ("for int i in [0:10**30] h q[i % 4];", "turns"),
        ("def f(int n) { if (n > 0) { f(n - 1); f(n - 1); } } f(40);", "turns"),
        ("def f(qubit a) { f(a); } f(q[0]);", "more than 50 deep"),
        ("int n = 9**9**9;", "more than 10,000 bits"),
        ("int n = 1 << 10**12;", "more than 10,000 bits"),
        ("array[int, 100000, 100000] a;", "more than 200,000 elements"),
        (f"int n = {'1 + ' * 3000}1;", "nested too deep"),
        (f"int n = {'1' * 5000};", "digits"),
    ],
    ids=lambda value: value[:30],
)
def test_what_would_not_end_is_refused(program, monkeypatch, code, message):
    monkeypatch.setattr(state, "MOST_TURNS", 500)
    with pytest.raises(InputError, match=rf"^a\.qasm.*{message}"):
        program(code)
