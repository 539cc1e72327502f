import csv

import pytest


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
    assert "Replace cx on q[0], q[1] (gate 1) with cy" in out
    assert "That is every possible mutant." in out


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
