import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit_aer.noise import NoiseModel, pauli_error
from scipy import stats

from qcrmut_engine import (
    BaselineError,
    Campaign,
    Circuit,
    InputError,
    Mutation,
    Settings,
    Test,
    kill_matrix,
    load,
)
from qcrmut_engine.analysis.two_sample import two_sample_p_value
from qcrmut_engine.campaign.evaluators.evaluator import EvaluatorSetup
from qcrmut_engine.campaign.evaluators.kinds import evaluator_for
from qcrmut_engine.circuits.noise_json import write_noise_model
from qcrmut_engine.execution.branching import branch_distributions
from qcrmut_engine.execution.executor import Workload
from qcrmut_engine.execution.noise import Noise
from qcrmut_engine.execution.shots import ShotExecutor
from qcrmut_engine.mutation.operators import OPERATORS
from tests.circuits import circuit_of, ghz, random_test, space_of

TELEPORT = """creg a[1]; creg b[1]; creg c[1]; ry(1) q[0]; h q[1]; cx q[1],q[2]; cx q[0],q[1];
h q[0]; measure q[0] -> a[0]; measure q[1] -> b[0]; if(b==1) x q[2]; if(a==1) z q[2];
measure q[2] -> c[0];"""


def test_the_two_sample_test_is_scipys_and_an_unseen_outcome_is_not_impossible():
    table = [[300, 500, 224], [2500, 4000, 1692]]
    found = two_sample_p_value(*(dict(enumerate(row)) for row in table))
    assert found == pytest.approx(stats.chi2_contingency(table).pvalue)
    assert two_sample_p_value({0: 511, 1: 512, 7: 1}, {0: 4096, 1: 4096}) > 0.5
    assert two_sample_p_value({1: 1024}, {0: 8192}) == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("circuit", "noise"),
    [(circuit_of(3, TELEPORT), {}), (ghz(2), {"gate_error": 0.05, "readout_error": 0.02})],
)
@pytest.mark.slow
def test_over_200_seeds_the_unchanged_circuit_is_killed_no_more_than_alpha_allows(
    circuit, noise, monkeypatch
):
    monkeypatch.setattr("qcrmut_engine.campaign.evaluators.shots.REFERENCE_SHOTS", 800)
    evaluator = evaluator_for(EvaluatorSetup(circuit, Settings(inputs="zero", shots=200, **noise)))
    p_values = []
    for seed in range(200):
        evaluator.settings = Settings(seed=seed, shots=200)
        evaluator.reference.cache_clear()
        p_values.append(evaluator.p_value(evaluator.counts(None, 0, 0), 0))
    kills = sum(p < 0.05 for p in p_values)
    assert stats.binomtest(kills, 200, 0.05, "greater").pvalue > 0.05
    assert stats.kstest(p_values, "uniform").pvalue > 0.001


@settings(max_examples=15)
@given(st.integers(0, 999))
def test_following_the_branches_gives_what_real_shots_do(seed):
    random = np.random.default_rng(seed)
    built = QuantumCircuit(QuantumRegister(3), bits := ClassicalRegister(2), ClassicalRegister(1))
    built.initialize([0.6, 0.8], [0])
    built.h(1)
    built.measure([0, 1], [1, 0])
    with built.if_test((bits, 2)) as otherwise:
        built.iswap(0, 2)
        built.measure(2, 0)
        with built.if_test((bits[0], 1)):
            built.ry(0.8, 1)
    with otherwise:
        built.reset(1)
    built.measure(1, 2)
    circuit = Circuit.from_qiskit(built)
    space, executor = space_of(circuit, operators=OPERATORS), ShotExecutor(Workload(circuit))
    index = space.size - 1 - random.integers(20) if seed % 2 else random.integers(space.size)
    (mutation,) = space.mutations(space.records(np.array([index])))
    test = random_test(random, 3) if seed % 3 else Test("+r0")
    program, readout = executor.program(mutation, None), executor.readout(mutation, test)
    exact = np.bincount(
        *branch_distributions(program, executor.registers, [test.input], test.basis, readout), 8
    )
    counts = executor.counts(mutation, test, 2000, seed)
    np.testing.assert_allclose(
        [counts.get(outcome, 0) / 2000 for outcome in range(8)], exact, atol=0.05
    )


def test_a_dynamic_circuit(workers):
    circuit = circuit_of(3, TELEPORT)
    chosen = Settings(inputs="zero", operators=["delete", "delete-measurement"])
    campaign = Campaign(circuit, chosen).run(workers)
    assert campaign.baselines[0].expected["100"] == pytest.approx(np.sin(0.5) ** 2 / 4, abs=0.01)
    assert {mutant.status for mutant in campaign.mutants()} == {"killed"}
    seen = campaign.observe(0, 0, workers)
    assert (seen.failed, seen.p_value) == (True, campaign.mutant(0).p_value)
    phases = Campaign(
        circuit, Settings(inputs="zero", gates=["s"], positions=[9], operators=["insert"])
    ).run(workers)
    assert [(m.status, m.p_value, m.explanation.reason) for m in phases.mutants()] == [
        ("survived", None, "unknown")
    ]
    with pytest.raises(BaselineError, match="fails test 1"):
        Campaign(circuit, Settings(suite=[Test("000", expected={"000": 1})])).run(workers)


def test_a_mutant_that_loops_for_ever_times_out_and_counts_as_killed(workers):
    built = QuantumCircuit(2, 1)
    built.x(0)
    built.measure(1, 0)
    with built.while_loop((built.clbits[0], 0)):
        built.measure(0, 0)
    suite = [Test("10", measured=[1]), Test("00", measured=[1])]  # the first never enters the loop
    campaign = Campaign(Circuit.from_qiskit(built), Settings(suite=suite, operators=["delete"]))
    summary = campaign.run(workers).summary()
    assert (campaign.mutant(0).status, summary.killed, summary.score) == ("timeout", 1, 100)
    matrix = kill_matrix(campaign, workers=workers)
    assert (matrix.idle_tests(), matrix.minimised()) == ([0], (suite[1],))


def test_a_modules_noise_reaches_an_inserted_gate_but_not_the_tests_own():
    model = NoiseModel()
    model.add_all_qubit_quantum_error(pauli_error([("XI", 1)]), ["cx"])
    model.add_all_qubit_quantum_error(pauli_error([("X", 1)]), ["x", "h"])
    executor = ShotExecutor(Workload(circuit_of(2), noise=Noise(model=write_noise_model(model))))
    assert executor.counts(None, Test("01"), 50, 1) == {1: 50}
    assert executor.counts(Mutation("insert", 0, "dcx", (0, 1)), Test("00"), 50, 1) != {0: 50}


def test_a_noisy_campaign(workers):
    chosen = Settings(inputs="zero", operators=["delete"], readout_error=0.1)
    campaign = Campaign(ghz(2), chosen).run(workers)
    assert campaign.baselines[0].expected["01"] == pytest.approx(0.09, abs=0.015)
    assert campaign.summary().killed == 2
    for refused in ({"judge": "exact"}, {"executor": "fast"}):
        with pytest.raises(InputError, match="noise"):
            Campaign(ghz(2), Settings(gate_error=0.1, **refused))


@pytest.mark.parametrize(
    "name", ["bb84_n8", "inverseqft_n4", "qec_sm_n5", "teleportation_n3", "adder_n10"]
)
def test_real_files_run(workers, shared, name):
    circuit = load(shared / f"real-files/qasmbench/{name}.qasm")
    summary = Campaign(circuit, Settings(mutants=12, inputs="random:2")).run(workers).summary()
    assert (summary.errors, summary.pending) == (0, 0)
    assert summary.killed
