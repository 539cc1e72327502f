import contextlib
import json
import threading
from dataclasses import replace

import numpy as np
import pytest

from qcrmut_engine import Campaign, Settings, open_campaign, save_campaign, study
from qcrmut_engine.studies.resampling import CONFIGURATIONS
from tests.circuits import circuit_of, ghz, paper_subject


@pytest.mark.slow
def test_reused_verdicts_give_what_real_campaigns_do(workers):
    circuit, chosen = (
        circuit_of(3, "h q[0]; t q[2]; cx q[0],q[1]; h q[2];"),
        Settings(judge="exact", mutants=90),
    )
    result = study([(circuit, chosen)], 2, workers=workers)
    assert [type(seed) for seed in result.seeds] == [int, float]
    for name, (sampler, reduction) in CONFIGURATIONS.items():
        own = replace(
            chosen, seed=result.seeds[1], sampler=sampler, reduction=reduction, executor="fast"
        )
        real, samples = (
            Campaign(circuit, own).run(workers).summary(),
            result.circuits[0].configurations[name],
        )
        assert (samples.scores[1], samples.estimates[1]) == (real.score, real.estimate)
    assert "need 6 circuits" in result.configurations["spread"].note
    json.dumps(result.to_dict(), allow_nan=False)


def test_circuits_that_score_100_are_left_out_and_a_cancel_keeps_what_is_done(workers):
    cancel, subject = threading.Event(), (ghz(2), Settings(operators=["delete"]))
    result = study(
        [subject] * 3,
        1,
        workers=workers,
        cancel=cancel,
        progress=lambda done, total: done * 3 > total and cancel.set(),
    )
    assert ([c.exhaustive_score for c in result.circuits], result.complete) == ([100], False)
    assert result.configurations["uniform"].rmse is None


def test_the_estimate_beats_the_papers_error_with_an_honest_interval(workers, shared, reference):
    names = ("littlebv", "qram", "ce", "iqft", "bv", "ghz", "graphstate", "qftentangled")
    subjects = [paper_subject(shared / "paper", reference[name]) for name in names]
    result = study(subjects, 20, workers=workers)
    spread = [circuit.configurations["spread"] for circuit in result.circuits]
    assert result.configurations["spread"].rmse <= 1.7
    assert np.mean([samples.coverage for samples in spread]) >= 92
    assert np.mean([samples.width - samples.binomial_width for samples in spread]) <= 0
    assert len(result.seed_pairs) == 190


@pytest.mark.slow
def test_running_to_a_precision_is_the_same_after_a_resume(workers, tmp_path):
    chosen = Settings(precision=4, executor="fast")
    whole, broken = (Campaign(ghz(3), chosen) for _ in range(2))
    start = len(whole)
    summary = whole.run(workers).summary()
    assert start < len(whole) == summary.plan.budget["total"] <= whole.plan.budget["total"]
    assert (
        summary.estimate.value - 4
        <= summary.estimate.low
        < summary.estimate.high
        <= summary.estimate.value + 4
    )
    save_campaign(broken, tmp_path / "p.qcrmut")
    with contextlib.closing(broken.stream(workers)) as batches:
        next(batches), next(batches)
    assert list(open_campaign(tmp_path / "p.qcrmut").run(workers).mutants()) == list(
        whole.mutants()
    )
    assert open_campaign(tmp_path / "p.qcrmut").summary().estimate == summary.estimate


def test_a_clear_score_stops_early_and_a_small_space_runs_whole(workers):
    clear = Campaign(
        ghz(4), Settings(precision=3, gates=["u"], positions=[4], reduction=False)
    ).run(workers)
    assert len(clear) < clear.plan.budget["total"]
    small = Campaign(ghz(2), Settings(precision=1, operators=["name"])).run(workers).summary()
    assert small.estimate.low == small.estimate.high == pytest.approx(small.score)
