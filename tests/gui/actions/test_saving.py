import pytest
from PySide6.QtWidgets import QDialog

from qcrmut_engine import Campaign, InputError, Settings, load, open_campaign, save_campaign
from tests.gui.user import User

LEAVES_A_TRACE = """import pathlib
from qiskit import QuantumCircuit
pathlib.Path({trace!r}).touch()
qc = QuantumCircuit(1)
qc.h(0)
"""


@pytest.fixture
def saved(tmp_path):
    return tmp_path / "work.qcrmut"


def asking(window):
    return any(dialog.isVisible() for dialog in window.findChildren(QDialog))


def test_a_saved_campaign_opens_as_it_was_and_only_save_changes_it(
    qtbot, user, window, campaign, saved, ghz_file, open_window, recovery_folder
):
    survivor = window.mutants.current
    user.click("Dismiss…")
    user.answer("harmless")
    assert window.isWindowModified()
    user.press("Ctrl+S")
    user.pick_file(saved.with_suffix(""))
    assert window.windowTitle().startswith("work.qcrmut") and not window.isWindowModified()
    user.until(lambda: not list(recovery_folder.iterdir()))
    (dismissed, *listed), stored = user.listed(), saved.read_bytes()
    assert dismissed.note == "harmless"  # and folded away once it is no longer on show

    user.type(window.settings.seed, "2")
    user.run()
    assert window.isWindowModified() and saved.read_bytes() == stored
    user.menu("File", "Open recent", str(saved))
    assert "results" in user.reply("Discard")
    assert user.listed() == listed and window.settings.seed.text() == "1"
    assert not window.isWindowModified() and not window.document.stale

    user.run()
    again = window.document.campaign
    assert again.mutant(again.find(survivor.id)).note == "harmless"
    user.press("Ctrl+S")
    user.settle()
    user.click("Dismissed 1")
    user.settle()
    user.click("Take back")
    user.drop(saved)
    assert "Its dismissals have" in user.reply("Save")
    assert window.document.campaign is not again and not window.document.results.summary.dismissed
    window.close()
    assert not window.isVisible()

    ghz_file.unlink()
    user = User(qtbot, open_window())
    user.open(saved)
    assert [m.id for m in user.listed()] == [m.id for m in (dismissed, *listed)]


def test_saving_during_a_run_and_resuming_the_file(user, window, running, saved):
    campaign = running.campaign
    user.type(window.settings.seed, "2")
    user.save()
    user.pick_file(saved, settle=False)
    user.until(lambda: window.saver.path)
    pending = open_campaign(saved).summary().pending
    user.until(lambda: running.results.summary.pending < pending)
    assert running.campaign is campaign and window.isWindowModified()

    user.drop(saved, settle=False)
    user.reply("Discard")
    assert running.results.summary.pending == pending and window.score.state.text() == "Stale"
    user.click("Undo")
    user.click("Resume")
    user.until(lambda: running.results.summary.pending < pending)
    user.press("Ctrl+Q")
    user.reply("Save")
    assert not window.isVisible()
    assert open_campaign(saved).summary().pending == running.results.summary.pending


def test_work_is_asked_about_and_a_seed_is_not(user, window, ghz, ghz_file, saved):
    user.type(window.settings.seed, "2")
    user.drop(ghz_file)
    assert not asking(window) and not window.isWindowModified()
    user.click_gate(0)
    assert window.isWindowModified()
    user.click("Undo")
    assert not window.isWindowModified()
    user.click("Redo")
    user.tab(window.tabs, "Tests")
    user.type(window.suite.inputs, "000,101")

    user.drop(ghz_file)
    assert "placeholders and tests" in user.reply("Cancel")
    window.close()
    user.form()
    user.press("Esc")
    user.settle()
    window.close()
    user.reply("Save")
    user.dialog().reject()
    user.settle()
    assert window.isVisible() and ghz.circuit.locks

    user.drop(ghz_file)
    user.reply("Save")
    user.pick_file(saved)
    assert not ghz.circuit.locks and window.windowTitle().startswith("ghz.qasm")
    user.drop(saved)
    assert ghz.circuit.mutable == (1, 2) and window.suite.inputs.text() == "000,101"
    assert ghz.settings.seed == 2 and ghz.results is None


def test_a_failed_save_keeps_the_window_and_the_file(user, window, ghz, saved):
    user.click_gate(0)
    user.menu("File", "Save as")
    user.pick_file(saved)
    saved.write_text("somebody else's")
    user.click_gate(1)
    user.drop(saved)
    assert "not a QCRMut campaign" in user.error() and not asking(window)
    window.close()
    user.reply("Save")
    assert "left as it is" in user.error() and saved.read_text() == "somebody else's"
    assert window.isVisible() and window.isWindowModified()


def test_closing_waits_for_a_save(user, window, ghz, saved):
    user.click_gate(0)
    user.save()
    user.pick_file(saved, settle=False)
    assert not window.close() and not asking(window)
    user.until(lambda: not window.isVisible())
    assert open_campaign(saved).circuit.mutable == (1, 2)


def test_opening_a_campaign_neither_runs_nor_follows_its_source(qtbot, user, window, tmp_path):
    source, trace, saved = tmp_path / "build.py", tmp_path / "trace", tmp_path / "work.v2"
    source.write_text(LEAVES_A_TRACE.format(trace=str(trace)))
    user.drop(source)
    save_campaign(Campaign(window.document.circuit, Settings()), saved)
    trace.unlink()
    user.drop(saved)
    assert window.menus.run.text() == "&Resume"
    source.write_text(f"{source.read_text()}qc.x(0)\n")
    qtbot.wait(600)  # past the pause after which a followed file is read again
    user.settle()
    assert not trace.exists() and len(window.document.circuit.body) == 1


def test_a_circuit_that_cannot_run_is_saved_all_the_same(user, window, tmp_path, saved):
    wide = tmp_path / "wide.qasm"
    wide.write_text('OPENQASM 2.0;include "qelib1.inc";qreg q[60];h q;t q;reset q[0];')
    with pytest.raises(InputError, match="qubits"):
        Campaign(load(wide))
    user.drop(wide)
    user.click_gate(0)
    user.save()
    user.pick_file(saved)
    user.drop(saved)
    assert window.document.circuit.num_qubits == 60 and window.document.circuit.locks
