import pytest

from qcrmut_engine import BaselineError, Campaign, InputError, Settings, kill_matrix
from tests.circuits import circuit_of, ghz

TESTS = """
import pytest
from qiskit_aer import AerSimulator
from wanted import OUTCOMES

@pytest.fixture(scope="module")
def circuit():
    raise AssertionError("QCRMut gives the circuit")

@pytest.fixture(scope="module")
def counts(circuit):
    measured = circuit.measure_all(inplace=False)
    return AerSimulator().run(measured, shots=200, seed_simulator=1).result().get_counts()

def test_unrelated():
    assert False

def test_outcomes(counts):
    print("noise")
    assert set(counts) <= OUTCOMES

class TestBalance:
    @pytest.mark.parametrize("outcome", ["11"])
    def test_seen(self, counts, outcome):
        assert outcome in counts
"""


@pytest.mark.slow
def test_results_name_the_test_that_killed(workers, tmp_path):
    (tmp_path / "test_bell.py").write_text(TESTS)
    (tmp_path / "wanted.py").write_text("OUTCOMES = {'00', '11'}")
    chosen = Settings(test_file=tmp_path / "test_bell.py", gates=["h", "cx", "dcx"], jobs=1)
    campaign = Campaign(ghz(2), chosen).run(workers)
    killers = {mutant.id: mutant.killed_by for mutant in campaign.mutants()}
    assert killers["D0-h-q0"] == "TestBalance::test_seen[11]"
    assert killers["D1-cx-q0q1"] == "test_outcomes"
    assert killers["I0-dcx-q0q1"] is None  # Aer lacks dcx, which must not count as a kill
    assert campaign.summary().plan.tests == 2
    assert kill_matrix(campaign, workers=workers).kills[campaign.find("D1-cx-q0q1")].all()

    (tmp_path / "wanted.py").write_text("OUTCOMES = {'00'}")
    with pytest.raises(BaselineError, match=r"fails test_outcomes: .*assert"):
        Campaign(ghz(2), chosen).run(workers)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def test_a(): pass", "No test takes a `circuit`"),
        ("import nothing_so_named", "nothing_so_named"),
        (None, "no such file"),
    ],
)
def test_a_file_that_is_no_suite(workers, tmp_path, text, message):
    if text:
        (tmp_path / "checks.py").write_text(text)
    with pytest.raises(InputError, match=message):
        Campaign(ghz(2), Settings(test_file=tmp_path / "checks.py", jobs=1)).run(workers)


@pytest.mark.parametrize(
    ("ending", "measuring"),
    [("", "circuit.measure_all(inplace=False)"), ("creg c[2]; measure q -> c;", "circuit")],
)
def test_an_inserted_measurement_adds_no_bit_to_the_counts(workers, tmp_path, ending, measuring):
    (tmp_path / "checks.py").write_text(
        "from qiskit_aer import AerSimulator\n"
        "def test_counts(circuit):\n"
        f"    result = AerSimulator().run({measuring}, shots=64, seed_simulator=1).result()\n"
        "    assert set(result.get_counts()) == {'10'}\n"
    )
    chosen = Settings(test_file=tmp_path / "checks.py", operators=["insert-measurement"], jobs=1)
    circuit = circuit_of(2, f"h q[0]; h q[0]; x q[1]; {ending}")
    campaign = Campaign(circuit, chosen).run(workers)
    assert campaign.summary().survived == 4
    assert [m.id for m in campaign.mutants() if m.status == "killed"] == ["I1-measure-q0"]
