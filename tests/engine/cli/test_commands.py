import csv

import pytest

from qcrmut_engine import Test, save_suite


def test_plan(qcrmut, bell):
    result = qcrmut("plan", bell, "--lock", "0", "--json").json()
    assert (result["qubits"], result["instructions"], result["mutable"]) == (2, 2, 1)
    assert result["space"] == {
        "insert": 1775,
        "delete": 1,
        "name": 9,
        "attribute": 1,
        "total": 1786,
    }
    assert "1,786" in qcrmut("plan", bell, "--lock", "0").out


def test_run_with_json_and_csv(qcrmut, bell, tmp_path):
    out = tmp_path / "out.csv"
    done = qcrmut("run", bell, "--json", "--csv", out, "--mutants", 10, "--jobs", 1)
    result = done.json()
    assert "too small for coverage" in done.err
    with out.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == result["killed"] + result["survived"] == 10
    assert sum(row["status"] == "killed" for row in rows) == result["killed"]
    assert result["estimate"]["low"] < result["estimate"]["value"] < result["estimate"]["high"]
    (deleted,) = (row for row in rows if row["operator"] == "delete")
    assert int(deleted["source_line"]) == 4 + int(deleted["position"])
    assert (deleted["killed_by"], deleted["shots"]) == ("input 00", "1024")


def test_the_summary_is_readable(qcrmut, bell):
    out = qcrmut("run", bell, "--operators", "name", "--jobs", 1).out
    assert "Such as: Replace cx on q[0], q[1] (gate 1) with cy" in out
    assert "Exact: it counts every possible mutant." in out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--lock", "9"], "no gate at position 9"),
        (["--seed", "abc"], "not a seed"),
        (["--measure", "0;1"], "not a list of numbers"),
        (["--judge", "[red]"], "no judge '[red]'"),
        (["--csv", "no/such/folder.csv"], "its folder does not exist"),
    ],
)
def test_bad_input_is_one_message(qcrmut, bell, options, message):
    done = qcrmut("run", bell, "--json", *options, code=2)
    assert message in done.err
    assert (done.out, len(done.err.splitlines())) == ("", 1)


@pytest.mark.slow
def test_strengthen_then_minimise(qcrmut, bell, tmp_path):
    strong, small = tmp_path / "strong.json", tmp_path / "small.json"
    result = qcrmut("strengthen", bell, "--out", strong, "--json", "--jobs", 1).json()
    assert result["before"]["reasons"]["phase-blind"] > 0
    assert (result["after"]["adjusted_score"], result["after"]["tests"]) == (
        100,
        4 + result["tests_added"],
    )
    kept = qcrmut("minimise", bell, "--suite", strong, "--out", small, "--json", "--jobs", 1).json()
    assert (
        len(qcrmut("suite", bell, "--suite", small).out.splitlines())
        == kept["tests_after"]
        < kept["tests_before"]
    )
    again = qcrmut(
        "run", bell, "--suite", small, "--json", "--jobs", 1, "--matrix", tmp_path / "m.csv"
    )
    assert again.json()["killed"] == result["after"]["killed"]
    assert len((tmp_path / "m.csv").read_text().splitlines()) == 257


def test_an_original_that_fails_its_suite(qcrmut, bell, tmp_path):
    save_suite([Test("00"), Test("01", expected={"01": 1})], tmp_path / "suite.json")
    done = qcrmut("run", bell, "--suite", tmp_path / "suite.json", "--jobs", 1, code=4)
    assert (
        "fails test 2 (input |01⟩): outcome 00 has probability 0.5, and the test expects 0."
        in done.err
    )


@pytest.mark.parametrize("command", ["suite", "strengthen", "minimise"])
def test_pytest_tests_make_no_suite_file(qcrmut, bell, tmp_path, command):
    out = tmp_path / "suite.json"
    done = qcrmut(command, bell, "--tests", tmp_path / "checks.py", "--out", out, code=2)
    assert "Leave out --tests" in done.err
    assert not out.exists()
