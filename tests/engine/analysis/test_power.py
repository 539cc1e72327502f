import numpy as np
import pytest

from qcrmut_engine.analysis.expectation import MOST_SHOTS, Expectation
from qcrmut_engine.analysis.judges import Judge, p_value
from qcrmut_engine.analysis.power import kill_chance, shots_to_kill, sure_to_kill
from qcrmut_engine.analysis.two_sample import two_sample_p_value
from qcrmut_engine.framework.analysis import _p_value_against, _p_value_of_fit
from qcrmut_engine.seeds import mix

JUDGE = Judge("chi2", 0.05, 1)


def kill_rate(actual, expectation, judge, times):
    keys = mix(np.arange(times, dtype=np.uint64), 11)
    return judge(np.tile(actual, (times, 1)), expectation, keys)[0].mean()


def shifted(distribution, mask, by=0.1):
    """With `by` more probability on the outcomes where the bits of the mask have odd parity."""
    odd = np.array([(outcome & mask).bit_count() % 2 for outcome in range(len(distribution))]) > 0
    share = distribution[odd].sum()
    return distribution * np.where(odd, 1 + by / share, 1 - by / (1 - share))


def random_case(seed):
    """An expectation, a judge, and a mutant that is anywhere from hidden to plain."""
    rng = np.random.default_rng(seed)
    size = 1 << rng.integers(1, 8)
    expected = rng.dirichlet(np.full(size, rng.choice([0.05, 0.5, 20])))
    other = rng.dirichlet(np.full(size, rng.choice([0.02, 1])))
    if rng.random() < 0.4:
        other = expected * (rng.random(size) < 0.6) + 1e-9 * expected
    step = 10 ** rng.uniform(-2, 0)
    actual = (1 - step) * expected + step * other / other.sum()
    judge = Judge(str(rng.choice(["chi2", "chi2", "chi2-raw"])), 0.05, int(rng.choice([1, 64])))
    return actual, Expectation(expected, int(rng.choice([10, 100, 1024, 20_000]))), judge


def as_counts(row):
    return {outcome << 70: times for outcome, times in enumerate(row.tolist()) if times}


@pytest.mark.parametrize(("bits", "evenness"), [(2, 0.1), (4, 50), (7, 0.1), (7, 50), (11, 1)])
def test_the_original_fails_no_more_often_than_alpha(bits, evenness):
    rng = np.random.default_rng(bits)
    expectation = Expectation(rng.dirichlet(np.full(1 << bits, evenness)), 1024)
    counts = rng.multinomial(1024, expectation.counts / 1024, 3000)
    p_values = JUDGE.p_values(counts, expectation)
    assert (p_values < 0.05).mean() < 0.058
    assert (p_values < 0.005).mean() < 0.009


@pytest.mark.parametrize(("bits", "mask"), [(8, 1), (8, 128), (8, 3), (12, 2), (17, 1)])
def test_a_change_in_one_bit_or_parity_is_caught(bits, mask):
    expected = np.full(1 << bits, 0.5**bits)
    times = 20 if bits > 12 else 200
    assert kill_rate(shifted(expected, mask), Expectation(expected, 1024), JUDGE, times) > 0.95


def test_few_outcomes_and_the_raw_judge_get_the_plain_chi_square():
    rng = np.random.default_rng(1)
    for size, judge in ((8, JUDGE), (256, Judge("chi2-raw", 0.05, 1))):
        expectation = Expectation(np.full(size, 1 / size), 1024)
        counts = rng.multinomial(1024, expectation.probabilities, 50)
        assert (judge.p_values(counts, expectation) == p_value(counts, expectation)).all()


def test_the_shot_rule_can_be_capped():
    assert Expectation(np.array([1 - 1e-6, 1e-6]), None, most_shots=5000).shots == 5000


@pytest.mark.parametrize("wrong", [10, 102])
@pytest.mark.parametrize("outcomes", [1, 10])
def test_two_samples_differ_by_their_rare_outcomes(wrong, outcomes):
    observed = {0: 1024 - wrong} | {1 << 70 + n: wrong // outcomes for n in range(outcomes)}
    assert two_sample_p_value(observed, {0: 8192}) < 1e-6


@pytest.mark.parametrize(("bits", "evenness"), [(2, 0.1), (6, 0.1), (9, 5)])
def test_two_samples_of_one_distribution_seldom_differ(bits, evenness):
    rng = np.random.default_rng(bits)
    shares = rng.dirichlet(np.full(1 << bits, evenness))
    pairs = ([as_counts(rng.multinomial(n, shares)) for n in (1024, 8192)] for _ in range(300))
    assert np.mean([two_sample_p_value(*pair) < 0.05 for pair in pairs]) < 0.07


def test_the_framework_sees_a_low_bit_of_a_broad_distribution():
    rng, even = np.random.default_rng(1), np.full(4096, 1 / 4096)

    def named(values):
        return {f"{outcome:012b} {'0' * 70}": value for outcome, value in enumerate(values)}

    counts = named(rng.multinomial(1024, shifted(even, 1)))
    assert _p_value_of_fit(counts, named(even), 0) < 1e-3
    assert _p_value_against(counts, named(rng.multinomial(8192, even))) < 1e-3


def test_the_kill_chance_is_a_lower_bound():
    for seed in range(120):
        actual, expectation, judge = random_case(seed)
        (bound,) = kill_chance(actual[None], expectation, judge)
        error = 4 * np.sqrt(bound * (1 - bound) / 400) + 0.003
        assert kill_rate(actual, expectation, judge, 400) >= bound - error, seed


def test_the_shots_to_kill_are_enough_and_not_far_too_many():
    for seed in range(60):
        actual, expectation, judge = random_case(seed)
        (shots,) = shots_to_kill(actual[None], expectation, judge).tolist()
        assert shots_to_kill(actual[None] + 1e-15, expectation, judge) == shots
        if 0 < shots <= MOST_SHOTS:
            enough = Expectation(expectation.dense(), shots)
            assert shots > expectation.shots
            assert sure_to_kill(actual[None], enough, judge)
            assert kill_rate(actual, enough, judge, 300) >= 0.99, seed
            if shots > 8 * expectation.shots:
                fewer = Expectation(expectation.dense(), shots // 8)
                assert kill_rate(actual, fewer, judge, 300) < 0.99, seed


@pytest.mark.parametrize("name", ["chi2", "chi2-raw", "exact"])
def test_an_equal_row_is_never_killed_and_an_impossible_one_always(name):
    judge, expectation = Judge(name, 0.05, 4), Expectation(np.array([0.5, 0.5, 0, 0]), None)
    rows = np.array([[0.5, 0.5, 0, 0], [0, 0, 1, 0]])
    assert kill_chance(rows, expectation, judge).tolist() == [0, 1]
    assert shots_to_kill(rows, expectation, judge).tolist() == [0, 2000]


def test_shots_beyond_the_limit_are_estimated():
    rows = np.array([[0.5001, 0.4999, 0], [0.5, 0.5 - 1e-7, 1e-7]])
    found = shots_to_kill(rows, Expectation(np.array([0.5, 0.5, 0]), None), JUDGE)
    assert found.tolist() == [2 * 10**9, 10**8]
