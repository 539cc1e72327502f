import pytest

from qcrmut_engine import Campaign, Limits, Settings, load, strengthen
from tests.circuits import ghz


@pytest.mark.parametrize("name", ["qft", "ghz", "graphstate", "qram"])
def test_strengthening_the_papers_circuits(workers, shared, name):
    circuit = load(shared / f"paper/circuits/{name}.qasm")
    result = strengthen(Campaign(circuit).run(workers), workers=workers)
    assert result.after.summary().adjusted_score == 100
    assert len(result.tests) <= 6
    other = Campaign(circuit, Settings(seed=2, suite=result.after.tests)).run(workers)
    assert other.summary().adjusted_score >= 98


def test_strengthening_keeps_to_its_limits(workers):
    campaign = Campaign(ghz(3), Settings(inputs="zero", measure=[1], mutants=100)).run(workers)
    limits = Limits(prepare=(0, 1), measure=(1, 2), bases="XZ", shots=300)
    result = strengthen(campaign, limits, workers=workers)
    assert result.after.summary().killed > campaign.summary().killed
    for test, baseline in zip(result.tests, result.after.baselines[1:], strict=True):
        assert (test.input[0], test.measured) == ("0", (1, 2))
        assert "Y" not in (test.basis or "")
        assert baseline.shots <= 300
