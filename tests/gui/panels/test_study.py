import json

from tests.circuits import qasm


def test_a_study_of_two_circuits(user, window, ghz, tmp_path):
    (tmp_path / "plus.qasm").write_text(qasm(2, "h q[0]; t q[1];"))
    panel = window.study
    user.set_budget(40)
    user.tab(window.tabs, "Study")
    user.click("Add circuits")
    user.pick_file(tmp_path / "plus.qasm")
    user.type(panel.seeds, "3")
    user.click("Start study")
    user.settle()
    assert [panel.table.item(line, 0).text() for line in range(2)] == ["ghz", "plus"]
    user.click_line(panel.table, 1)
    user.until(lambda: panel.plot.chart and panel.plot.chart.title == "plus")
    assert (len(panel.plot.chart.curves), panel.plot.chart.budget) == (3, 40)
    user.click("Configurations")
    assert panel.table.rowCount() == 5
    assert "need 6 circuits" in panel.note.text()
    user.pick_under(panel.export, "Save as JSON")
    user.pick_file(tmp_path / "study.json")
    assert len(json.loads((tmp_path / "study.json").read_text())["seed_pairs"]) == 3


def test_running_until_the_interval_is_narrow(user, window, ghz):
    user.choose(window.settings.budget, "Until")
    user.type(window.settings.precision, "8")
    user.run()
    estimate = ghz.results.summary.estimate
    assert 0 < estimate.high - estimate.low <= 16
    assert len(user.listed()) == len(ghz.campaign)
