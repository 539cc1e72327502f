"""Verdicts and explanations for dynamic circuits, noise and leading resets."""

import contextlib

import numpy as np
import pytest
from qiskit import QuantumCircuit

from qcrmut_engine import (
    BaselineError,
    Campaign,
    Circuit,
    InputError,
    Settings,
    Test,
    kill_matrix,
    load,
    plan,
    strengthen,
)
from tests.circuits import circuit_of, ghz
from tests.dynamic_circuits import (
    GATES,
    NO_NOISE,
    READOUT,
    LongLoop,
    model_distribution,
    mutant_for_model,
    random_circuit,
)

TELEPORT = """creg a[1]; creg b[1]; creg c[1]; ry(1) q[0]; h q[1]; cx q[1],q[2]; cx q[0],q[1];
h q[0]; measure q[0] -> a[0]; measure q[1] -> b[0]; if(b==1) x q[2]; if(a==1) z q[2];
measure q[2] -> c[0];"""


def by_id(campaign):
    return {mutant.id: mutant for mutant in campaign.mutants()}


@pytest.mark.parametrize(
    ("seed", "noise"), [(20, NO_NOISE), (21, NO_NOISE), (22, READOUT), (23, GATES)]
)
def test_no_false_kill_no_missed_fault_and_true_reasons(workers, seed, noise):
    circuit = random_circuit(seed, noise, width=2)
    chosen = Settings(seed=seed, mutants=16, min_share=15, shots=1024, inputs="00,11", jobs=1)
    campaign, compared = Campaign(circuit, chosen).run(workers), 0
    originals = {}

    def distance(mutant, test):
        if test not in originals:
            originals[test] = model_distribution(circuit, test, noise)
        return np.abs(model_distribution(mutant, test, noise) - originals[test]).sum() / 2

    for found in campaign.mutants():
        mutant, why = mutant_for_model(circuit, found.mutation, noise), found.explanation
        with contextlib.suppress(LongLoop):
            largest = max(distance(mutant, test) for test in campaign.tests)
            assert found.status == "survived" or largest > 1e-9, found.id
            assert found.status == "killed" or largest < 0.15, found.id
            assert not why or (why.reason == "too-few-shots") == (largest > 1e-9), found.id
            assert not (why and why.test) or distance(mutant, why.test) > 1e-4, found.id
            if why and why.reason == "equivalent":
                assert distance(mutant, Test("+r", "YX", (0, 1))) < 1e-9, found.id
            compared += 1
    assert compared > 12


@pytest.mark.parametrize("qubit", range(7))
@pytest.mark.parametrize("readout_error", [0, 0.01])
def test_a_biased_bit_is_caught_wherever_it_is(workers, qubit, readout_error):
    circuit = circuit_of(7, "creg c[7]; h q; measure q[3] -> c[3]; h q[3]; measure q -> c;")
    where = {
        "qubits": [qubit],
        "positions": [9],
        "reduction": False,
        "readout_error": readout_error,
    }
    chosen = Settings(
        operators=["insert"], gates=["ry"], angles=[0.32], inputs="zero", shots=1024, **where
    )
    (mutant,) = Campaign(circuit, chosen).run(workers).mutants()
    # Qubit 3 is + or − by then, so its two biases cancel. The others move by sin(0.32) / 2 = 0.157.
    assert mutant.status == ("survived" if qubit == 3 else "killed")


@pytest.mark.parametrize(("chosen", "named"), [("auto", "branches"), ("aer", "aer")])
def test_the_corrections_of_a_teleportation_are_mutated(workers, chosen, named):
    circuit = circuit_of(3, TELEPORT)
    settings = Settings(inputs="zero", operators=["delete", "delete-measurement"], executor=chosen)
    campaign = Campaign(circuit, settings).run(workers)
    assert (campaign.summary().executor, campaign.plan.mutable) == (named, 7)
    assert campaign.baselines[0].expected["100"] == pytest.approx(np.sin(0.5) ** 2 / 4)
    (survivor,) = campaign.survivors()
    assert survivor.description == "Delete z on q[2] (gate 13, in the if at gate 8)"
    assert (survivor.p_value, survivor.explanation.reason) == (None, "phase-blind")
    assert campaign.extended([survivor.explanation.test]).run(workers).summary().score == 100
    seen = campaign.observe(0, 0, workers)
    assert (seen.failed, seen.p_value) == (True, campaign.mutant(0).p_value)
    wrong = Settings(suite=[Test("000", expected={"000": 1})], executor=chosen)
    with pytest.raises(BaselineError, match="fails test 1"):
        Campaign(circuit, wrong).run(workers)


def test_without_blocks_the_space_is_that_of_the_body():
    circuit = circuit_of(3, TELEPORT)
    inside, outside = plan(circuit), plan(circuit, Settings(blocks=False))
    assert (inside.space["delete"], outside.space["delete"], outside.mutable) == (7, 5, 5)
    assert inside.space["insert"] > outside.space["insert"]


def test_strengthening_a_dynamic_circuit_kills_all_that_a_test_can_see(workers):
    campaign = Campaign(circuit_of(3, TELEPORT), Settings(mutants=150)).run(workers)
    result = strengthen(campaign, workers=workers)
    assert campaign.summary().adjusted_score < result.after.summary().adjusted_score == 100
    other = Settings(seed=1.5, mutants=150, suite=result.after.tests)
    assert Campaign(campaign.circuit, other).run(workers).summary().adjusted_score > 95


def test_a_phase_before_a_measurement_is_equivalent(workers):
    chosen = Settings(operators=["insert"], gates=["s"], qubits=[0], positions=[5])
    (mutant,) = Campaign(circuit_of(3, TELEPORT), chosen).run(workers).mutants()
    assert (mutant.explanation.reason, mutant.explanation.test) == ("equivalent", None)
    assert "unitary" not in mutant.explanation.sentence


def repeat_until_one():
    built = QuantumCircuit(2, 1)
    built.x(0)
    built.measure(1, 0)
    with built.while_loop((built.clbits[0], 0)):
        built.measure(0, 0)
    return Circuit.from_qiskit(built)


@pytest.mark.parametrize("options", [{}, {"executor": "aer"}, {"judge": "exact"}])
def test_a_mutant_that_loops_for_ever_times_out_and_counts_as_killed(workers, options):
    suite = [Test("10", measured=[1]), Test("00", measured=[1])]  # the first never enters the loop
    campaign = Campaign(repeat_until_one(), Settings(suite=suite, operators=["delete"], **options))
    summary = campaign.run(workers).summary()
    assert (campaign.mutant(0).status, summary.killed, summary.score) == ("timeout", 1, 100)
    assert "for ever" in campaign.mutant(0).error
    matrix = kill_matrix(campaign, workers=workers)
    assert (matrix.idle_tests(), matrix.minimised()) == ([0], (suite[1],))


def test_an_input_on_which_the_original_loops_is_refused_and_never_suggested(workers):
    with pytest.raises(InputError, match=r"test 2 \(input \|01⟩\), a while loop .* never end"):
        Campaign(repeat_until_one()).run(workers)
    campaign = Campaign(repeat_until_one(), Settings(inputs="zero", mutants=20)).run(workers)
    result = strengthen(campaign, workers=workers)
    assert result.after.summary().killed > campaign.summary().killed


def test_a_default_case_reaches_the_workers(workers):
    built = QuantumCircuit(2, 2)
    built.h(0)
    built.measure(0, 0)
    with built.switch(built.clbits[0]) as case:
        with case(0):
            built.z(1)
        with case(case.DEFAULT):
            built.x(1)
    built.measure(1, 1)
    for executor in ("auto", "aer"):
        chosen = Settings(operators=["delete"], inputs="zero", executor=executor)
        campaign = Campaign(Circuit.from_qiskit(built), chosen).run(workers)
        assert campaign.baselines[0].expected == pytest.approx({"00": 0.5, "11": 0.5})
        assert [mutant.mutation.gate for mutant in campaign.survivors()] == ["z"]


@pytest.mark.parametrize("executor", ["auto", "fast"])
def test_a_leading_reset_overwrites_inputs_and_what_comes_before_it(workers, executor):
    circuit = circuit_of(3, "reset q[0]; reset q[2]; h q[0]; cx q[0],q[1];")
    chosen = Settings(operators=["insert"], gates=["x", "cx"], positions=[0], executor=executor)
    campaign = Campaign(circuit, chosen).run(workers)
    assert [test.input for test in campaign.tests] == ["000", "010"]
    assert any("resetting q[0], q[2]" in notice for notice in campaign.plan.notices)
    reasons = {m.id: m.explanation and m.explanation.reason for m in campaign.mutants()}
    assert reasons["I0-x-q0"] == reasons["I0-cx-q0q2"] == "equivalent"
    assert reasons["I0-x-q1"] is None
    assert reasons["I0-cx-q0q1"] == "missing-input"  # it copies the input before that is lost
    assert reasons["I0-cx-q1q0"] == "basis-blind"  # it dephases qubit 1
    listed = Settings(inputs="001,100,011").tests(circuit)
    assert [test.input for test in listed] == ["001", "011"]


def test_strengthening_adds_nothing_where_nothing_can_be_killed(workers):
    circuit = circuit_of(1, "reset q[0]; x q[0];")
    chosen = Settings(readout_error=0.05, operators=["insert"], positions=[0], mutants=50)
    result = strengthen(Campaign(circuit, chosen).run(workers), workers=workers)
    assert (result.tests, result.after.summary().killed) == ((), 0)


@pytest.mark.parametrize("executor", ["auto", "aer"])
def test_a_fault_has_no_noise_of_its_own_unless_asked(workers, executor):
    def killed(**more):
        phases = {"operators": ["insert"], "gates": ["cz"], "inputs": "zero", "gate_error": 0.1}
        campaign = Campaign(ghz(2), Settings(executor=executor, **phases, **more))
        return campaign.run(workers).summary().score

    assert (killed(), killed(noisy_faults=True)) == (0, 100)


def test_a_deleted_gate_leaves_its_noise(workers):
    circuit = circuit_of(2, "x q[0]; cz q[0],q[1];")
    for noisy_faults, status in ((False, "survived"), (True, "killed")):
        chosen = Settings(operators=["delete"], gate_error=0.1, noisy_faults=noisy_faults)
        assert by_id(Campaign(circuit, chosen).run(workers))["D1-cz-q0q1"].status == status


def test_misread_bits_are_exact_and_only_some_executors_take_noise(workers):
    chosen = Settings(inputs="zero", operators=["delete"], readout_error=0.1, judge="exact")
    campaign = Campaign(ghz(2), chosen).run(workers)
    assert campaign.baselines[0].expected["01"] == pytest.approx(0.09)
    assert campaign.summary().killed == 2
    with pytest.raises(InputError, match="Choose density, aer or auto"):
        Campaign(ghz(2), Settings(gate_error=0.1, executor="fast"))


def test_what_is_too_large_to_follow_runs_on_real_shots_and_says_so(workers):
    built = QuantumCircuit(1, 30)
    for bit in range(30):
        built.measure(0, bit)
        built.x(0)
    circuit = Circuit.from_qiskit(built)
    slip = {"operators": ["insert"], "gates": ["rx", "z"], "angles": [0.65], "positions": [0]}
    campaign = Campaign(circuit, Settings(inputs="zero", **slip)).run(workers)
    assert campaign.plan.executor == "aer" and "real shots" in campaign.plan.notices[-1]
    mutants = by_id(campaign)
    assert mutants["I0-rx-q0-0.65"].status == "killed"  # it is wrong in one shot of ten
    assert mutants["I0-z-q0"].explanation.reason == "unknown"
    seen = campaign.observe(mutants["I0-rx-q0-0.65"].row, 0, workers)
    assert (seen.failed, seen.p_value) == (True, mutants["I0-rx-q0-0.65"].p_value)
    with pytest.raises(InputError, match="exact judge"):
        Campaign(circuit, Settings(judge="exact"))


@pytest.mark.parametrize(
    "name", ["bb84_n8", "inverseqft_n4", "qec_sm_n5", "teleportation_n3", "adder_n10"]
)
def test_real_files_run(workers, shared, name):
    circuit = load(shared / f"real-files/qasmbench/{name}.qasm")
    summary = Campaign(circuit, Settings(mutants=12, inputs="random:2")).run(workers).summary()
    assert (summary.errors, summary.pending) == (0, 0)
    assert summary.killed
