import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qcrmut_engine import (
    BaselineError,
    Campaign,
    Circuit,
    InputError,
    Settings,
    Test,
    load_suite,
    open_campaign,
    save_campaign,
    save_suite,
    strengthen,
)
from qcrmut_engine.campaign.campaign import table_of
from qcrmut_engine.campaign.guarding import accepted, find_changes, recorded
from tests.circuits import circuit_of, ghz


def guarded(circuit, workers, *tests, **settings):
    suite = recorded(circuit, Settings(**settings), tests, workers=workers)
    return Settings(suite=suite)


def changes(circuit, settings, workers, **more):
    return [c.words for c in find_changes(circuit, replace(settings, **more), workers=workers)]


def spread(extra=""):
    """32 outcomes, of which 16 are recorded."""
    turns = "".join(f"ry({0.7 + q / 9}) q[{q}];" for q in range(4))
    return circuit_of(5, f"ry(0.01) q[4];{turns}cx q[0],q[1];{extra}")


def test_a_recording_is_the_exact_output_without_noise(workers):
    built = QuantumCircuit(2)
    built.ry(0.8, 0)
    built.cx(0, 1)
    settings = guarded(Circuit.from_qiskit(built), workers, Test("10"), gate_error=0.1)
    truth = Statevector.from_label("10").evolve(built).probabilities_dict()
    assert settings.suite[0].recorded.outcomes == pytest.approx(truth, abs=1e-9)


@pytest.mark.parametrize(
    "more",
    [
        {"seed": 9, "shots": 3, "judge": "chi2-raw"},
        {"executor": "aer"},
        {"executor": "mps"},
        {"gate_error": 0.1, "readout_error": 0.1},
    ],
)
def test_only_the_circuit_decides(workers, more):
    settings = guarded(spread(), workers, Test("00000"), Test("r+0l1", "XYZXY"))
    assert changes(spread(), settings, workers, **more) == []
    assert len(changes(spread("rx(0.001) q[2];"), settings, workers, **more)) == 2


def test_a_change_among_the_outcomes_that_are_not_recorded_shows(workers):
    settings = guarded(spread(), workers, Test("00000"))
    (words,) = changes(spread("cx q[4],q[3];"), settings, workers)
    assert words == "the 16 recorded outcomes are as they were, but others are not"


def test_a_small_change_is_shown_with_enough_digits(workers):
    settings = guarded(circuit_of(1, "ry(pi/2) q[0];"), workers, Test("0"))
    assert changes(circuit_of(1, "h q[0];"), settings, workers) == []
    assert changes(circuit_of(1, "ry(1.5708) q[0];"), settings, workers) == [
        "0 was 0.5, now 0.499998; 1 was 0.5, now 0.500002"
    ]


def test_outcomes_that_cannot_be_listed_are_guarded_to_their_parity(workers):
    body = "h q[0];" + "".join(f"cx q[{q}],q[{q + 1}];" for q in range(69))
    settings = guarded(circuit_of(70, body), workers, Test("0" * 70, "X" * 70), Test("0" * 70))
    assert changes(circuit_of(70, body + "z q[3];z q[50];"), settings, workers) == []
    for slip in ("z q[30];", "rz(0.01) q[30];"):
        assert len(changes(circuit_of(70, body + slip), settings, workers)) == 1


@pytest.mark.parametrize("bits", [3, 30])  # followed exactly, and only sampled
def test_a_dynamic_circuit_is_guarded(workers, bits):
    def toggling(angle):
        built = QuantumCircuit(1, bits)
        built.ry(angle, 0)
        for bit in range(bits):
            built.measure(0, bit)
            built.x(0)
        return Circuit.from_qiskit(built)

    settings = guarded(toggling(1), workers, Test("0"))
    (test,) = settings.suite
    assert (test.recorded.shots is None) == (bits == 3)
    assert len(changes(toggling(1.4), settings, workers)) == 1
    if test.recorded.shots:  # as if another Aer had drawn them
        values = (np.cos(0.5) ** 2 + 0.02, np.sin(0.5) ** 2 - 0.02)
        ranked = sorted(test.recorded.outcomes, key=test.recorded.outcomes.get, reverse=True)
        outcomes = dict(zip(ranked, values, strict=True))
        test = replace(test, recorded=replace(test.recorded, outcomes=outcomes))
    assert changes(toggling(1), Settings(suite=[test], seed=4, shots=100), workers) == []


def test_recordings_change_no_verdict_and_outlive_a_save(workers, tmp_path):
    plain = Campaign(ghz(3), Settings(inputs="000,101", mutants=60, shots=20)).run(workers)
    strong = strengthen(plain, workers=workers).after
    assert strong.tests[:2] == plain.tests and all(test.recorded for test in strong.tests[2:])
    assert strong.extended(plain.tests).tests == strong.tests
    bare = [replace(test, recorded=None) for test in strong.tests]
    again = Campaign(plain.circuit, replace(strong.settings, suite=bare)).run(workers)
    save_campaign(Campaign(plain.circuit, strong.settings), tmp_path / "a.qcrmut")
    resumed = open_campaign(tmp_path / "a.qcrmut").run(workers)
    assert resumed.tests == strong.tests
    assert table_of(resumed).verdicts.tobytes() == table_of(again).verdicts.tobytes()
    assert [m.explanation for m in resumed.survivors()] == [
        m.explanation for m in again.survivors()
    ]


def test_a_failed_baseline_fails_again_when_resumed_until_it_is_accepted(workers, tmp_path):
    settings = replace(guarded(ghz(2), workers, Test("00")), mutants=5)
    broken = circuit_of(2, "h q[0];")
    save_campaign(campaign := Campaign(broken, settings), tmp_path / "a.qcrmut")
    for attempt in (lambda: campaign, lambda: open_campaign(tmp_path / "a.qcrmut")):
        with pytest.raises(BaselineError, match=r"11 was 0\.5, now 0; 01 was 0, now") as failure:
            attempt().run(workers)
    suite = accepted(settings.suite, failure.value.changes)
    assert Campaign(broken, replace(settings, suite=suite)).run(workers).summary().pending == 0


def test_a_stored_recording_still_holds(workers):
    suite = load_suite(Path(__file__).parents[2] / "fixtures" / "v2" / "recorded.json")
    assert suite[0].recorded.checksum is not None
    assert changes(spread(), Settings(suite=suite), workers) == []


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"outcomes": {"0": 0.5}},
        {"outcomes": {"0": 0.5, "11": 0.5}},
        {"outcomes": {"2": 1}},
        {"outcomes": {"0": "1"}},
        {"outcomes": {"0": 1}, "checksum": [float("nan"), 0]},
        {"outcomes": {"0": 1}, "shots": 0},
    ],
)
def test_a_damaged_recording_is_refused(tmp_path, fields):
    save_suite([Test("0")], path := tmp_path / "suite.json")
    tests = [{"input": "0", "recorded": fields}]
    path.write_text(json.dumps(json.loads(path.read_text()) | {"tests": tests}))
    with pytest.raises(InputError, match="Test 1: 'recorded' is not as QCRMut wrote it"):
        load_suite(path)
