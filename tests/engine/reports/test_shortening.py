import re

from hypothesis import given
from hypothesis import strategies as st

from qcrmut_engine import Baseline, Observation, Test
from qcrmut_engine.frontend.charts import outcome_chart
from qcrmut_engine.reports.outcome_words import describe_expected
from qcrmut_engine.reports.shortening import shorten_apart, shorten_within
from qcrmut_engine.suite.wording import shorten

MIXED = "0110" * 25


def flipped(bits):
    return f"{int(MIXED, 2) ^ sum(1 << bit for bit in bits):0100b}"


def test_long_strings_become_runs_or_ends_and_short_ones_stay():
    assert shorten("0" * 24) == "0" * 24
    assert shorten("0" * 40 + "1" + "0" * 959) == "0{40} 1 0{959}"
    assert shorten(MIXED) == "01100110…01100110"
    name = Test("-" + "+" * 99, "X" * 99 + "Y", (1, 2)).name
    assert shorten_within(name) == "input - +{99}, basis X{99} Y, measure 1,2"


@given(st.lists(st.tuples(st.sampled_from("01+-rl"), st.integers(1, 400)), max_size=3))
def test_runs_lose_nothing(runs):
    letters = "".join(letter * times for letter, times in runs)
    spelled = re.sub(r"(.)\{(\d+)\}", lambda run: run[1] * int(run[2]), shorten(letters))
    assert spelled.replace(" ", "") == letters


def test_outcomes_that_differ_in_the_middle_say_where():
    thirds, fourths = range(20, 80, 3), range(20, 81, 4)
    alike = {*thirds} - {50} | {51}
    outcomes = map(flipped, ([], [50], [3, 40, 41, 42], fourths, thirds, alike))
    assert shorten_apart(list(outcomes), MIXED) == [
        "flips none",
        "flips 50",
        "flips 3,40-42",
        "flips 16 of 20-80",
        "flips 20 of 20-77 #5",
        "flips 20 of 20-77 #6",
    ]


def test_a_plot_names_the_outcome_that_flips_are_counted_from():
    expected = {flipped([50]): 0.0, MIXED: 1.0, "other": 0.0}
    chart = outcome_chart(Observation(True, True, 0, 0.01, 8, expected, expected), range(100))
    assert chart.labels == ["flips 50", "flips none", "other"]
    assert chart.x_label.endswith("flipped in 01100110…01100110")


def test_a_group_of_bits_is_named_by_its_qubits():
    group = Baseline("", 100, 4097, {"·000····": 0.5, "·110····": 0.5}, listed=False)
    assert describe_expected(group, range(8)) == "qubits 4 to 6 of more than 4,096 outcomes"
    chart = outcome_chart(group, (0, 1, 2, 3, 30, 20, 10, 40))
    assert (chart.x_label, chart.labels) == ("Only qubits 10, 20, 30", ["000", "110"])
