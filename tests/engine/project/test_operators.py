import json
import re
from pathlib import Path

import pytest

from qcrmut_engine.project.agent.probes import Probes
from qcrmut_engine.project.operators import merged_facts, patches_of
from qcrmut_engine.project.patch import PROJECT_OPERATORS, SourceFile
from qcrmut_engine.project.sites import building_lines, instrumented

EXAMPLES = sorted((Path(__file__).parents[3] / "resources" / "examples").glob("*.py"))
HEAD = "from qiskit import *\nqc = QuantumCircuit(3, 3)\n"
AWKWARD = """\
from math import pi
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit.library import RYGate
q, c = QuantumRegister(4), ClassicalRegister(4)
qc, part, log = QuantumCircuit(q, c), QuantumCircuit(2, name="part"), []
é = "π"; part.t(0); part.cx(control_qubit=0, target_qubit=1, ctrl_state=0)
[qc.cx(q[i], q[i + 1]) for i in range(3)]
turn = lambda a: qc.rz(phi=-a + 1, qubit=q[0])
turn(0.3)
for i in[0, 1]: qc.cx(i, 3)
for i in 0, 1:
\tqc.cp(
\t\tpi / 2 ** i,  # why
\t\ti, 2,
\t)
\tqc.h(i)  # after
\tlog.append(i)
class Mine(QuantumCircuit):
    sizes = [abs(n) for n in range(2)]
    def h(self, qubit):
        return super().h(qubit)
Mine(2).h(0)
free = [0, 1]
qc.x(free.pop())
qc.mcx([0, 1], 2)
qc.append(RYGate(0.2), [q[1]])
qc.append(part.to_gate().inverse(), [0, 1])
qc = qc.compose(part, qubits=q[:2])
qc &= part
qc.measure(q[0], c[0])
qc.measure(q, c)
"""


def run(text, probes=None):
    names = {"__qcrmut__": probes, "__name__": "project"}
    exec(text, names)
    return names


def patched(text, operators=PROJECT_OPERATORS, *, ran=True):
    source, probes = SourceFile("pairs.py", text), Probes()
    if ran:
        run(instrumented(source), probes)
    facts = merged_facts([json.loads(json.dumps(probes.take()))])
    return source, patches_of(source, facts, operators)


def test_probes_keep_lines_and_behaviour():
    text, probes = instrumented(SourceFile("it's é.py", AWKWARD)), Probes()
    assert text.count("\n") == AWKWARD.count("\n")
    plain, probed = run(AWKWARD), run(text, probes)
    assert (plain["qc"].count_ops(), plain["log"]) == (probed["qc"].count_ops(), probed["log"])
    assert probes.take() and not probes.take()


@pytest.mark.parametrize(
    "text",
    [AWKWARD, *(path.read_text() for path in EXAMPLES)],
    ids=["awkward", *(path.stem for path in EXAMPLES)],
)
def test_every_patch_is_distinct_and_builds(text):
    source, patches = patched(text)
    texts = {patch.apply(source) for patch in patches}
    assert 0 < len(patches) == len(texts - {text}) == len({patch.id for patch in patches})
    for patch in patches:
        assert re.fullmatch(r"[\w.]+-[a-z]+-[0-9a-f]{6}", patch.id)
        try:
            run(patch.apply(source))
        except Exception as error:
            pytest.fail(f"{patch.description}: {error!r}")


@pytest.mark.parametrize(
    ("operator", "code", "expected"),
    [
        ("delete", "qc.h(0); [].append(1)", ["pass"]),
        ("delete", "qc.h(\n0)  # qcrmut: skip", []),
        ("name", "qc.p(1, 0)", ["qc.rx(1, 0)", "qc.ry(1, 0)"]),
        ("attribute", "qc.cx(0, 1)", ["qc.cx(1, 0)", "qc.cx(2, 1)", "qc.cx(0, 2)"]),
        ("order", "qc.h(0); qc.x(1)", []),
        ("order", "qc.h(0); qc.x(0)", ["qc.x(0); qc.h(0)"]),
        ("order", "for i in range(3): qc.h(i)", []),
        ("order", "for i in reversed(range(2)): qc.cx(i, i + 1)", ["range(2)"]),
        ("bounds", "for i in range(3): qc.h(i)", ["range(1, 3)", "range(2)"]),
        ("bounds", "for i in range(3): abs(i)", []),
        ("inverse", "other = qc.inverse()", ["qc.copy()"]),
        ("measurement", "qc.measure([0, 1], [0, 1])", ["qc.measure([0, 1], [1, 0])"]),
    ],
)
def test_an_operator(operator, code, expected):
    got = [patch.replacement for patch in patched(HEAD + code, [operator])[1]]
    assert got == expected


def test_code_that_never_ran_goes_by_form():
    text = (
        "import numpy as np\ndef f(a, b):\n a.x(0).c_if(0, 1)\n b.append(1)\n np.append(b, [1])\n"
    )
    source, patches = patched(text, ran=False)
    assert {patch.line for patch in patches} == building_lines(text) == {3}
    assert any(" a.x(0).c_if(0, 1)\n a.z(0)\n" in patch.apply(source) for patch in patches)


def test_ids_outlive_edits_elsewhere():
    function = "def make(qc):\n    qc.h(0)\n    qc.h(0)\n"
    before = {patch.id for patch in patched(function, ran=False)[1]}
    after = patched("def other(qc):\n    qc.h(0)\n\n" + function, ran=False)[1]
    assert before == {patch.id for patch in after if patch.function == "make"}
