import pytest

from qcrmut_engine import InputError, Test, load_suite, save_suite

HEAD = '{"format": "qcrmut-suite", "version": 1, "tests": '


def test_a_suite_comes_back_whole(tmp_path):
    tests = (Test("0+"), Test("rl", "XY", (1,), "café", 50, {"0": 0.25, "1": 0.75}))
    save_suite(tests, tmp_path / "suite.json")
    assert load_suite(tmp_path / "suite.json") == tests


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{\n,", "line 2: This is not valid JSON"),
        ("[1]", "not a suite"),
        ('{"format": "qcrmut-suite", "version": 2}', "Upgrade"),
        (HEAD + "[]}", "no tests"),
        (HEAD + '[{"input": 1}]}', "Test 1: 'input' is 1"),
        (HEAD + '[{"input": "1", "bases": "X"}]}', "'bases' is not a field"),
    ],
)
def test_a_bad_suite(tmp_path, text, message):
    (tmp_path / "suite.json").write_text(text)
    with pytest.raises(InputError, match=message):
        load_suite(tmp_path / "suite.json")
