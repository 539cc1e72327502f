"""Exported tests of dynamic and noisy circuits, and of those that begin with a reset."""

import runpy

import numpy as np
import pytest
from qiskit import QuantumCircuit

from qcrmut_engine import Circuit, InputError, Settings, Test, load, write_pytest
from qcrmut_engine.campaign.results import Baseline
from qcrmut_engine.frontend.exports import save_circuit
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.reports.pytest_file import Case, cases_of, pytest_code
from tests.circuits import qasm
from tests.dynamic import MUTATIONS, nested
from tests.exported import failing_files

LABELLED = """
from qiskit import QuantumCircuit
from qiskit_aer.noise import NoiseModel, amplitude_damping_error, pauli_error
circuit = QuantumCircuit(3)
circuit.x(0, label="flip")
circuit.x(1, label="other")
circuit.delay(8, 2)
noise_model = NoiseModel()
noise_model.add_all_qubit_quantum_error(amplitude_damping_error(0.3), "flip")
noise_model.add_quantum_error(pauli_error([("X", 0.1), ("I", 0.9)]), "x", [1])
noise_model.add_all_qubit_quantum_error(pauli_error([("X", 0.2), ("I", 0.8)]), "delay")
noise_model.add_all_qubit_quantum_error(pauli_error([("X", 0.5), ("I", 0.5)]), "unitary")
"""


def by_hand(test, expected):
    return Case(test, Baseline(test.name, 256, len(expected), expected))


class Exports:
    """Test files for originals, and copies of them that read a mutant instead."""

    def __init__(self, folder):
        self.folder, self.originals, self.mutants = folder, {}, {}

    def loaded(self, name, text):
        (self.folder / name).write_text(text)
        return load(self.folder / name)

    def add(self, circuit, settings, cases, mutations=()):
        source = circuit.source.path
        path = self.folder / f"test_{source.stem}.py"
        path.write_text(text := pytest_code(circuit, settings, cases, path))
        self.originals[source.stem], self.mutants[source.stem] = path, set()
        for number, mutation in enumerate(mutations):
            mutant = source.with_stem(f"{source.stem}{number}")
            save_circuit(mutation.apply(circuit), mutant, circuit.source.format)
            copy = self.folder / f"test_{mutant.stem}.py"
            copy.write_text(text.replace(source.name, mutant.name))
            self.mutants[source.stem].add(copy)


@pytest.fixture(scope="module")
def exports(tmp_path_factory, workers):
    exports = Exports(folder := tmp_path_factory.mktemp("shots"))

    save_circuit(Circuit.from_qiskit(nested()), folder / "blocks.py", "python")
    cases = [by_hand(Test("0000", shots=20), {"0110": 1})]
    changes = [MUTATIONS[name] for name in ("no angle", "before break", "empty default")]
    exports.add(load(folder / "blocks.py"), Settings(), cases, changes)

    body = "creg c[1]; creg d[1]; ry(1) q[0]; measure q[0] -> c[0]; if(c==1) h q[1];"
    circuit = exports.loaded("branch.qasm", qasm(2, f"{body} measure q[1] -> d[0];"))
    rounded = {"00": 0.77, "01": 0.115, "10": 0, "11": 0.115}
    settings = Settings(suite=[Test("00", expected=rounded), Test("+1", "XZ")])
    changes = [
        Mutation("delete", 5, "h", (1,)),
        Mutation("attribute", 0, "ry", (0,), (1.3,)),
        Mutation("delete-measurement", 3, "measure", (1,)),
    ]
    exports.add(circuit, settings, cases_of(circuit, settings, workers), changes)

    body = "gate own a,b { ch a,b; u1(0.3) b; } h q[0]; own q[0],q[1]; swap q[0],q[1];"
    circuit = exports.loaded("rates.qasm", qasm(2, body))
    settings = Settings(suite=[Test("00"), Test("+1", "XY")], gate_error=0.05, readout_error=0.1)
    changes = [Mutation("name", 0, "x", (0,))]
    exports.add(circuit, settings, cases_of(circuit, settings, workers), changes)

    chances = np.kron(np.kron([0.2, 0.8], [0.1, 0.9]), [0.3, 0.7])
    cases = [by_hand(Test("100"), {f"{at:03b}": chance for at, chance in enumerate(chances)})]
    exports.add(exports.loaded("labelled.py", LABELLED), Settings(), cases)

    start = QuantumCircuit(2)
    start.reset(1)
    start.initialize([0.6, 0.8], 0)
    start.cx(0, 1)
    save_circuit(Circuit.from_qiskit(start), folder / "start.py", "python")
    cases = [by_hand(Test("+1"), {"00": 0.36, "11": 0.64})]
    slight = Mutation("insert", 2, "ry", (0,), (1e-3,))
    exports.add(load(folder / "start.py"), Settings(), cases, [slight])

    circuit = exports.loaded("zeros.qasm", qasm(1, "ry(0.002) q[0];"))
    test = Test("0", shots=10**7, expected={"0": 1.0, "1": 0.0})
    original = by_hand(test, {"0": np.cos(0.001) ** 2, "1": np.sin(0.001) ** 2}).baseline
    cases = [Case(test, by_hand(test, {"0": 1.0}).baseline, original)]
    exports.add(circuit, Settings(), cases, [Mutation("attribute", 0, "ry", (0,), (0.01,))])
    return exports


@pytest.fixture(scope="module")
def failing(exports):
    return failing_files(exports.folder, sorted(exports.folder.glob("test_*.py")))


@pytest.mark.parametrize("name", ["blocks", "branch", "rates", "labelled", "start", "zeros"])
def test_the_original_passes_and_its_mutants_fail(exports, failing, name):
    assert exports.originals[name] not in failing
    assert exports.mutants[name] <= failing


def test_a_tests_own_shots_are_kept(exports):
    assert "shots=20)" in exports.originals["blocks"].read_text()


def test_the_judge_sees_any_bit_of_a_broad_distribution_and_spares_the_right_one(exports):
    fault = runpy.run_path(str(exports.originals["branch"]))["fault"]
    random, outcomes = np.random.default_rng(1), [f"{at:010b}" for at in range(1024)]
    expected = dict.fromkeys(outcomes, 1 / 1024)

    def drawn(chances):
        counts = zip(outcomes, random.multinomial(4096, chances), strict=True)
        return {outcome: count for outcome, count in counts if count}

    assert not any(fault(drawn(list(expected.values())), expected) for _ in range(20))
    for bit in (0, 9):
        assert fault(drawn([(1.2 if o[bit] == "1" else 0.8) / 1024 for o in outcomes]), expected)


def test_a_circuit_too_large_for_exact_distributions_is_refused(write, tmp_path):
    circuit = load(write("a.qasm", qasm(20, "h q;")))
    with pytest.raises(InputError, match="too large for exact distributions"):
        write_pytest(circuit, Settings(gate_error=0.01), tmp_path / "test_a.py")


def test_a_circuit_with_variables_is_refused(module, tmp_path):
    circuit = load(module("qc = QuantumCircuit(1)\nqc.add_var('flag', True)"))
    with pytest.raises(InputError, match="classical variables"):
        write_pytest(circuit, Settings(), tmp_path / "test_a.py")
