"""The baseline: one Aer run for each mutant and input, with real shots, up to the first kill."""

import time

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.quantum_info import Statevector
from qiskit.transpiler import generate_preset_pass_manager
from qiskit_aer import AerSimulator

from qcrmut_engine.analysis.expectation import Expectation
from qcrmut_engine.analysis.judges import p_value
from qcrmut_engine.framework.building import prepare_and_measure


def prepared(circuit, test):
    result = QuantumCircuit(circuit.num_qubits)
    for qubit, letter in enumerate(reversed(test.input)):
        if letter == "1":
            result.x(qubit)
    return result.compose(circuit.to_qiskit(test.filling).remove_final_measurements(inplace=False))


def seconds_per_mutant(campaign, count):
    """Time `count` of the campaign's mutants, evenly spaced, on one core."""
    circuit, tests = campaign.circuit, campaign.tests
    simulator = AerSimulator(max_parallel_threads=1, fusion_enable=False, seed_simulator=1)
    passes = generate_preset_pass_manager(0, simulator)
    measured = list(tests[0].measured_on(circuit))
    expectations = [
        Expectation(Statevector(prepared(circuit, test)).probabilities(measured), None)
        for test in tests
    ]
    rows = ((np.arange(count) + 0.5) * len(campaign) / count).astype(int)
    mutants = [mutant.mutation.apply(circuit) for mutant in campaign.mutants(rows)]
    started = time.perf_counter()
    for mutant in mutants:
        for test, expectation in zip(tests, expectations, strict=True):
            run = prepared(mutant, test)
            run.add_register(bits := ClassicalRegister(len(measured)))
            run.measure(measured, bits)
            result = simulator.run(passes.run(run), shots=expectation.shots).result()
            counts = np.zeros(expectation.size, int)
            for outcome, times in result.data(0)["counts"].items():
                counts[int(outcome, 16)] = times
            possible = counts[expectation.outcomes]
            if possible.sum() < counts.sum() or p_value(possible[None], expectation) < 0.05 / len(
                tests
            ):
                break
    return (time.perf_counter() - started) / count


def extrapolated_seconds(campaign, simulator, passes, most_shots, count, patience):
    """For a mutant: Aer's time for one test, times the tests that the plain loop would run.

    A survivor meets every test, which can take minutes. So `count` mutants at random are
    timed on their first test for up to `patience` seconds, and the verdicts give the rest.
    """
    shots = [min(baseline.shots, most_shots) for baseline in campaign.baselines]
    rows = np.random.default_rng(1).permutation(len(campaign))[:count]
    started, done = time.perf_counter(), 0
    for mutant in campaign.mutants(rows):
        run = prepare_and_measure(mutant.mutation.apply(campaign.circuit), campaign.tests[0])
        assert simulator.run(passes.run(run), shots=shots[0]).result().get_counts()
        done += 1
        if time.perf_counter() - started > patience:
            break
    a_run = (time.perf_counter() - started) / done
    runs = [len(shots) if m.status == "survived" else m.test + 1 for m in campaign.mutants()]
    return a_run * np.mean(runs)
