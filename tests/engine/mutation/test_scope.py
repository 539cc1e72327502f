import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import DensityMatrix, Kraus

from qcrmut_engine import Campaign, Selection, Settings, Test, plan
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.frontend.exports import text_diff
from tests.circuits import circuit_of, circuits

MEASURED = (
    "creg c[2]; h q[0]; t q[0]; h q[0]; cx q[0],q[1]; measure q[0] -> c[1]; measure q[1] -> c[0];"
)
BOTH = ["insert-measurement", "delete-measurement"]


def everything(circuit, **chosen):
    return [
        m.mutation
        for m in Campaign(circuit, Settings(exhaustive=True, angles=[0.3], **chosen)).mutants()
    ]


@given(circuits(max_gates=4), st.data())
def test_restrictions_keep_just_the_mutations_that_match(circuit, data):
    def some(options):
        return data.draw(st.none() | st.lists(st.sampled_from(options), min_size=1, unique=True))

    gates, arities = some([gate.name for gate in GATES]), some([1, 2, 3])
    qubits, positions = some(range(circuit.num_qubits)), some(range(len(circuit.body) + 1))
    expected = [
        m
        for m in everything(circuit)
        if m.gate in (gates or [m.gate])
        and len(m.qubits) in (arities or [1, 2, 3])
        and m.position in (positions or [m.position])
        and {*m.qubits, *(circuit.body[m.position].qubits if m.removes else ())}
        <= set(qubits or range(9))
    ]
    chosen = {"gates": gates, "arities": arities, "qubits": qubits, "positions": positions}
    assert set(everything(circuit, **chosen)) == set(expected)
    assert len(Campaign(circuit, Settings(angles=[0.3], mutants=7, **chosen))) == min(
        7, len(expected)
    )


def test_the_measurement_operators_are_off_by_default():
    circuit = circuit_of(2, MEASURED)
    assert list(plan(circuit).space) == ["insert", "delete", "name", "attribute", "total"]
    space = plan(circuit, Settings(operators=BOTH)).space
    assert (space["insert-measurement"], space["delete-measurement"], space["total"]) == (7, 2, 9)


@pytest.mark.parametrize("executor", ["aer", "fast"])
def test_measurement_mutants_equal_density_matrices(workers, executor):
    circuit, dephase = circuit_of(2, MEASURED), Kraus([np.diag([1, 0]), np.diag([0, 1])])
    chosen = Settings(operators=BOTH, judge="exact", suite=[Test("00")], executor=executor)
    campaign = Campaign(circuit, chosen).run(workers)
    for mutant in campaign.mutants():
        changed, state = mutant.mutation.apply(circuit), DensityMatrix.from_label("00")
        for item in changed.body:
            state = state.evolve(item.operation if item.unitary else dephase, list(item.qubits))
        expected = {}
        for value, probability in enumerate(state.probabilities()):
            outcome = f"{sum((value >> q & 1) << c for q, c in changed.measurements):02b}"
            expected[outcome] = expected.get(outcome, 0) + probability
        seen = campaign.observe(mutant.row, 0, workers).observed
        assert seen == pytest.approx({outcome: expected.get(outcome, 0) for outcome in seen})
        assert "measure" in text_diff(circuit, mutant.mutation)
    assert [m.id for m in campaign.mutants() if m.status == "killed"] == [
        "I1-measure-q0",
        "I2-measure-q0",
        "D4-measure-q0",
        "D5-measure-q1",
    ]
    assert len(campaign.select(Selection(text="delete final"))) == 2
    assert sum(group.count for group in campaign.groups()) == 5
