import os

import pytest

from tests.circuits import qasm

GHZ = "h q[0];\ncx q[0],q[1];\ncx q[1],q[2];"
MAIN = (
    "from qiskit import QuantumCircuit\nfrom parts import fill\nqc = QuantumCircuit(2)\nfill(qc)\n"
)


def names(window):
    return [item.name for item in window.document.circuit.body]


def edit(user, path, text, until="Reloaded"):
    user.window.banner.hide()
    path.write_text(text)
    user.until(
        lambda: user.window.banner.isVisible() and until in user.window.banner.message.text()
    )
    user.settle()
    return user.window.banner.message.text()


def dismiss(user, mutant_id, note):
    user.type(user.window.filters.search, mutant_id)
    assert [mutant.id for mutant in user.listed()] == [mutant_id]
    user.click("Dismiss…")
    user.answer(note)


def dismissed(window):
    return {m.id: m.note for m in window.document.campaign.mutants() if m.note is not None}


@pytest.fixture
def phases(user, window, tmp_path):
    """Every deletion has been run on a circuit whose two phase gates no test sees."""
    path = tmp_path / "phases.qasm"
    path.write_text(qasm(2, "x q[0];\nt q[0];\ns q[1];"))
    user.drop(path)
    user.type(user.more_settings().jobs, "1")
    for operator in ("Insert", "Name", "Attribute"):
        user.click(operator, window.settings)
    user.run()
    return path


def test_a_comment_leaves_the_results_current_with_their_new_lines(user, window, phases):
    dismiss(user, "D1-t-q0", "only a phase")
    user.type(window.settings.seed, "2")
    line, campaign = window.mutants.current.source_line, window.document.campaign
    assert "is the same" in edit(user, phases, f"// a note\n{phases.read_text()}")
    assert window.circuit.heat_mode.isChecked()
    user.menu("Edit", "Undo")
    assert (window.document.stale, window.document.campaign) == (False, campaign)
    assert [(m.source_line, m.note) for m in user.listed()] == [(line + 1, "only a phase")]


def test_dismissals_follow_their_gates_and_the_rest_are_listed(user, window, phases):
    dismiss(user, "D1-t-q0", "only a phase")
    dismiss(user, "D2-s-q1", "idle")
    before = phases.read_text()
    told = edit(user, phases, qasm(2, "h q[1];\nx q[0];\nt q[0];"))
    assert 'cannot be carried over: Delete s on q[1] (gate 2) ("idle")' in told
    user.run()
    assert dismissed(window) == {"D2-t-q0": "only a phase"}

    edit(user, phases, before)
    user.run()
    assert dismissed(window) == {"D1-t-q0": "only a phase", "D2-s-q1": "idle"}


def test_a_new_run_says_and_lists_what_changed(user, window, phases):
    edit(user, phases, qasm(2, "x q[0];\nt q[0];\nh q[1];\ns q[1];\nh q[1];\nz q[0];"))
    user.run()
    user.until(lambda: "Since" in window.banner.message.text())
    assert window.banner.message.text().startswith(
        "Since the last run: 3 new survivors (in new code); 1 survivor now killed."
    )
    user.click("Now killed", window.banner)
    assert [mutant.id for mutant in user.listed()] == ["D3-s-q1"]
    user.click("New survivors", window.banner)
    assert "D5-z-q0" in [mutant.id for mutant in user.listed()]
    user.click("New survivors", window.filters)
    assert len(user.listed()) == 6


def test_an_imported_module_is_followed_and_run_never_takes_the_old_circuit_unasked(
    user, window, tmp_path
):
    parts, main = tmp_path / "parts.py", tmp_path / "main.py"
    parts.write_text("def fill(c): c.h(0)")
    main.write_text(MAIN)
    user.drop(main)
    user.set_budget(20)
    parts.write_text("def fill(c): c.x(0)")
    user.run()  # before the watch has had time to notice
    user.until(lambda: window.document.campaign)
    assert window.document.campaign.circuit.body[0].name == "x"

    assert "as parts.py changed" in edit(user, parts, "def fill(c): c.y(0)")
    user.run()
    assert names(window) == ["y"]
    edit(user, parts, "def fill(c): c.y(", until="SyntaxError")
    assert window.document.stale
    user.click("Run")
    assert "parts.py has changed" in user.reply("Run as shown")
    assert window.document.campaign.circuit.body[0].name == "y"
    assert not window.document.stale


def test_a_reopened_campaign_tells_of_its_changed_source_and_runs_no_file(
    user, window, open_window, phases, tmp_path
):
    dismiss(user, "D1-t-q0", "only a phase")
    user.save()
    user.pick_file(saved := tmp_path / "work.qcrmut")
    window.close_unasked()
    phases.write_text(qasm(2, "h q[1];\nx q[0];\nt q[0];"))
    os.utime(phases, (0, 0))  # its contents count, and not its date

    user.window = again = open_window()
    user.drop(saved)
    assert "phases.qasm has changed since this campaign" in again.banner.message.text()
    assert names(again) == ["x", "t", "s"]
    user.type(user.more_settings().jobs, "1")
    user.click("Run")
    user.reply("Reload and run")
    assert dismissed(again) == {"D2-t-q0": "only a phase"}


def test_another_file_starts_with_its_own_budget_and_study(user, window, ghz, tmp_path):
    user.set_budget(30)
    user.tab(window.tabs, "Study")
    user.type(window.study.seeds, "2")
    user.click("Start study")
    user.settle()
    assert window.study.table.isVisible()
    (other := tmp_path / "other.qasm").write_text(qasm(1, "h q[0];"))
    user.drop(other)
    assert (window.settings.budget.currentText(), ghz.settings.mutants) == ("Automatic", None)
    assert window.tabs.currentWidget() is not window.study
    user.tab(window.tabs, "Study")
    assert (window.study.study, window.study.table.isVisible()) == (None, False)


def test_a_new_qubit_brings_the_offer_to_fit_the_tests(user, window, campaign, ghz_file):
    user.click("Add this test")
    user.settle()
    table = window.mutants.table
    assert table.viewport().rect().intersects(table.visualRect(table.currentIndex()))
    assert "no longer fit" in edit(user, ghz_file, qasm(4, GHZ))
    user.click("Fit to circuit", window.banner)
    user.settle()
    assert window.document.problem is None


def test_a_dismissal_outside_the_new_sample_is_said_to_be_kept(user, window, phases):
    dismiss(user, "D1-t-q0", "only a phase")
    user.click("Name", window.settings)
    user.click("Delete", window.settings)
    user.run()
    user.until(lambda: "1 dismissal kept" in window.banner.message.text())
    assert dismissed(window) == {}
