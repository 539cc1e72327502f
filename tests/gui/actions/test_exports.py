import csv

from PySide6.QtWidgets import QComboBox, QLineEdit

from tests.gui.user import SHIFT


def lines(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def export_mutants(user, which, format, folder, settle=True):
    user.attend()
    user.menu("Export", "Mutants as circuits")
    form = user.form()
    for box, text in zip(form.findChildren(QComboBox), (which, format), strict=True):
        user.choose(box, text)
    user.paste(form.findChild(QLineEdit), str(folder))
    user.accept(form, settle)


def test_every_export(user, window, campaign, tmp_path):
    user.click("Survived")
    listed = [mutant.id for mutant in user.listed()]
    assert 3 < len(listed) < 80
    for item, name in (
        ("CSV of all", "all"),
        ("CSV of the listed", "listed"),
        ("Summary by operator", "operators"),
        ("HTML report", "report"),
    ):
        user.menu("Export", item)
        user.pick_file(tmp_path / name)
    assert len(lines(tmp_path / "all.csv")) == 80
    assert [line["id"] for line in lines(tmp_path / "listed.csv")] == listed
    assert lines(tmp_path / "operators.csv")[-1]["survived"] == str(len(listed))
    assert "<!doctype html>" in (tmp_path / "report.html").read_text(encoding="utf-8").lower()

    user.click_line(window.mutants.table, 1)
    user.click_line(window.mutants.table, 3, modifier=SHIFT)
    export_mutants(user, "Selected (3)", "OpenQASM 2", tmp_path / "selected")
    assert [line["id"] for line in lines(tmp_path / "selected/index.csv")] == listed[1:4]
    assert next((tmp_path / "selected").glob("*.qasm")).read_text().startswith("OPENQASM 2")
    export_mutants(user, "Listed", "QPY", tmp_path / "listed")
    assert len(list((tmp_path / "listed").glob("*.qpy"))) == len(listed)

    user.save()
    user.pick_file(tmp_path / "work")
    export_mutants(user, "All", "OpenQASM 3", tmp_path / "all.csv" / "below a file", settle=False)
    window.close()
    assert "Cannot write" in user.error()
    user.settle()
    assert window.isVisible()
    export_mutants(user, "All", "OpenQASM 3", tmp_path / "all", settle=False)
    window.close()
    user.until(lambda: not window.isVisible())
    assert len(list((tmp_path / "all").glob("*.qasm"))) == 80


def test_a_long_export_can_be_cancelled(user, window, running, tmp_path):
    user.click("Cancel")
    user.settle()
    export_mutants(user, "All (20,000)", "OpenQASM 3", tmp_path / "all", settle=False)
    user.until(lambda: "of 20,000" in window.statusBar().currentMessage())
    user.click("Cancel")
    user.settle()
    assert not list(tmp_path.glob("all/*"))
    assert not window.statusBar().currentMessage() and not window.banner.isVisible()
