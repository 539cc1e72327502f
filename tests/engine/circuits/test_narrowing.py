"""Setting aside idle wires."""

import io
import json

import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister, qpy
from qiskit_aer.noise import NoiseModel, ReadoutError, pauli_error

from qcrmut_engine import Circuit, InputError, Lock, Mutation, Settings, Test, load
from qcrmut_engine.circuits.blocks import inside
from qcrmut_engine.circuits.noise_json import noise_on_wires
from qcrmut_engine.circuits.serialization import dumps, loads
from qcrmut_engine.execution.noise import Errors
from qcrmut_engine.framework.mutants import as_mutant
from qcrmut_engine.suite.specification import load_specification
from qcrmut_engine.writing.languages import circuit_code
from qcrmut_engine.writing.qpy_data import QpyWriter


def pair(width: int = 20) -> QuantumCircuit:
    circuit = QuantumCircuit(QuantumRegister(4, "a"), QuantumRegister(width - 4, "b"))
    circuit.h(3)
    circuit.cx(3, 9)
    return circuit


def test_only_more_than_16_wires_are_narrowed():
    assert Circuit.from_qiskit(pair(16)).num_qubits == 16
    circuit = Circuit.from_qiskit(pair(17))
    assert circuit.qubit_labels == ("a[3]", "b[5]")
    (notice,) = circuit.notices
    assert "15 of the 17 wires" in notice
    assert circuit.to_qiskit() == pair(17)


def test_the_limit_is_on_the_wires_in_use():
    wide = pair(1121)
    assert Circuit.from_qiskit(wide).num_qubits == 2
    wide.x(range(1001))
    with pytest.raises(InputError, match="uses 1,001 qubits"):
        Circuit.from_qiskit(wide)


def test_barriers_delays_and_the_span_of_a_loop_touch_nothing():
    whole, body = QuantumCircuit(20, 1), QuantumCircuit(20, 1)
    body.delay(5, 0)
    body.x(9)
    body.barrier()
    body.break_loop()
    whole.delay(5, 1)
    whole.delay(5, 3)
    whole.barrier()
    whole.measure(3, 0)
    whole.while_loop((whole.clbits[0], 1), body, range(20), [0])
    made = Circuit.from_qiskit(whole, lines=[1, 2, 3, 4, 5], inner_lines=[6, 7, 8, 9])
    for circuit in (made, loads(dumps(made))):
        assert circuit.wires.numbers == (3, 9)
        assert [(i.name, i.qubits, i.line) for i in (*circuit.loaded, *inside(circuit.loaded))] == [
            ("delay", (0,), 2),
            ("barrier", (0, 1), 3),
            ("measure", (0,), 4),
            ("while_loop", (0, 1), 5),
            ("x", (1,), 7),
            ("barrier", (0, 1), 8),
            ("break_loop", (0, 1), 9),
        ]


def test_a_circuit_that_was_stored_whole_stays_whole():
    record = json.loads(dumps(Circuit.from_qiskit(pair(), keep=range(20))))
    del record["wires"]
    assert loads(json.dumps(record).encode()).num_qubits == 20


def test_physical_qubits_keep_their_names(tmp_path):
    path = tmp_path / "device.qasm"
    path.write_text('OPENQASM 3.0;\ninclude "stdgates.inc";\nsx $101;\ncz $101, $102;\n')
    for circuit in (load(path), load(path, expand=True), loads(dumps(load(path)))):
        assert circuit.qubit_labels == ("$101", "$102")
        assert "cz $101, $102;" in circuit_code(circuit, "qasm3")


def test_mutants_are_written_at_the_full_width():
    circuit = loads(dumps(Circuit.from_qiskit(pair())))
    mutant, wanted = Mutation("insert", 2, "x", (1,)).apply(circuit), pair()
    wanted.x(9)
    scope = {}
    exec(circuit_code(mutant, "python"), scope)
    assert scope["circuit"] == wanted
    assert QuantumCircuit.from_qasm_str(circuit_code(mutant, "qasm2")) == wanted
    assert qpy.load(io.BytesIO(QpyWriter().data(mutant, "mutant"))) == [wanted]


def test_errors_stay_on_their_wires():
    model = NoiseModel()
    for wire in range(20):
        wrong = wire / 100
        model.add_readout_error(ReadoutError([[1 - wrong, wrong], [0, 1]]), [wire])
    for place in ([9, 3], [0, 1]):
        model.add_quantum_error(pauli_error([("XI", 0.1), ("II", 0.9)]), "cx", place)
    errors = Errors(Circuit.from_qiskit(pair(), noise_model=model).noise_model)
    assert np.allclose([errors.misreading(qubit)[0, 1] for qubit in (0, 1)], [0.03, 0.09])
    assert errors.channel("cx", (1, 0)) is not None
    assert errors.channel("cx", (0, 1)) is None


def test_relaxation_stays_on_its_wires():
    times = {"t1": [1, 2, 3], "t2": [4, 5, 6], "excited": [0, 0.1, 0.2], "dt": 1}
    text = noise_on_wires(json.dumps({"errors": [], "relaxations": [times]}), {2: 0})
    assert json.loads(text)["relaxations"] == [{"t1": [3], "t2": [6], "excited": [0.2], "dt": 1}]


def test_settings_and_placeholders_name_wires():
    circuit = Circuit.from_qiskit(pair())
    tests = Settings(input_qubits=(9,), measure=(9,)).tests(circuit)
    assert [test.name for test in tests] == ["input 00, measure 9", "input 10, measure 9"]
    assert tests[0].measured_on(circuit) == (1,)
    assert circuit.with_locks([Lock("oracle", gap=0, qubits=(9,))]).body[0].qubits == (1,)
    for settings in (Settings(input_qubits=(0,)), Settings(measure=(3, 0))):
        with pytest.raises(InputError, match=r"include 0, which is set aside.*Choose from 3,9"):
            settings.tests(circuit)


def test_a_suite_for_the_full_width_is_narrowed():
    circuit, state = Circuit.from_qiskit(pair()), f"{1 << 9 | 1:020b}"
    assert Settings(inputs=state).tests(circuit) == (Test("10"),)
    old = Test(state, "Z" * 16 + "XZZY", (0, 9, 3), expected={"011": 0.5, "101": 0.5}, rounding=0)
    new = Test("10", "ZX", (9, 3), expected={"01": 0.5, "10": 0.5}, rounding=0)
    assert old.checked(circuit) == new == new.checked(circuit)


@pytest.mark.parametrize(
    "rows",
    [
        "10,10,1\n10,01,1",
        "512,512,1\n512,8,1",
        f"{513:020b},{513:020b},1\n{513:020b},{9:020b},1",
    ],
)
def test_a_specification_has_the_kept_wires_or_all(tmp_path, rows):
    path = tmp_path / "spec.csv"
    path.write_text(f"input,output,count\n{rows}\n")
    (test,) = load_specification(path, Circuit.from_qiskit(pair()))
    assert (test.input, test.expected) == ("10", {"10": 0.5, "01": 0.5})


def test_numbers_that_set_only_idle_wires_are_refused(tmp_path):
    path = tmp_path / "spec.csv"
    path.write_text("input,output,count\n2,00,1\n3,11,1\n")
    with pytest.raises(InputError, match="inputs set only wires that are set aside"):
        load_specification(path, Circuit.from_qiskit(pair()))


def test_a_mutant_made_elsewhere_gets_the_wires_of_the_algorithm():
    algorithm, mutant = Circuit.from_qiskit(pair()), pair()
    del mutant.data[1]
    assert as_mutant(mutant, algorithm).wires.numbers == (3, 9)
    mutant.x(0)
    with pytest.raises(InputError, match="touches wire 0"):
        as_mutant(mutant, algorithm)
