import csv


def test_from_a_file_to_the_csv(user, window, ghz_file, tmp_path):
    user.open(ghz_file)
    for position in (0, 1, 1):
        user.click_gate(position)
    assert window.document.circuit.mutable == (1, 2)
    assert window.settings.cells["delete"][0].text() == "2"

    user.type(window.settings.seed, "0.5")
    user.choose(window.settings.budget, "A number")
    user.type(window.settings.mutants, "120")
    assert window.settings.cells["name"][1].text() == "6"
    user.run()
    assert window.mutants.model.rowCount() == 120
    user.until(lambda: window.score.plot.chart and window.score.plot.chart.points[-1][0] == 120)

    user.click_line(window.mutants.table, 2)
    survivor = window.mutants.model.mutant(2)
    assert survivor.status == "survived"
    assert window.inspector.sentence.text().startswith(survivor.description)
    assert window.inspector.diff.isVisible()

    user.click("Export CSV")
    user.pick_file(tmp_path / "out")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {row["id"]: row for row in csv.DictReader(file)}
    assert len(rows) == 120
    assert rows[survivor.id]["status"] == "survived"
    assert not [
        row for row in rows.values() if row["operator"] != "insert" and row["position"] == "0"
    ]
