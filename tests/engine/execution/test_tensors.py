from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.quantum_info import random_unitary

from qcrmut_engine import Circuit, Settings, Test, plan
from qcrmut_engine.execution.executor import Workload
from qcrmut_engine.execution.tensors.chain import TooEntangled
from qcrmut_engine.execution.tensors.executor import MpsExecutor
from qcrmut_engine.execution.tensors.ordering import chain_places
from tests.circuits import (
    circuit_of,
    circuits,
    ghz,
    long_circuit,
    random_test,
    space_of,
    true_distribution,
)


def simulation_of(circuit, tests, most_bond=64):
    return MpsExecutor(Workload(circuit, tests)).simulation(tuple(tests), most_bond)


def assert_true(outcomes, truth):
    bits, values = outcomes.bits, np.arange(len(truth))
    np.testing.assert_allclose(outcomes.marginal(range(bits)), truth, atol=1e-11)
    shots = (values >> np.arange(bits)[:, None] & 1).astype(bool)[:, None]
    np.testing.assert_allclose(outcomes.chances(shots).prod(axis=0)[0], truth, atol=1e-11)
    possible = {value: truth[value] for value in values[truth >= 1e-10].tolist()}
    assert outcomes.listed(1e-10, len(truth)) == pytest.approx(possible, abs=1e-11)
    ends = np.bincount((values >> bits - 1) + 2 * (values & 1), truth, minlength=4)
    if bits > 1:
        np.testing.assert_allclose(outcomes.marginal([bits - 1, 0]), ends, atol=1e-11)


def assert_mutants_true(circuit, random, count):
    width, space = circuit.num_qubits, space_of(circuit)
    first = random_test(random, width)
    letters = list("01" if random.random() < 0.5 else "01+-rl")
    tests = [replace(first, input="".join(random.choice(letters, width))) for _ in range(3)]
    simulation = simulation_of(circuit, tests)
    indices = np.r_[random.integers(10**9, size=count), -random.integers(1, 200, size=count)]
    for mutation in space.mutations(space.records(np.unique(indices % space.size))):
        for test, output in zip(tests, simulation.mutant(mutation), strict=True):
            truth = true_distribution(mutation.apply(circuit), test)
            assert_true(output.outcomes(), truth)
            distance = np.abs(truth - true_distribution(circuit, test)).sum()
            assert (output.gap > 1e-8) == (distance > 1e-8), mutation.id


@given(circuits(max_qubits=7, max_gates=14), st.integers(0, 999))
def test_random_mutants_equal_quantum_info(circuit, seed):
    assert_mutants_true(circuit, np.random.default_rng(seed), 3)


@pytest.mark.parametrize("seed", range(3))
def test_wide_gates_and_long_circuits(seed):
    random, circuit = np.random.default_rng(seed), QuantumCircuit(7)
    circuit.h([0, 2, 5])
    circuit.mcx([6, 0, 4, 2], 3)
    circuit.unitary(random_unitary(16, seed=seed), [5, 1, 6, 2])
    circuit.compose(long_circuit(7, 110).to_qiskit(), inplace=True)
    assert_mutants_true(Circuit.from_qiskit(circuit), random, 3)


def test_registers_that_meet_are_interleaved():
    pairs = [(qubit, qubit + 4) for qubit in range(4)] + [(0, 1), (1, 2), (2, 3)]
    places = chain_places(9, pairs)
    assert sorted(places) == list(range(9))
    assert max(abs(places[a] - places[b]) for a, b in pairs) <= 3
    body = "".join(f"ry(0.7) q[{a}]; cx q[{a}],q[{b}];" for a, b in pairs)
    assert_mutants_true(circuit_of(9, body), np.random.default_rng(1), 4)


def test_draws_follow_the_distribution():
    circuit, test = long_circuit(5, 40), Test("+0r1-", "XZZYZ", (4, 0, 2))
    outcomes = simulation_of(circuit, [test]).originals[0].outcomes()
    shots, _ = outcomes.draw(np.random.default_rng(1).random((3, 40_000)))
    shares = np.bincount([1, 2, 4] @ shots[:, 0], minlength=8) / 40_000
    np.testing.assert_allclose(shares, true_distribution(circuit, test), atol=0.01)


def test_too_many_outcomes_are_not_listed():
    outcomes = simulation_of(ghz(60), [Test("0" * 60, "X" * 60)]).originals[0].outcomes()
    assert outcomes.listed(1e-12, 4096) is None


def test_a_bond_is_never_cut_short():
    with pytest.raises(TooEntangled, match="bond dimension of more than 4"):
        simulation_of(long_circuit(8, 200), [Test("0" * 8)], most_bond=4)


def test_auto_goes_by_width_and_entanglement():
    assert plan(ghz(13)).executor != "mps"
    assert plan(ghz(14)).executor == "mps"
    assert plan(long_circuit(14, 400)).executor != "mps"


@pytest.mark.parametrize("executor", ["auto", "mps"])
def test_what_nothing_can_run_is_refused_with_the_reason(executor):
    refusal = plan(long_circuit(50, 1200), Settings(executor=executor)).refusal
    assert "too entangled for matrix product states" in refusal


def test_a_statevector_that_cannot_fit_points_to_mps():
    assert "Choose the mps executor" in plan(ghz(50), Settings(executor="aer")).refusal
