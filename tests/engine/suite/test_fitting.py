import pytest

from qcrmut_engine import InputError, Test
from qcrmut_engine.suite.fitting import fitted
from qcrmut_engine.suite.typed_outcomes import parse_outcomes
from tests.circuits import ghz


def test_tests_gain_a_qubit_and_keep_their_meaning():
    tests = [Test("r+", "XY"), Test("01", expected={"11": 1}), Test("111")]
    assert fitted(tests, ghz(3)).tests == (
        Test("0r+", "ZXY"),
        Test("001", measured=(0, 1), expected={"11": 1}),
        Test("111"),
    )


def test_tests_lose_a_qubit_and_say_what_went():
    given = Test("+00", measured=(2, 0), expected={"10": 0.5, "11": 0.5}, rounding=0.0)
    result = fitted([Test("001"), Test("101"), given], ghz(2))
    assert result.tests == (Test("01"), Test("00", None, (0,), expected={"1": 1}, rounding=0.0))
    assert "Removed 1 test" in result.account and "added up" in result.account


@pytest.mark.parametrize(
    ("text", "expected", "rounding"),
    [
        ("01", {"01": 1}, 0),
        ("00, 11", {"00": 0.5, "11": 0.5}, 0),
        ("00: 0.50 11: 0.50", {"00": 0.5, "11": 0.5}, 0.005),
        ("0=25%; 1=75 %", {"0": 0.25, "1": 0.75}, 0.005),
        ("{'0': 1/4, '1': 3/4}", {"0": 0.25, "1": 0.75}, 0),
    ],
)
def test_outcomes_are_read_as_typed(text, expected, rounding):
    assert parse_outcomes(text) == (expected, pytest.approx(rounding))


@pytest.mark.parametrize(
    "text", ["2", "{}", "0: x", "0: 1/0", "0: 0,5", "0 0", "0: 0.5, 1", "0: -1"]
)
def test_other_text_is_refused(text):
    with pytest.raises(InputError):
        parse_outcomes(text)
