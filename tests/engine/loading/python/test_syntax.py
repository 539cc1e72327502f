import ast

import numpy as np
import pytest
from qiskit import QuantumCircuit

from qcrmut_engine.loading.python import syntax
from qcrmut_engine.loading.python.unfinished import Changes


@pytest.mark.parametrize(
    ("code", "offered"),
    [
        ("def f(n):\n c = QuantumCircuit(n)\n return c", True),
        ("def f(n): return g(n).inverse()", True),
        ("def f(n): return g(n)\ndef g(n): return QuantumCircuit(n)", True),
        ("def f(n) -> 'QuantumCircuit': return TABLE[n]", True),
        ("def f(n): return f(n - 1)", False),
        ("def f(n): return np.sqrt(n)", False),
        ("def f(n): return QuantumCircuit(n).to_gate()", False),
        ("def f(n):\n c = QuantumCircuit(n)\n return run(c).get_counts()", False),
        ("def f(c, n):\n c.h(n)\n return c.copy()", False),
    ],
)
def test_which_functions_may_return_a_circuit(code, offered):
    tree, names = ast.parse(code), {"QuantumCircuit": QuantumCircuit, "np": np}
    assert syntax.may_return_circuit(tree.body[0], tree, names) == offered


def entangle(circuit):
    circuit.cx(0, 1)


def report(circuit):
    print(circuit.depth())


@pytest.mark.parametrize(
    ("rest", "unfinished"),
    [
        ("qc.draw('latex')", False),
        ("report(qc)", False),
        ("fail()\nqc = transpile(qc)\nother.h(0)", False),
        ("qc.hadamard(0)", True),
        ("fail()\nqc.measure_all()", True),
        ("fail()\nentangle(qc)", True),
        ("fail()\nqc = qc.compose(other)", True),
        ("fail()\nqc.compose(other, inplace=True)", True),
        ("fail()\nqc += other", True),
        ("absent.add_oracle(qc)", True),
        ("grade_answer(qc)", False),
        ("qc.save_statevector()", False),
        ("fail()\nqc = QuantumCircuit(1)\nqc.x(0)", False),
        ("for n in range(9): fail(); qc.x(0)", True),
        ("fail()\nreport(qc)\ndef report(c): results.append(c)", False),
    ],
)
def test_whether_a_failure_on_line_2_leaves_the_circuit_unfinished(rest, unfinished):
    tree = ast.parse(f"qc.h(0)\n{rest}")
    assert Changes(tree, globals()).are_to_come(tree, 2, "qc") == unfinished
