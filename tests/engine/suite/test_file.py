import json
from dataclasses import replace
from pathlib import Path

import pytest

from qcrmut_engine import InputError, Test, load_suite, save_suite

FIXTURES = Path(__file__).parents[2] / "fixtures"
HEAD = '{"format": "qcrmut-suite", "version": 1, "tests": '


def test_a_suite_comes_back_whole(tmp_path):
    tests = (Test("0+"), Test("rl", "XY", (1,), "café", 50, {"0": 0.25, "1": 0.75}))
    save_suite(tests, tmp_path / "suite.json")
    assert load_suite(tmp_path / "suite.json") == tests


@pytest.mark.parametrize("version", [1, 2])
def test_each_version_is_read_and_written_as_it_is(tmp_path, version):
    fixture = FIXTURES / f"v{version}" / "suite.json"
    tests = load_suite(fixture)
    save_suite(iter(tests), tmp_path / "suite.json")
    assert (tmp_path / "suite.json").read_text("utf-8") == fixture.read_text("utf-8")
    assert json.loads(fixture.read_bytes())["version"] == version


def test_a_rounding_belongs_to_the_expected_values():
    tests = load_suite(FIXTURES / "v2" / "suite.json")
    assert [test.rounding for test in tests] == [0.005, 0, None]
    assert replace(tests[0], expected=None) == Test("00")
    assert tests[0].name == Test("00").name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{\n,", "line 2: This is not valid JSON"),
        ("[1]", "not a suite"),
        ('{"format": "qcrmut-suite", "version": 3}', "Upgrade"),
        (HEAD + '[{"input": "1", "rounding": "no"}]}', "'rounding' is"),
        (HEAD + "[]}", "no tests"),
        (HEAD + '[{"input": 1}]}', "Test 1: 'input' is 1"),
        (HEAD + '[{"input": "1", "bases": "X"}]}', "'bases' is not a field"),
    ],
)
def test_a_bad_suite(tmp_path, text, message):
    (tmp_path / "suite.json").write_text(text)
    with pytest.raises(InputError, match=message):
        load_suite(tmp_path / "suite.json")
