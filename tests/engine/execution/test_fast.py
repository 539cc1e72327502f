from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qcrmut_engine import Campaign, Circuit, Settings, Test, plan
from qcrmut_engine.execution.executor import Workload
from qcrmut_engine.execution.table import choose_executor
from tests.circuits import (
    circuit_of,
    circuits,
    ghz,
    paper_subject,
    random_test,
    space_of,
    true_distribution,
)


def assert_true(circuit, indices, tests):
    space = space_of(circuit)
    records = space.records(np.unique(np.asarray(indices) % space.size))
    workload = Workload(circuit, tests)
    batch, rows = (
        choose_executor("fast", workload)(workload).outputs(space, records),
        np.arange(len(records)),
    )
    mutants = [mutation.apply(circuit) for mutation in space.mutations(records)]
    for number, test in enumerate(tests):
        expected = np.array([true_distribution(mutant, test) for mutant in mutants])
        np.testing.assert_allclose(batch.probabilities(rows, number), expected, atol=1e-12)
        changed = np.abs(expected - true_distribution(circuit, test)).sum(axis=1) > 1e-9
        assert set(rows[changed]) <= set(batch.may_differ(rows, number))
    return batch


@given(circuits(max_qubits=5, max_gates=8), st.integers(0, 999))
def test_random_mutants_equal_quantum_info(circuit, seed):
    random = np.random.default_rng(seed)
    first = random_test(random, circuit.num_qubits)
    tests = [
        Test(random_test(random, circuit.num_qubits).input, first.basis, first.measured)
        for _ in range(4)
    ]
    assert_true(
        circuit, [*random.integers(10**9, size=6), *-random.integers(1, 200, size=6)], tests
    )


@pytest.mark.parametrize("width", [3, 9])
def test_whole_sites_narrow_and_wide(width):
    circuit = QuantumCircuit(width)
    circuit.ry(0.9, range(width))
    circuit.mcx(list(range(1, width)), 0)
    circuit.cp(0.4, width - 1, 1)
    circuit.rx(0.3, range(width))
    circuit = Circuit.from_qiskit(circuit)
    starts = space_of(circuit).by_operator["insert"].starts
    indices = [
        *range(0, 286, 30),
        *range(starts[1], starts[1] + 115, 4),
        *range(starts[2], starts[2] + 9),
        -1,
    ]
    assert_true(circuit, indices, [random_test(np.random.default_rng(1), width)])


def test_the_screen_clears_what_changes_nothing():
    tests = [Test(format(value, "03b")) for value in range(8)]
    batch = assert_true(ghz(3), range(0, 286, 7), tests)
    assert 0 < len(batch.may_differ(np.arange(41), 1)) < 41


@pytest.mark.parametrize("name", ["fast", "aer"])
def test_a_wide_mutant_is_skipped_just_where_its_gate_leaves_the_state_as_it_is(name):
    circuit = circuit_of(9, "h q[0]; cx q[0],q[5]; cx q[8],q[2]; rx(1e-7) q[3];" + "t q[1];" * 30)
    space, tests = space_of(circuit), [Test("0" * 9), Test("1000+0000")]
    early = np.flatnonzero(space.records(np.arange(space.size))["position"] < 4)
    records = space.records(np.r_[early[::997], space.starts[1] + np.arange(4)])
    workload = Workload(circuit, tests)
    batch = choose_executor(name, workload)(workload).outputs(space, records)
    for number, test in enumerate(tests):

        def state(of, label=test.input):
            whole = of.to_qiskit().remove_final_measurements(inplace=False)
            return Statevector.from_label(label).evolve(whole).data

        original = state(circuit)
        states = np.array([state(mutation.apply(circuit)) for mutation in space.mutations(records)])
        apart = np.linalg.norm(states - np.outer(states @ original.conj(), original), axis=1)
        left = batch.may_differ(np.arange(len(records)), number)
        assert left.tolist() == np.flatnonzero(apart > 1e-10).tolist()
        assert 0 < len(left) < len(records)


def test_auto_leaves_aer_only_to_gain():
    assert plan(ghz(6)).executor == "aer"
    assert plan(ghz(6), Settings(exhaustive=True)).executor == "fast"
    assert plan(circuit_of(6, "h q[0];" * 700)).executor == "fast"


def test_exhaustive_kills_equal_the_reference(workers, shared, reference):
    counted = [name for name, row in reference.items() if row["killed"]]
    assert len(counted) == 19
    for name in counted:
        circuit, chosen = paper_subject(shared / "paper", row := reference[name])
        campaign = Campaign(circuit, replace(chosen, exhaustive=True, judge="exact"))
        assert sum(map(len, campaign.stream(workers))) == int(row["space"])
        assert abs(campaign.summary().killed - int(row["killed"])) <= int(row["borderline"]), name
