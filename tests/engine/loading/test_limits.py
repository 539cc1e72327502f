import os

import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from qcrmut_engine.circuits import limits
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading import load
from qcrmut_engine.loading.python import attempts, notebook
from qcrmut_engine.loading.qasm import qasm3
from qcrmut_engine.loading.reading import Request


def nested(depth, calls):
    gates = (f"gate g{n + 1} a {{ {f'g{n} a; ' * calls}}}" for n in range(depth))
    return f"qreg q[1]; gate g0 a {{ h a; }} {' '.join(gates)} g{depth} q[0];"


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("qreg a[9996]; qreg b[5];", "10,001 qubits, and the limit is 10,000"),
        ("qreg q[4000000000];", "4,000,000,000 qubits"),
        ("qreg q[1]; creg c[4000000000];", "4,000,000,000 classical bits"),
        ("qreg q[1];" + "h q;" * 300_000, "more than 200,000 instructions"),
        (nested(8, 10), "'g6'.*more than 200,000 instructions"),
        (nested(60, 1), "more than 50 deep"),
        (f"qreg q[1]; rx({'(' * 9999}1{')' * 9999}) q;", "more than 50 deep"),
    ],
    ids=["qubits", "huge", "bits", "long", "exponential", "deep", "brackets"],
)
def test_a_program_past_a_limit_is_refused(write, version, code, message):
    with pytest.raises(InputError, match=rf"^a\.qasm.*{message}"):
        load(write("a.qasm", f"OPENQASM {version}.0; {code}"))


def test_a_program_at_the_limits_loads(write):
    circuit = load(write("a.qasm", f"OPENQASM 2.0; qreg r[9999]; {nested(49, 1)}"), expand=True)
    assert (circuit.wires.total, circuit.mutable) == (10_000, (0,))


def test_definitions_that_multiply_are_counted_without_opening_them():
    circuit = QuantumCircuit(1)
    circuit.h(0)
    for _ in range(30):
        gate = Gate("twice", 1, [])
        gate.definition, circuit = circuit, QuantumCircuit(1)
        circuit.append(gate, [0])
        circuit.append(gate, [0])
    with pytest.raises(InputError, match="more than 200,000 instructions"):
        Circuit.from_qiskit(circuit)


def test_a_large_file_is_not_read(tmp_path):
    with (tmp_path / "a.qasm").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="51 MB, and the limit is 50 MB"):
        load(tmp_path / "a.qasm")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")
def test_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "a.qasm")
    with pytest.raises(InputError, match="is a pipe"):
        load(tmp_path / "a.qasm")


@pytest.mark.parametrize("text", ['{"cells": [{"cell_type": "co', "[]", '{"cells": []}'])
def test_a_notebook_that_is_cut_short_or_has_no_code_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"^a\.ipynb: .*(cut short|no code)"):
        notebook.read(tmp_path / "a.ipynb", text)


def test_openqasm_3_has_a_time_limit(tmp_path):
    with pytest.raises(InputError, match="still loading"):
        qasm3.read(tmp_path / "a.qasm", "qubit q;", time_limit=-1)


@pytest.mark.usefixtures("spawned_children")
def test_a_huge_register_is_refused_at_its_line(module):
    with pytest.raises(InputError, match="line 2: A register has 1,000,000,000 bits"):
        load(module("qc = QuantumCircuit(10**9)"))


@pytest.mark.usefixtures("spawned_children")
def test_a_hungry_module_is_stopped(tmp_path):
    code = "import time\nheld = b'x' * 500_000_000\ntime.sleep(100)"
    with pytest.raises(InputError, match=r"more than 0\.4 GB of memory"):
        attempts.circuit(tmp_path / "a.py", code, Request(), None, memory_limit=400_000_000)
