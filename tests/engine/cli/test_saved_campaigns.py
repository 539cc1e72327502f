import pytest

from qcrmut_engine import Campaign, load, save_campaign


def test_save_report_show_dismiss_export_and_fail_under(qcrmut, bell, tmp_path):
    saved, page = tmp_path / "bell.qcrmut", tmp_path / "bell.html"
    ran = qcrmut(
        "run", bell, "--operators", "name", "--save", saved, "--json", "--fail-under", 99, code=1
    )
    assert "is under 99%" in ran.err
    bell.unlink()
    assert qcrmut("resume", saved, "--json").json() == ran.json()
    assert (
        qcrmut("report", saved, "--json", "--html", page, "--fail-under", 50).json() == ran.json()
    )
    assert "N1-cy-q0q1" in page.read_text(encoding="utf-8")

    shown = qcrmut("show", saved, "N1-cy-q0q1").out
    assert "phase-blind" in shown and "+    cy q[0], q[1]" in shown
    assert "circuit.cy(0, 1)" in qcrmut("show", saved, "N1-cy-q0q1", "--code", "python").out
    assert "no mutant 'N9-x'" in qcrmut("show", saved, "N9-x", code=2).err

    qcrmut("export", saved, tmp_path / "mutants", "--status", "survived")
    survivors = [path.stem for path in (tmp_path / "mutants").glob("*.qasm")]
    assert len(survivors) == ran.json()["survived"]
    for mutant in survivors:
        qcrmut("dismiss", saved, mutant, "only a phase")
    qcrmut("report", saved, "--fail-under", 100)


def test_no_output_is_written_over_the_input(qcrmut, bell):
    text = bell.read_text()
    assert "written over" in qcrmut("run", bell, "--csv", bell, code=2).err
    assert bell.read_text() == text
    spec = bell.with_name("spec.csv")
    assert "written over" in qcrmut("run", bell, "--spec", spec, "--csv", spec, code=2).err


def test_no_report_is_written_over_the_suite(qcrmut, bell, tmp_path):
    qcrmut("suite", bell, "--out", suite := tmp_path / "suite.json")
    assert "written over" in qcrmut("run", bell, "--suite", suite, "--csv", suite, code=2).err


def test_examples_by_name(qcrmut):
    assert "example:ghz" in qcrmut("examples").out
    assert "Choose from bell" in qcrmut("plan", "example:nothing", code=2).err
    assert qcrmut("plan", "example:ghz", "--json").json()["qubits"] == 6


@pytest.mark.slow
def test_study(qcrmut, bell, tmp_path):
    outputs = ("--csv", tmp_path / "study.csv", "--figures", tmp_path / "figures")
    (circuit,) = qcrmut("study", tmp_path, "--seeds", 3, "--json", *outputs).json()["circuits"]
    spread = circuit["configurations"]["spread"]
    assert len(spread["scores"]) == len(spread["estimates"]) == 3
    assert spread["rmse"] < 5 < circuit["exhaustive_score"] < 100
    assert len((tmp_path / "study.csv").read_text().splitlines()) == 1 + 5 * 3
    assert len(list((tmp_path / "figures").iterdir())) == 4
    assert "need 6 circuits" in qcrmut("study", bell, "--seeds", 2).out


def test_a_campaign_that_never_ran_has_no_kill_matrix(qcrmut, bell, tmp_path):
    save_campaign(Campaign(load(bell)), saved := tmp_path / "bell.qcrmut")
    done = qcrmut("report", saved, "--matrix", tmp_path / "m.csv", code=2)
    assert "has not run yet" in done.err
