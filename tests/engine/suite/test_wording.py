import pytest

from qcrmut_engine import Test
from qcrmut_engine.frontend.wording import describe_test, format_state


@pytest.mark.parametrize(
    ("letters", "state"),
    [
        ("101", "|101⟩"),
        ("10l", "|1 0 −i⟩"),
        ("+-r", "|+ − +i⟩"),
        ("0" * 40 + "1", "|0{40} 1⟩"),
        ("0" * 40 + "1" + "l" * 11, "|0{40} 1 −i{11}⟩"),
        ("0r" * 20, "|0 +i 0 +i 0 … +i 0 +i 0 +i⟩"),
    ],
)
def test_an_input_reads_as_a_state(letters, state):
    assert format_state(letters) == state


def test_only_the_input_of_a_name_becomes_a_state():
    name = Test("0l", "XY", (1,), "input 01", 10).name
    assert describe_test(name) == "filling input 01, input |0 −i⟩, basis XY, measure 1, 10 shots"
    assert describe_test("test_a.py::test[input 01]") == "test_a.py::test[input 01]"
    long = Test("r" * 30, "X" * 30).name
    assert describe_test(long) == "input |+i{30}⟩, basis X{30}"
    assert describe_test(long, whole=True).count("+i") == 30
