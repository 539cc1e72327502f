"""Tasks for a worker that look at outcomes: the baseline, and one mutant under one test."""

from dataclasses import replace

import numpy as np

from qcrmut_engine.analysis.expectation import ZERO, steady
from qcrmut_engine.analysis.judges import drawn_counts
from qcrmut_engine.arrays import Floats, Indices
from qcrmut_engine.campaign.results import Baseline, Observation
from qcrmut_engine.campaign.trial import Mutants, Trial
from qcrmut_engine.errors import BaselineError

SHOWN_OUTCOMES = 32
_BASELINE_DRAWS = 9


def run_baseline(trial: Trial, tests: Indices, shown: int) -> list[Baseline]:
    results = []
    for test in tests.tolist():
        if trial.tests[test].expected is not None:
            _check(trial, test)
        expectation = trial.expectation(test)
        places = _likeliest(expectation.probabilities, shown)
        expected = _named(
            expectation.outcomes[places], expectation.probabilities[places], expectation.size
        )
        results.append(Baseline(expectation.shots, len(expectation.outcomes), expected))
    return results


def observe_mutant(trial: Trial, indices: Indices, test: int) -> list[Observation]:
    """One mutant under one test, with the very counts that its verdict rests on."""
    mutants, expectation = Mutants(trial, indices), trial.expectation(test)
    (observed,) = mutants.outputs.probabilities(np.zeros(1, np.int64), test)
    (failed,), (p_value,) = trial.judged(observed[None], mutants.keys, test)
    if drawn := not np.isnan(p_value):
        keys = trial.keys(mutants.keys, trial.tests[test])
        observed = drawn_counts(observed, expectation, keys) / expectation.shots
    expected = expectation.dense()
    # One sight of an impossible outcome kills, so those are shown however rare they are.
    impossible = (expected == 0) & (observed >= ZERO) & drawn
    shown = _likeliest(np.maximum(expected, observed) + impossible / SHOWN_OUTCOMES, SHOWN_OUTCOMES)
    seen = Observation(
        bool(failed),
        drawn,
        float(p_value) if drawn else None,
        trial.judge.threshold,
        expectation.shots,
        _named(shown, expected[shown], expectation.size),
        _named(shown, observed[shown], expectation.size),
    )
    return [seen]


def _check(trial: Trial, number: int) -> None:
    """The original fails if it does in most of several draws: one unlucky draw stops nothing."""
    test, expectation = trial.tests[number], trial.expectation(number)
    actual = trial.original(number).dense()
    judge = replace(trial.judge, name="chi2") if trial.judge.name == "chi2-raw" else trial.judge
    keys = trial.keys(np.arange(_BASELINE_DRAWS, dtype=np.uint64), test)
    failed, _ = judge(np.tile(actual, (_BASELINE_DRAWS, 1)), expectation, keys)
    if failed.mean() > 0.5:
        expected = expectation.dense()
        worst = np.array([steady(np.abs(actual - expected)).argmax()])
        ((outcome, probability),) = _named(worst, actual[worst], len(actual)).items()
        raise BaselineError(
            f"The original circuit fails test {number + 1} ({test.name}): outcome {outcome} has "
            f"probability {probability:.10g}, and the test expects "
            f"{expected[worst[0]]:.10g}. Check "
            "the expected distribution, the input qubits and the measured qubits."
        )


def _likeliest(values: Floats, count: int) -> Indices:
    """The places of the largest values that are not zero, in their natural order."""
    places = np.flatnonzero(values >= ZERO)
    return np.sort(places[np.argsort(-steady(values[places]), kind="stable")[:count]])


def _named(outcomes: Indices, values: Floats, size: int) -> dict[str, float]:
    names = (format(outcome, f"0{size.bit_length() - 1}b") for outcome in outcomes.tolist())
    return dict(zip(names, values.tolist(), strict=True))
