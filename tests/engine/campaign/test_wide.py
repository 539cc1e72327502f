from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import Operator

from qcrmut_engine import (
    BaselineError,
    Campaign,
    InputError,
    Settings,
    Test,
    open_campaign,
    save_campaign,
    strengthen,
)
from qcrmut_engine.analysis.verdicts import PENDING, verdicts_of
from qcrmut_engine.campaign.campaign import setup_of, table_of
from qcrmut_engine.campaign.evaluators.kinds import evaluator_for
from qcrmut_engine.execution.tensors import simulation
from qcrmut_engine.workers.batches import RowError
from tests.circuits import circuit_of, circuits, ghz, random_test

EVERY_OPERATOR = (
    "insert",
    "delete",
    "name",
    "attribute",
    "insert-measurement",
    "delete-measurement",
)


def verdicts(circuit, **chosen):
    campaign = Campaign(circuit, Settings(**chosen))
    evaluator, indices = evaluator_for(setup_of(campaign)), table_of(campaign).sample.indices
    return campaign, evaluator.verdicts(indices, verdicts_of(len(indices), PENDING))


def assert_as_fast(circuit, **chosen):
    (_, fast), (_, mps) = (verdicts(circuit, executor=name, **chosen) for name in ("fast", "mps"))
    assert mps["status"].tolist() == fast["status"].tolist()
    assert mps["passed"].tolist() == fast["passed"].tolist()


@settings(max_examples=15)
@given(circuits(max_qubits=5, max_gates=8), st.sampled_from(["chi2", "exact"]), st.integers(0, 99))
def test_narrow_circuits_get_the_verdicts_of_fast(circuit, judge, seed):
    random = np.random.default_rng(seed)
    suite = [random_test(random, circuit.num_qubits) for _ in range(2)] if seed % 2 else None
    assert_as_fast(circuit, judge=judge, seed=seed, mutants=30, suite=suite)


@pytest.mark.parametrize("judge", ["exact", "chi2-raw"])
def test_resets_and_measurements_get_the_verdicts_of_fast(judge):
    body = "creg c[3]; h q[0]; reset q[1]; reset q[1]; reset q[2]; cx q[0],q[1]; h q[0];"
    body += "measure q -> c;"
    suite = [Test("110"), Test("+1r", "XXZ"), Test("011", None, (0, 2))]
    assert_as_fast(
        circuit_of(3, body), judge=judge, mutants=250, operators=EVERY_OPERATOR, suite=suite
    )


def sparse_distribution(circuit, test):
    """A plain simulator: a dictionary from basis states to amplitudes."""
    state = {int(test.input, 2): 1 + 0j}
    for item in circuit.body:
        matrix, after = Operator(item.operation).data, defaultdict(complex)
        for name, amplitude in state.items():
            value = sum((name >> qubit & 1) << at for at, qubit in enumerate(item.qubits))
            rest = name & ~sum(1 << qubit for qubit in item.qubits)
            for new in np.flatnonzero(matrix[:, value]).tolist():
                bits = sum((new >> at & 1) << qubit for at, qubit in enumerate(item.qubits))
                after[rest | bits] += matrix[new, value] * amplitude
        state = after
    seen, found = sum(1 << qubit for qubit in test.measured_on(circuit)), defaultdict(float)
    for name, amplitude in state.items():
        found[name & seen] += abs(amplitude) ** 2
    return found


@pytest.mark.parametrize(
    ("seed", "width", "measure"), [(1, 70, None), (2, 45, range(0, 45, 2)), (3, 30, range(6))]
)
def test_wide_reversible_circuits_get_the_verdicts_of_a_sparse_simulator(seed, width, measure):
    random = np.random.default_rng(seed)
    gates = [("x", 1), ("cx", 2), ("ccx", 3), ("cswap", 3)] * 25
    body = "".join(
        f"{name} {','.join(f'q[{q}]' for q in random.permutation(width)[:arity])};"
        for name, arity in gates
    )
    circuit = circuit_of(width, body)
    campaign, found = verdicts(
        circuit, seed=seed, mutants=40, judge="exact", inputs="random:5", measure=measure
    )
    originals = [sparse_distribution(circuit, test) for test in campaign.tests]

    def passed(mutant):
        for number, (test, original) in enumerate(zip(campaign.tests, originals, strict=True)):
            own = sparse_distribution(mutant, test)
            if sum(abs(own[name] - original[name]) for name in {*own, *original}) > 1e-9:
                return number
        return len(originals)

    expected = [passed(mutant.mutation.apply(circuit)) for mutant in campaign.mutants()]
    assert campaign.plan.executor == "mps"
    assert found["passed"].tolist() == expected
    assert len(set(expected)) > 2


def status_of(circuit, test, gate, qubit, **chosen):
    """Of the one mutant that puts the gate on that qubit at the very end."""
    place = {
        "gates": [gate],
        "qubits": [qubit],
        "positions": [len(circuit.body)],
        "reduction": False,
    }
    campaign, _ = verdicts(
        circuit, suite=[test], operators=["insert"], exhaustive=True, **place, **chosen
    )
    (mutant,) = campaign.run().mutants()
    return campaign, mutant


class TestOutcomesTooManyToList:
    PARITY = Test("0" * 30, "X" * 30)

    def test_an_impossible_outcome_kills(self):
        campaign, mutant = status_of(ghz(30), self.PARITY, "z", 7)
        assert (mutant.status, mutant.p_value) == ("killed", 0)
        assert not campaign.baselines[0].listed
        (outcome,) = campaign.observe(0, 0).observed
        assert outcome.count("1") % 2 == 1

    def test_what_changes_only_phases_is_not_drawn(self):
        _, found = verdicts(
            ghz(30),
            suite=[self.PARITY],
            gates=["x", "rx"],
            positions=[30],
            reduction=False,
            exhaustive=True,
        )
        assert set(found["status"]) == {0}
        assert np.isnan(found["p_value"]).all()

    def test_a_shifted_marginal_kills(self):
        campaign, mutant = status_of(circuit_of(30, "ry(1) q;"), Test("0" * 30), "x", 11)
        assert mutant.status == "killed"
        seen = campaign.observe(0, 0)
        assert seen.p_value == mutant.p_value
        assert all(name.count("·") == 27 and name[~11] != "·" for name in seen.observed)

    def test_a_change_that_no_group_shows_survives_and_says_so(self):
        chain = "".join(f"cx q[{q}],q[29];" for q in range(29))
        circuit = circuit_of(30, "ry(1) q[29];" + "".join(f"h q[{q}];" for q in range(29)) + chain)
        _, mutant = status_of(circuit, Test("0" * 30), "x", 3)
        assert (mutant.status, mutant.explanation.reason) == ("survived", "correlation-blind")
        assert status_of(circuit, Test("0" * 30), "x", 3, judge="exact")[1].status == "killed"

    def test_the_original_s_own_shots_fail_no_more_often_than_alpha(self):
        chosen = {
            "gates": ["rz", "p", "z", "s", "t"],
            "operators": ["insert"],
            "positions": [30],
            "reduction": False,
        }
        _, found = verdicts(
            circuit_of(30, "ry(1) q;"), inputs="zero", judge="chi2-raw", exhaustive=True, **chosen
        )
        assert not np.isnan(found["p_value"]).any()
        assert (found["status"] == 1).mean() < 0.09


def test_a_wide_specification_is_checked(workers):
    right = Test("0" * 40, expected={"0" * 40: 0.5, "1" * 40: 0.5})
    assert Campaign(ghz(40), Settings(suite=[right], mutants=12)).run(workers).summary().killed
    wrong = replace(right, expected={"0" * 40: 0.5, "1" * 39 + "0": 0.5})
    with pytest.raises(BaselineError, match=f"outcome {'1' * 40} has probability 0.5"):
        Campaign(ghz(40), Settings(suite=[wrong], mutants=12)).run(workers)


def test_strengthening_a_wide_circuit_kills_what_is_not_equivalent(workers, tmp_path):
    campaign = Campaign(ghz(24), Settings(mutants=60, inputs="random:4")).run(workers)
    killed = next(mutant for mutant in campaign.mutants() if mutant.p_value == 0)
    seen = campaign.observe(killed.row, killed.test, workers)
    assert sum(seen.observed.values()) == pytest.approx(1)
    assert any(len(name) == 24 and not seen.expected[name] for name in seen.observed)
    assert all(
        m.explanation.test for m in campaign.survivors() if m.explanation.reason != "equivalent"
    )
    result = strengthen(campaign, workers=workers)
    assert campaign.summary().adjusted_score < result.after.summary().adjusted_score == 100
    save_campaign(result.after, tmp_path / "wide.qcrmut")
    assert open_campaign(tmp_path / "wide.qcrmut").baselines == result.after.baselines


def test_a_mutant_that_outgrows_its_memory_says_so(monkeypatch):
    monkeypatch.setattr(simulation, "_MUTANT_BOND_FACTOR", 1 / 32)
    with pytest.raises(
        RowError, match="outgrew its memory under test 1: it needs a bond dimension"
    ):
        verdicts(ghz(20), mutants=60, gates=["rxx"], inputs="zero")


def test_a_test_that_entangles_too_much_is_named(workers):
    pairs = np.random.default_rng(1).integers(20, size=(300, 2))
    circuit = circuit_of(40, "".join(f"cp(1) q[{a}],q[{b + 20}];" for a, b in pairs))
    suite = [Test("0" * 40), *(Test("0" * 39 + letter) for letter in "+-r"), Test("+" * 40)]
    with pytest.raises(InputError, match=r"Under test 5 .* too entangled"):
        Campaign(circuit, Settings(suite=suite, mutants=4)).run(workers)


def test_under_a_time_limit_operators_run_by_their_share_of_the_space():
    circuit = circuit_of(60, "".join(f"ccx q[{q}],q[{q + 1}],q[{q + 2}];" for q in range(58)))
    table = table_of(Campaign(circuit, Settings(time=60, mutants=4000)))
    rows, operators = table.pending(), table.records["operator"]
    attribute = operators == list(table.space.sizes).index("attribute")
    share = table.space.sizes["attribute"] / table.space.size
    assert attribute.mean() < 0.1 < share
    assert attribute[rows[:300]].mean() == pytest.approx(0.8 * share, abs=0.03)
    assert rows[attribute[rows]].tolist() == table.order[attribute[table.order]].tolist()
    assert sorted(rows.tolist()) == list(range(4000))
