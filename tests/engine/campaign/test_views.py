from collections import Counter

import pytest

from qcrmut_engine import Campaign, Selection, Settings
from qcrmut_engine.campaign.campaign import table_of
from qcrmut_engine.frontend.charts import score_chart
from tests.circuits import circuit_of


@pytest.fixture(scope="module")
def campaign(workers):
    circuit = circuit_of(3, "ry(0.7) q[0]; cx q[0],q[1]; cp(pi/4) q[1],q[2]; h q[2];")
    return Campaign(circuit, Settings(mutants=400)).run(workers)


@pytest.mark.parametrize(
    ("selection", "holds"),
    [
        (
            {"status": "killed", "qubit": 2},
            lambda m: m.status == "killed" and 2 in m.mutation.qubits,
        ),
        ({"operator": "delete", "gate": "ry"}, lambda m: m.id.startswith("D0-ry")),
        ({"gap": 1}, lambda m: m.id.startswith("I1-")),
        ({"position": 1}, lambda m: m.id[1:3] == "1-" and m.id[0] != "I"),
        ({"text": "X"}, lambda m: m.mutation.gate == "x"),
        ({"text": "surv 3pi/7"}, lambda m: m.status == "survived" and "3π/7" in m.description),
        ({"text": "replace (gate 2)"}, lambda m: m.description.startswith("Replace cp")),
        ({"text": "I2-u-q0"}, lambda m: m.id.startswith("I2-u-q0")),
        ({"text": "start q[1]"}, lambda m: "start" in m.description and "q[1]" in m.description),
    ],
)
def test_filters_and_search(campaign, selection, holds):
    expected = {mutant.row for mutant in campaign.mutants() if holds(mutant)}
    assert set(campaign.select(Selection(**selection)).tolist()) == expected != set()


def test_sorting(campaign):
    def listed(**order):
        return list(campaign.mutants(campaign.select(Selection(**order))))

    keys = [0 if m.status == "survived" else m.mutation.position + 1 for m in listed()]
    assert keys == sorted(keys)
    gates = [m.mutation.gate for m in listed(sort="gate", descending=True)]
    assert gates == sorted(gates, reverse=True)


def test_tallies_and_their_chart(campaign):
    survivors = Counter(qubit for m in campaign.survivors() for qubit in m.mutation.qubits)
    tallies = campaign.tallies("qubit")
    assert {qubit: tally.survived for qubit, tally in tallies.items()} == survivors
    assert score_chart(campaign, "qubit").series["Score"] == [t.score for t in tallies.values()]
    assert score_chart(campaign).points[-1][:2] == (400, campaign.summary().estimate.value)


def test_an_observation_repeats_the_draw_of_the_verdict(campaign, workers):
    for mutant in campaign.mutants(range(0, 400, 9)):
        seen = campaign.observe(mutant.row, mutant.test or 0, workers)
        assert (seen.failed, seen.p_value) == (mutant.status == "killed", mutant.p_value)
        assert sum(seen.observed.values()) == pytest.approx(1)


def test_the_curve_starts_after_each_operators_first_turns(campaign):
    stopped = Campaign(campaign.circuit, campaign.settings)
    table, whole = table_of(stopped), table_of(campaign)
    for count in (5, 40):
        rows = table.order[:count]
        table.verdicts[rows] = whole.verdicts[rows]
        points = score_chart(stopped).points
        assert [run for run, *_ in points] == list(range(min(count, 12), count + 1))
        assert points[-1][1] == stopped.summary().estimate.value
