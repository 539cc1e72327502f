import numpy as np
import pytest
from scipy import stats

from qcrmut_engine.analysis.scores import Estimate, Stratum, estimate, percent


def stratum(size, killed, survived):
    verdicts = np.arange(killed + survived) < killed
    return Stratum(size, verdicts, np.ones(len(verdicts)), ordered=False)


def test_nothing_scored_is_no_score():
    assert percent(0, 0) is None
    assert estimate([stratum(10, 0, 0)]) is None


def test_strata_count_by_their_size():
    assert estimate([stratum(900, 5, 5), stratum(100, 10, 0)]).value == pytest.approx(55)


def test_the_whole_space_leaves_no_doubt():
    assert estimate([stratum(4, 3, 1)]) == Estimate(75, 75, 75)


@pytest.mark.parametrize("killed", [0, 140, 200])
def test_a_plain_sample_has_wilsons_interval(killed):
    found = estimate([stratum(10**9, killed, 200 - killed)])
    wilson = stats.binomtest(killed, 200).proportion_ci(method="wilson")
    assert (found.low, found.high) == pytest.approx((100 * wilson.low, 100 * wilson.high), abs=0.05)


def test_an_operator_without_verdicts_could_have_any_score():
    found = estimate([stratum(10, 5, 5), stratum(10, 0, 0)])
    assert (found.low, found.high) == (25, 75)


def test_a_few_like_verdicts_in_a_large_stratum_prove_little():
    found = estimate([stratum(10_000, 3, 0), stratum(10, 5, 5)])
    assert found.low < 50
