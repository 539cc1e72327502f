import numpy as np
import pytest
from scipy import stats

from qcrmut_engine.analysis.stopping import interval, is_within, looks
from qcrmut_engine.studies.comparisons import cliffs_delta, compare, effect_size, rmse


def test_rmse():
    assert rmse([53, 46], 50) == pytest.approx((25 / 2) ** 0.5)


def test_cliffs_delta_by_hand():
    # Of the 9 pairs, 5 have the first above, 2 below and 2 equal.
    assert cliffs_delta([2, 3, 5], [1, 3, 3]) == pytest.approx((5 - 2) / 9)
    assert [effect_size(d) for d in (0.146, -0.147, 0.33, -0.474)] == [
        "negligible",
        "small",
        "medium",
        "large",
    ]


def test_wilcoxon_by_hand():
    # The one negative difference has rank 2. Of the 2⁸ patterns of signs, {}, {1} and {2} give a
    # rank sum as small, and as many give one as large.
    first = [51, 48, 53, 54, 55, 56, 57, 58]
    assert compare(first, [50] * 8).wilcoxon_p == pytest.approx(2 * 3 / 2**8)


@pytest.mark.parametrize(
    ("first", "note"),
    [([], "nothing to compare"), ([1.0, 2.0], "need 6 circuits"), ([5.0] * 6, "scores are equal")],
)
def test_where_no_test_applies_there_are_words_and_no_nan(first, note):
    found = compare(first, [5.0] * len(first))
    assert found.wilcoxon_p is None
    assert note in found.note


def test_the_stopping_interval_is_clopper_and_pearsons():
    found, exact = interval(30, 100, last=True), stats.binomtest(30, 100).proportion_ci(0.97)
    assert (found.low, found.high) == pytest.approx((100 * exact.low, 100 * exact.high))


@pytest.mark.parametrize("truth", [0.02, 0.1, 0.5, 0.9, 0.997])
def test_the_interval_is_honest_and_narrow_wherever_the_rule_stops(truth):
    sizes, held = looks(3, 10**9), 0
    steps = np.random.default_rng(1).binomial(np.diff([0, *sizes]), truth, (1500, len(sizes)))
    for kills in steps.cumsum(axis=1):
        at_looks = (interval(k, n, last=n == sizes[-1]) for k, n in zip(kills, sizes, strict=True))
        stopped = next(found for found in at_looks if is_within(found, 3))
        held += stopped.low <= 100 * truth <= stopped.high
    assert held / 1500 >= 0.95
