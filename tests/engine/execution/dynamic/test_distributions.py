"""Exact distributions of dynamic and noisy mutants, against a plain model and real shots."""

import contextlib

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit.classical import expr
from scipy import stats

from qcrmut_engine import Circuit, Settings, Test
from qcrmut_engine.campaign.settings import workload_of
from qcrmut_engine.execution.shots import ShotExecutor
from qcrmut_engine.execution.table import choose_executor
from qcrmut_engine.execution.unitary import before_reset
from qcrmut_engine.mutation.operators import OPERATORS
from tests.circuits import random_test, space_of
from tests.dynamic_circuits import (
    GATES,
    NO_NOISE,
    READOUT,
    LongLoop,
    model_distribution,
    mutant_for_model,
    random_circuit,
)

CASES = [(seed, noise, True) for noise in (NO_NOISE, READOUT, GATES) for seed in range(5)]
CASES += [(seed, noise, False) for noise in (NO_NOISE, READOUT, GATES) for seed in (7, 11)]


def some_mutants(circuit, seed, each=1):
    """Some of each operator."""
    space, random = space_of(circuit, operators=OPERATORS), np.random.default_rng(seed)
    ranges = [
        (start, start + size)
        for start, size in zip(space.starts, space.sizes.values(), strict=False)
        if size
    ]
    records = space.records(np.concatenate([random.integers(*ends, each) for ends in ranges]))
    return space, records, list(space.mutations(records))


def exact_executor(circuit, tests, name="auto", **settings):
    workload = workload_of(circuit, Settings(**settings), tuple(tests))
    return choose_executor(name, workload)(workload), workload


@pytest.mark.parametrize(("seed", "noise", "dynamic"), CASES)
def test_they_are_the_plain_models(seed, noise, dynamic):
    circuit = random_circuit(seed, noise, dynamic=dynamic)
    tests = [random_test(np.random.default_rng(seed), 3), Test("010"), Test("1+1"), Test("r00")]
    executor, _ = exact_executor(circuit, tests)
    space, records, mutations = some_mutants(circuit, seed)
    outputs, rows, compared = executor.outputs(space, records), np.arange(len(records)), 0
    for number in (0, 2):
        original = model_distribution(circuit, tests[number], noise)
        np.testing.assert_allclose(executor.original(number), original, atol=1e-10)
        suspects = outputs.may_differ(rows, number)
        for row, found in enumerate(outputs.probabilities(rows, number)):
            mutant = mutant_for_model(circuit, mutations[row], noise)
            with contextlib.suppress(LongLoop):
                wanted = model_distribution(mutant, tests[number], noise, circuit.measurements)
                np.testing.assert_allclose(found, wanted, atol=1e-10, err_msg=mutations[row].id)
                assert row in suspects or np.abs(wanted - original).sum() < 1e-9
                compared += 1
    assert compared >= len(rows)


@pytest.mark.parametrize(("seed", "noise", "dynamic"), CASES)
def test_they_are_what_real_shots_give(seed, noise, dynamic):
    circuit = random_circuit(seed + 100, noise, dynamic=dynamic)
    test = random_test(np.random.default_rng(seed), 3) if seed % 2 else Test("+10", "XYZ")
    executor, workload = exact_executor(circuit, [test], noisy_faults=seed % 3 == 0)
    space, records, mutations = some_mutants(circuit, seed)
    exact = executor.outputs(space, records).probabilities(np.arange(len(records)), 0)
    shots = ShotExecutor(workload)
    for mutation, chances in zip(mutations, exact, strict=True):
        if chances.sum() > 1 - 1e-9:  # or Aer would never return
            seen = shots.counts(mutation, test, 1000, 4 * seed)
            counts = np.array([seen.get(outcome, 0) for outcome in range(len(chances))])
            chances = np.clip(chances, 0, 1)
            tails = np.minimum(
                stats.binom.cdf(counts, 1000, chances), stats.binom.sf(counts - 1, 1000, chances)
            )
            assert tails.min() > 1e-6, mutation.id


def distribution_of(built, state=None):
    executor, _ = exact_executor(
        Circuit.from_qiskit(built), [Test(state or "0" * built.num_qubits)]
    )
    return executor.original(0)


def test_variables_are_stored_and_read():
    built = QuantumCircuit(QuantumRegister(2), bits := ClassicalRegister(2), ClassicalRegister(1))
    built.h([0, 1])
    built.measure([0, 1], bits)
    parity = built.add_var("parity", expr.bit_xor(bits[0], bits[1]))
    built.reset(0)
    with built.if_test(expr.logic_not(parity)):
        built.x(0)
    built.measure(0, 2)
    np.testing.assert_allclose(
        distribution_of(built), np.array([0, 1, 1, 0, 1, 0, 0, 1]) / 4, atol=1e-12
    )


def test_a_slow_loop_is_followed_to_its_end_and_an_endless_part_is_missing():
    built = QuantumCircuit(2, 1)
    built.measure(0, 0)
    with built.while_loop((built.clbits[0], 0)):
        built.cry(0.3, 1, 0)
        built.measure(0, 0)
    np.testing.assert_allclose(distribution_of(built, "10"), [0, 1], atol=1e-12)
    np.testing.assert_allclose(distribution_of(built, "+0"), [0, 0.5], atol=1e-12)


def test_resets_of_entangled_qubits_do_not_multiply_the_branches():
    built = QuantumCircuit(2, 1)
    for _ in range(60):
        built.ry(0.4, 0)
        built.cx(0, 1)
        built.reset(1)
    built.measure(0, 0)
    one = (1 - np.cos(0.4) ** 60) / 2  # each turn dephases the qubit, and shrinks ⟨Z⟩ by cos θ
    np.testing.assert_allclose(distribution_of(built), [1 - one, one], atol=1e-12)


@pytest.mark.parametrize("name", ["aer", "fast"])
def test_static_executors_know_leading_resets_and_what_comes_before_them(name):
    built = QuantumCircuit(3, 3)
    built.reset(0)
    built.ry(0.4, 2)
    built.initialize([0.6, 0.8j], [1])
    built.cx(1, 0)
    built.ch(2, 1)
    built.measure(range(3), range(3))
    circuit, tests = Circuit.from_qiskit(built), [Test("+1r", "XZY"), Test("1-1")]
    assert (circuit.dynamic, circuit.overwritten) == (False, {0, 1})
    executor, _ = exact_executor(circuit, tests, name)
    space, records, mutations = some_mutants(circuit, 1, each=6)
    assert executor.name == name and 0 < before_reset(executor.circuit, records).sum() < len(
        records
    )
    outputs = executor.outputs(space, records)
    for number, test in enumerate(tests):
        for mutation, found in zip(
            mutations, outputs.probabilities(np.arange(len(records)), number), strict=True
        ):
            mutant = mutant_for_model(circuit, mutation, NO_NOISE)
            wanted = model_distribution(mutant, test, final=circuit.measurements)
            np.testing.assert_allclose(found, wanted, atol=1e-10, err_msg=mutation.id)
