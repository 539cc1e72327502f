import subprocess
import sys
import threading

import pytest
from hypothesis import given, settings

from qcrmut_engine import Campaign, InputError, Settings, load, write_csv
from tests.circuits import circuits, example, first_difference, ghz


@settings(max_examples=10)
@given(circuits(max_qubits=3))
def test_exact_verdicts_equal_quantum_infos(workers, circuit):
    campaign = Campaign(circuit, Settings(judge="exact", mutants=20, min_share=20)).run(workers)
    for mutant in campaign.mutants():
        first = first_difference(circuit, mutant.mutation.apply(circuit), campaign.tests)
        assert (mutant.status, mutant.test) == ("survived" if first is None else "killed", first)


@pytest.mark.slow
def test_no_mutant_with_the_originals_distributions_is_killed(workers):
    qft = example("qft")
    exact, default = (Campaign(qft, Settings(judge=j)).run(workers) for j in ("exact", "chi2"))
    assert {m.id for m in exact.survivors()} <= {m.id for m in default.survivors()}
    assert default.summary().estimate.value == pytest.approx(58.6, abs=3)


@pytest.mark.parametrize("name", ["ghz", "littlebv"])
def test_exhaustive_kills_on_aer_equal_the_reference(workers, shared, reference, name):
    measure = [int(qubit) for qubit in reference[name]["measure"].split()]
    chosen = Settings(exhaustive=True, judge="exact", executor="aer", measure=measure)
    campaign = Campaign(load(shared / f"paper/circuits/{name}.qasm"), chosen)
    assert sum(map(len, campaign.stream(workers))) == len(campaign)
    summary = campaign.summary()
    assert summary.killed == int(reference[name]["killed"])
    assert summary.estimate.low == summary.estimate.high == pytest.approx(summary.score)


@pytest.mark.slow
def test_the_csv_is_the_same_with_one_job_or_two_and_after_a_cancel(workers, tmp_path):
    def campaign(jobs):
        return Campaign(ghz(4), Settings(seed=0.5, judge="chi2-raw", mutants=600, jobs=jobs))

    broken, cancel = campaign(2), threading.Event()
    for _ in broken.stream(workers, cancel):
        cancel.set()
    assert 0 < broken.summary().pending < 600
    texts = set()
    for finished in (campaign(1), campaign(2), broken):
        write_csv(finished.run(workers), tmp_path / "mutants.csv")
        texts.add((tmp_path / "mutants.csv").read_bytes())
    assert len(texts) == 1
    assert broken.summary().false_kill_rate == pytest.approx(100 * (1 - 0.95**16))


def test_before_a_run_there_is_no_score():
    result = Campaign(ghz()).summary().to_dict()
    assert (result["score"], result["estimate"]["value"], result["pending"]) == (None, None, 256)


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import qiskit, qcrmut_engine\n"
        "circuit = qiskit.QuantumCircuit(1)\n"
        "circuit.x(0)\n"
        "print(qcrmut_engine.run(circuit, operators=['delete']).summary().score)\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("100.0\n", "")


@pytest.mark.parametrize(
    ("chosen", "message"),
    [
        ({"seed": float("nan")}, "seed"),
        ({"mutants": 0}, "number of mutants"),
        ({"mutants": 5, "exhaustive": True}, "Choose one"),
        ({"operators": ["swap"]}, "no operator 'swap'"),
        ({"operators": []}, "at least one"),
        ({"alpha": 1}, "between 0 and 1"),
        ({"min_share": 0}, "share"),
        ({"angles": [1, 1.0]}, "different numbers"),
        ({"shots": -1}, "Shots"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_bad_settings(chosen, message):
    with pytest.raises(InputError, match=message):
        Settings(**chosen)
