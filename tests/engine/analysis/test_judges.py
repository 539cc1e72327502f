import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from qcrmut_engine.analysis.expectation import Expectation
from qcrmut_engine.analysis.judges import Judge, drawn_counts, false_kill_rate, p_value
from qcrmut_engine.seeds import mix


def judged(judge, actual, expected, shots=None, times=1, tests=1):
    keys = mix(np.arange(times, dtype=np.uint64), 7)
    rows = np.tile(np.array(actual, float), (times, 1))
    return Judge(judge, 0.05, tests)(rows, Expectation(np.array(expected, float), shots), keys)


@pytest.mark.parametrize(
    ("smallest", "shots"),
    [(0.5, 1024), (1 / 128 - 1e-17, 1664), (0.003, 4334), (1e-9, 1_300_000), (1e-13, 1024)],
)
def test_the_shot_rule(smallest, shots):
    assert Expectation(np.array([1 - smallest, smallest]), None).shots == shots


def test_the_p_value_is_scipys():
    expected, counts = np.array([0.5, 0.25, 0.125, 0.125]), np.array([[490, 280, 120, 134]])
    found = p_value(counts, Expectation(expected, None))
    assert found == pytest.approx(stats.chisquare(counts[0], expected * 1024).pvalue)


@given(st.integers(0, 999), st.integers(13, 3000))
def test_every_bin_expects_13_counts(seed, shots):
    expectation = Expectation(np.random.default_rng(seed).dirichlet(np.full(64, 0.3)), shots)
    assert expectation.binned(expectation.counts).min() > 12.999


def test_an_equal_distribution_passes_without_a_draw():
    failed, p_values = judged("chi2", [0.5 + 1e-12, 0.5 - 1e-12], [0.5, 0.5], times=500)
    assert not failed.any()
    assert np.isnan(p_values).all()


@pytest.mark.parametrize("expected", [[0.25] * 4, [0.9, 0.09, 0.009, 0.001], [0.998, 0.002]])
def test_the_raw_judge_kills_the_original_no_more_often_than_alpha(expected):
    failed, _ = judged("chi2-raw", expected, expected, shots=1024, times=4000, tests=64)
    assert 0.01 < failed.mean() < 0.06
    assert false_kill_rate(0.05, 64) == pytest.approx(1 - 0.95**64)


def test_alpha_is_shared_between_the_tests():
    failed, p_values = judged("chi2", [0.53, 0.47], [0.5, 0.5], times=500, tests=10)
    assert (failed == (p_values < 0.005)).all()
    assert 0 < failed.sum() < (p_values < 0.05).sum()


def test_one_possible_outcome_gives_no_nan():
    assert judged("chi2-raw", [1, 0], [1, 0])[1] == [1]
    assert judged("chi2", [0, 1], [1, 0])[1] == [0]


def test_an_impossible_outcome_kills_as_often_as_shots_would_show_it():
    failed, _ = judged("chi2", [0.999, 0.001], [1, 0], times=4000)
    assert failed.mean() == pytest.approx(1 - 0.999**1024, abs=0.02)


def test_an_outcome_too_rare_for_a_bin_still_kills_when_it_becomes_common():
    assert judged("chi2", [0.01, 0.99], [1 - 1e-8, 1e-8])[0].all()


def test_the_exact_judge():
    assert judged("exact", [0.5 + 2e-9, 0.5 - 2e-9], [0.5, 0.5])[0].all()
    assert not judged("exact", [0.5 + 5e-10, 0.5 - 5e-10], [0.5, 0.5])[0].any()


def test_rounding_noise_does_not_change_a_draw():
    noisy = judged(
        "chi2", [0.5 + 2e-16, 0.25, 0.25 - 1e-16, 1e-33], [0.47, 0.25, 0.28, 0], times=200
    )
    clean = judged("chi2", [0.5 - 1e-16, 0.25, 0.25, 0], [0.47, 0.25, 0.28, 0], times=200)
    np.testing.assert_array_equal(noisy[1], clean[1])


def test_the_counts_shown_are_the_ones_judged():
    actual, expectation = np.array([0.52, 0.479, 0.001]), Expectation(np.array([0.5, 0.5, 0]), None)
    keys = mix(np.arange(60, dtype=np.uint64), 1)
    _, p_values = Judge("chi2", 0.05, 1)(np.tile(actual, (60, 1)), expectation, keys)
    for row, p in enumerate(p_values):
        counts = drawn_counts(actual, expectation, keys[row : row + 1])
        assert counts.sum() == 1024
        assert p == pytest.approx(0 if counts[2] else stats.chisquare(counts[:2]).pvalue)
