import numpy as np
import pytest

from qcrmut_engine import Test
from qcrmut_engine.analysis.judges import Judge
from qcrmut_engine.analysis.specified import Specified

CHI2, EXACT = Judge("chi2", 0.05, 1), Judge("exact", 0.05, 1)
BELL = {"00": 0.5, "11": 0.5}


def specified(expected, original, rounding=None, shots=None):
    return Specified(Test("00", expected=expected, rounding=rounding), np.array(original), shots)


def misread(share):
    return [0.5 - share, share, share, 0.5 - share]


def test_a_printed_zero_is_a_rounded_value():
    original = [0.4996, 0.4996, 0.0008, 0]
    found = specified({"00": 0.5, "01": 0.5, "10": 0, "11": 0}, original, 0.005)
    assert found.failure(CHI2) is found.failure(EXACT) is None
    assert found.expectation.dense() == pytest.approx(original)
    assert found.expectation.shots == found.given.shots == 1024
    rows = np.array([original, [0.503, 0.497, 0, 0], [0.51, 0.49, 0, 0]])
    assert found.meets(rows).tolist() == [True, True, False]


def test_values_that_the_original_matches_are_exact():
    found = specified(BELL | {"01": 0}, misread(0))
    assert not found.meets(np.array([[0.52, 0, 0, 0.48], [0.5, 0.001, 0, 0.499]])).any()


def test_an_unlisted_outcome_that_shots_would_show_is_blamed():
    found = specified(BELL, misread(0.0005))
    blame = "outcome 01 has probability 0.0005, and the test expects 0"
    assert found.failure(CHI2) == found.failure(EXACT) == blame


def test_slight_weight_on_unlisted_outcomes_is_expected_of_mutants():
    found = specified(BELL, misread(1e-6))
    assert found.failure(CHI2) is None
    assert found.failure(EXACT) is not None
    assert found.expectation.dense() == pytest.approx(misread(1e-6))
    assert found.meets(np.array([misread(1e-6)]))


def test_sampled_counts_pass_until_there_are_shots_enough_to_tell():
    sampled = {"00": 500 / 1024, "11": 524 / 1024}
    assert specified(sampled, misread(0)).failure(CHI2) is None
    blame = "outcome 00 has probability 0.5, and the test expects 0.488"
    assert specified(sampled, misread(0), shots=10**5).failure(CHI2) == blame


def test_the_expectation_is_the_closest_within_the_inferred_rounding():
    found = specified({"00": 0.25, "01": 0.75, "10": 0}, [0.26, 0.74, 0, 0])
    assert found.expectation.dense() == pytest.approx([0.255, 0.745, 0, 0])
    assert len(found.expectation.outcomes) == 2


def test_an_original_with_none_of_the_listed_outcomes_fails():
    assert "outcome 01" in specified(BELL, [0.0, 1, 0, 0]).failure(CHI2)


def test_the_expectation_stays_within_the_rounding_where_the_original_has_nothing():
    found = specified({"00": 0.97, "01": 0.01, "10": 0.01, "11": 0.01}, [1.0, 0, 0, 0])
    assert found.expectation.dense() == pytest.approx([0.975] + [0.025 / 3] * 3)
