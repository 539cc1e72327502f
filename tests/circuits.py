"""Small circuits for tests, and what `qiskit.quantum_info` says that they output."""

import numpy as np
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Statevector

from qcrmut_engine import Circuit, Settings, Test, examples, load
from qcrmut_engine.campaign.settings import scope_of
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.mutation.scope import DEFAULT_ANGLES
from qcrmut_engine.mutation.space import Space


def qasm(qubits, body=""):
    return f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{qubits}];\n{body}\n'


def circuit_of(qubits, body=""):
    parsed = qasm2.loads(qasm(qubits, body), custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    return Circuit.from_qiskit(parsed)


def ghz(qubits=3):
    return circuit_of(
        qubits, "h q[0];" + "".join(f"cx q[{q}],q[{q + 1}];" for q in range(qubits - 1))
    )


def long_circuit(qubits, gates):
    random = np.random.default_rng(1)
    pairs = (random.permutation(qubits)[:2] for _ in range(gates // 2))
    return circuit_of(qubits, "".join(f"ry(0.3) q[{a}]; cx q[{a}],q[{b}];" for a, b in pairs))


def paper_subject(folder, row):
    """The circuit and settings of a row of reference.csv. `bv` has an oracle for each secret."""
    circuit = load(folder / "circuits" / f"{row['circuit']}.qasm")
    if row["circuit"] == "bv":
        oracles = {f"{secret:06b}": QuantumCircuit(7) for secret in range(64)}
        for secret, oracle in oracles.items():
            for qubit in (qubit for qubit in range(6) if secret[~qubit] == "1"):
                oracle.cx(qubit, 6)
        circuit = circuit.with_fillings("oracle", oracles)
    return circuit, Settings(measure=[int(qubit) for qubit in row["measure"].split()])


def example_path(name):
    return next(example.path for example in examples() if example.name == name)


def example(name):
    return load(example_path(name))


@st.composite
def circuits(draw, max_qubits=4, max_gates=6, min_qubits=1):
    """Mutable gates, with an immutable one or a barrier now and then."""
    width = draw(st.integers(min_qubits, max_qubits))
    standard = get_standard_gate_name_mapping()
    names = [gate.name for gate in GATES] + ["id", "u2", "ecr", "barrier"]
    names = [name for name in names if name == "barrier" or standard[name].num_qubits <= width]
    circuit = QuantumCircuit(width)
    for name in draw(st.lists(st.sampled_from(names), max_size=max_gates)):
        if name == "barrier":
            circuit.barrier()
            continue
        angles = [
            draw(st.sampled_from([*DEFAULT_ANGLES, 0.3, -1.1])) for _ in standard[name].params
        ]
        qubits = draw(st.permutations(range(width)))[: standard[name].num_qubits]
        circuit.append(standard[name].base_class(*angles), qubits)
    return Circuit.from_qiskit(circuit)


def random_test(random, width, filling=None):
    measured = random.permutation(width)[: random.integers(1, width + 1)].tolist()
    input_, basis = ("".join(random.choice(list(letters), width)) for letters in ("01+-rl", "XYZ"))
    return Test(input_, basis, measured, filling)


def true_distribution(circuit, test):
    unitary = circuit.to_qiskit(test.filling).remove_final_measurements(inplace=False)
    for qubit, letter in enumerate(reversed(test.basis or "")):
        if letter == "Y":
            unitary.sdg(qubit)
        if letter != "Z":
            unitary.h(qubit)
    state = Statevector.from_label(test.input).evolve(unitary)
    return state.probabilities(list(test.measured_on(circuit)))


def first_difference(circuit, mutant, tests):
    """The number of the first test whose exact distribution the mutant changes, or None."""
    for number, test in enumerate(tests):
        difference = true_distribution(mutant, test) - true_distribution(circuit, test)
        if np.abs(difference).sum() / 2 > 1e-9:
            return number
    return None


def space_of(circuit, **settings):
    return Space(circuit, scope_of(Settings(**settings)))
