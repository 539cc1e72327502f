import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from qiskit.quantum_info import Operator

from qcrmut_engine import BaselineError, Campaign, Settings, Test, load, write_csv
from qcrmut_engine.analysis.equivalence import equivalent, only_phases
from qcrmut_engine.campaign.campaign import table_of
from qcrmut_engine.execution.lowering import lower_body
from tests.circuits import circuit_of, circuits, example, first_difference, ghz, space_of


def basis_tests(width, measured=None):
    return [
        Test("".join(bits), measured=measured) for bits in itertools.product("01", repeat=width)
    ]


@given(circuits(max_qubits=3, max_gates=4))
def test_equivalence_agrees_with_quantum_info(circuit):
    space = space_of(circuit, angles=(0.0, 0.3, 2 * math.pi))
    inserts = space.sizes["insert"]
    records = space.records(np.r_[0 : inserts : 1 + inserts // 60, inserts : space.size])
    original = Operator(circuit.to_qiskit())
    expected = [original.equiv(m.apply(circuit).to_qiskit()) for m in space.mutations(records)]
    assert equivalent(space, records).tolist() == expected


def test_an_idle_gate_is_equivalent_on_any_qubit():
    space = space_of(
        circuit_of(3, "crz(0) q[0],q[1];"), operators=("attribute",), angles=(0.0, 1.0)
    )
    assert equivalent(space, space.records(np.arange(space.size))).sum() == 5


@pytest.mark.parametrize(
    "name", ["littlebv", "qram", "ce", "ghz", "graphstate", "wstate", "portfoliovqe"]
)
def test_equivalent_mutants_equal_the_reference(shared, reference, name):
    campaign = Campaign(load(shared / f"paper/circuits/{name}.qasm"), Settings(exhaustive=True))
    assert table_of(campaign).findings.equivalent.sum() == int(reference[name]["equivalent"])


@given(circuits(max_qubits=3, max_gates=5))
def test_what_is_proved_phase_blind_is(circuit):
    space, tests = space_of(circuit), basis_tests(circuit.num_qubits)
    for mutation in space.mutations(space.records(np.arange(0, space.size, space.size // 25))):
        if only_phases(lower_body(circuit, None), mutation, circuit):
            assert first_difference(circuit, mutation.apply(circuit), tests) is None


@pytest.mark.slow
@settings(max_examples=12)
@given(circuits(min_qubits=2, max_qubits=3))
@pytest.mark.slow
def test_reasons_are_true_and_suggested_tests_kill(workers, circuit):
    chosen = Settings(mutants=30, min_share=15, inputs="zero", measure=[0], shots=100, jobs=1)
    campaign, width = Campaign(circuit, chosen).run(workers), circuit.num_qubits
    ladder = {
        "too-few-shots": campaign.tests,
        "missing-input": basis_tests(width, (0,)),
        "unmeasured-qubit": basis_tests(width),
    }
    killable = [m for m in campaign.survivors() if m.explanation.reason != "equivalent"]
    for survivor in killable:
        mutant, why = survivor.mutation.apply(circuit), survivor.explanation
        showing = (
            r for r, tests in ladder.items() if first_difference(circuit, mutant, tests) is not None
        )
        in_z = next(showing, None)
        assert why.reason == in_z if in_z else why.reason in ("phase-blind", "basis-blind")
        # A suggestion has no expectation but the original's, which the original therefore passes.
        assert why.test.expected is None
        assert first_difference(circuit, mutant, [why.test]) == 0
    longer = campaign.extended(m.explanation.test for m in killable).run(workers)
    assert {longer.mutant(m.row).status for m in killable} <= {"killed"}


def test_a_wide_circuit_is_explained_without_its_unitary(workers):
    circuit = circuit_of(20, "h q[0]; cz q[0],q[19];")
    campaign = Campaign(circuit, Settings(operators=["attribute", "delete"], exhaustive=True))
    assert [
        m.id for m in campaign.mutants(np.flatnonzero(table_of(campaign).findings.equivalent))
    ] == ["A1-cz-q19q0"]
    campaign = Campaign(ghz(12), Settings(mutants=40, inputs="random:4", jobs=1)).run(workers)
    summary = campaign.summary()
    assert summary.reasons["phase-blind"] > summary.survived / 2
    assert all(mutant.explanation.test for mutant in campaign.survivors())


def test_too_few_shots_names_the_shots_needed(workers):
    chosen = Settings(operators=["delete"], inputs="zero")
    campaign = Campaign(circuit_of(1, "h q[0]; ry(0.01) q[0];").lock(0), chosen).run(workers)
    why = campaign.mutant(0).explanation
    assert (why.reason, why.test.shots) == ("too-few-shots", why.shots)
    assert 100_000 <= why.shots <= 1_000_000


def test_an_added_test_reruns_little_and_gives_what_a_fresh_run_does(workers, tmp_path):
    campaign = Campaign(circuit_of(2, "h q[0]; h q[1];"), Settings(shots=40, mutants=500)).run(
        workers
    )
    longer = campaign.extended([Test("+0", "XY"), Test("rl")])
    assert campaign.summary().survived < longer.summary().pending < 500  # and some narrow kills
    for name, finished in (("a", longer), ("b", Campaign(campaign.circuit, longer.settings))):
        write_csv(finished.run(workers), tmp_path / name)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


def test_groups_and_dismissals(workers):
    campaign = Campaign(ghz(3)).run(workers)
    before = campaign.summary()
    groups = {(group.reason, group.place): group for group in campaign.groups()}
    assert sum(group.count for group in groups.values()) == before.survived
    end = groups["phase-blind", "end"]
    assert end.sentence.startswith(
        f"{end.count} phase faults at the end of the circuit, all caught by"
    )
    survivor = next(campaign.survivors())
    campaign.dismiss(campaign.find(survivor.id), "harmless")
    after = campaign.summary()
    assert (after.score, after.survived) == (before.score, before.survived)
    assert after.adjusted_score == pytest.approx(100 * before.killed / 255)
    assert campaign.mutant(survivor.row).note == "harmless"


def test_only_a_change_of_phases_is_called_a_phase_fault(workers):
    campaign = Campaign(example("qft"), Settings(operators=["delete"])).run(workers)
    reasons = {(m.mutation.gate, m.explanation.reason) for m in campaign.survivors()}
    assert reasons == {("swap", "basis-blind"), ("cp", "phase-blind")}
    assert not [g for g in campaign.groups() if g.reason == "basis-blind" and "phase" in g.sentence]


def test_a_suggested_test_kills_on_other_seeds_or_the_shots_are_named(workers):
    circuit = circuit_of(2, "h q[0]; cp(0.03) q[0],q[1]; rz(0.0001) q[0]; h q[1];")
    campaign = Campaign(circuit, Settings(operators=["name"], exhaustive=True)).run(workers)
    suggested = [m for m in campaign.survivors() if m.explanation.test]
    too_slight = [m.explanation for m in campaign.survivors() if m.mutation.position == 2]
    assert suggested and too_slight
    for why in (why for why in too_slight if why.reason != "equivalent"):
        assert why.test is None and why.shots > 1_300_000 and f"{why.shots:,}" in why.sentence
    suite = list(dict.fromkeys(m.explanation.test for m in suggested))
    for seed in range(2, 8):
        other = Settings(seed=seed, operators=["name"], exhaustive=True, suite=suite)
        again = Campaign(circuit, other)
        list(again.stream(workers))
        assert {again.mutant(m.row).status for m in suggested} == {"killed"}


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_rounded_specification_is_met_on_every_seed_and_kills_no_equal(workers, seed):
    circuit = circuit_of(2, "h q[0]; ry(0.06) q[1];")
    printed = Test("00", expected={"00": 0.5, "01": 0.5, "10": 0, "11": 0}, rounding=0.005)
    chosen = Settings(
        seed=seed, suite=[printed], operators=["insert"], gates=["z", "x"], positions=[2]
    )
    campaign = Campaign(circuit, chosen).run(workers)
    assert {m.mutation.gate: m.status for m in campaign.mutants()} == {
        "z": "survived",
        "x": "killed",
    }
    unlisted = replace(chosen, suite=[Test("00", expected={"00": 0.5, "01": 0.5})])
    with pytest.raises(BaselineError, match=r"outcome 1[01] has probability 0.00045"):
        Campaign(circuit, unlisted).run(workers)
