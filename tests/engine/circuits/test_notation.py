from math import pi

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qcrmut_engine.circuits.notation import (
    format_angle,
    format_numbers,
    parse_angle,
    parse_numbers,
    plural,
)
from qcrmut_engine.errors import InputError


@pytest.mark.parametrize(
    ("angle", "shown", "exact"),
    [
        (0, "0", "0"),
        (-pi, "-π", "-pi"),
        (3 * pi / 7, "3π/7", "3*pi/7"),
        (pi / 1024, "π/1024", "pi/1024"),
        (0.92729, "0.927", "0.92729"),
    ],
)
def test_angles_are_shown_as_fractions_of_pi_where_they_are(angle, shown, exact):
    assert (format_angle(angle), format_angle(angle, exact=True)) == (shown, exact)


@given(st.floats(-100, 100))
def test_an_exact_angle_reads_back(angle):
    assert parse_angle(format_angle(angle, exact=True)) == pytest.approx(angle, abs=1e-11)


@pytest.mark.parametrize("text", ["", "pie", "pi/0", "nan", "inf"])
def test_what_is_no_angle_is_refused(text):
    with pytest.raises(InputError, match="not an angle"):
        parse_angle(text)


def test_numbers_keep_their_order_and_lose_repeats():
    assert parse_numbers("9, 3,5 - 7 3") == (9, 3, 5, 6, 7)


@given(st.lists(st.integers(0, 30), min_size=1, unique=True))
def test_numbers_read_back(numbers):
    assert parse_numbers(format_numbers(numbers)) == tuple(numbers)


@pytest.mark.parametrize("text", ["", "a", "-1", "7-5", "0-999999999"])
def test_what_is_no_list_of_numbers_is_refused(text):
    with pytest.raises(InputError, match="not a list of numbers"):
        parse_numbers(text)


def test_plural():
    assert [plural(n, "gate") for n in (0, 1, 1200)] == ["0 gates", "1 gate", "1,200 gates"]
