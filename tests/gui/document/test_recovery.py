import contextlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from PySide6.QtWidgets import QDialog

from qcrmut_engine import Campaign, Settings, load, open_campaign, save_campaign
from qcrmut_engine.campaign.campaign import listener_of
from tests.gui.user import User


@pytest.fixture
def recovery_folder(tmp_path):
    """Where the real application looks on Linux, given this XDG_DATA_HOME."""
    return tmp_path / "QCRMut" / "QCRMut" / "recovery"


@pytest.fixture
def start(qtbot, open_window):
    def start():
        window = open_window()
        window.offer_recovery()
        return User(qtbot, window)

    return start


def offered(user):
    return any(dialog.isVisible() for dialog in user.window.findChildren(QDialog))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the data folder cannot be moved")
def test_a_killed_run_is_recovered_and_resumed(start, tmp_path, long_file, recovery_folder):
    saved = tmp_path / "long.qcrmut"
    settings = Settings(mutants=20_000, executor="aer")
    save_campaign(Campaign(load(long_file), settings), saved, draft=(load(long_file), settings))
    folders = dict.fromkeys(("XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(tmp_path))
    with subprocess.Popen(
        [sys.executable, "-m", "tests.gui.doomed", saved],
        cwd=Path(__file__).parents[3],
        env=os.environ | folders,
        stdout=subprocess.PIPE,
        text=True,
    ) as doomed:
        try:
            seen = int(doomed.stdout.readline())
            assert not offered(start())  # its window is still alive
        finally:
            parent = psutil.Process(doomed.pid)
            for process in (parent, *parent.children(recursive=True)):
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()

    user = start()
    assert "long.qcrmut" in user.reply("Recover")
    window, kept = user.window, user.listed()
    assert seen <= len(kept) < 20_000 and window.isWindowModified()
    assert not offered(start())
    user.attend()
    user.type(user.more_settings().jobs, "1")
    user.click("Resume")
    user.until(lambda: window.mutants.model.rowCount() > len(kept))
    window.close()
    user.reply("Save")
    whole = open_campaign(saved)
    assert whole.summary().pending < 20_000 - len(kept)
    assert [whole.mutant(m.row).status for m in kept] == [m.status for m in kept]
    assert not list(recovery_folder.iterdir())


def test_edits_are_kept_as_they_are_made(user, window, ghz, start, recovery_folder):
    user.type(window.settings.seed, "2")
    user.settle()
    assert not recovery_folder.exists()
    user.click_gate(0)
    user.settle()
    user.type(window.settings.seed, "3")
    user.settle()
    # A copy has no living owner, and holds only what a crash at this moment would leave.
    (own,) = (path for path in recovery_folder.iterdir() if path.is_dir())
    shutil.copytree(own, recovery_folder / "crashed")
    window.close()
    user.reply("Discard")

    assert "ghz.qasm" in start().reply("Later")
    user = start()
    user.reply("Recover")
    document = user.window.document
    assert document.circuit.mutable == (1, 2) and document.settings.seed == 3
    assert document.results is None and user.window.isWindowModified()
    user.window.close_unasked()

    start().reply("Discard")
    assert not list(recovery_folder.iterdir()) and not offered(start())


def test_a_damaged_recovery_file_is_reported_and_kept(user, window, ghz, start, recovery_folder):
    user.click_gate(0)
    window.close_unasked()
    (file,) = recovery_folder.glob("*/*.qcrmut")
    file.write_bytes(file.read_bytes()[:5000])
    user = start()
    user.reply("Recover")
    assert "damaged" in user.error() and file.exists()


def test_a_recovery_file_that_cannot_be_written_stops_nothing(
    user, window, campaign, recovery_folder
):
    shutil.rmtree(recovery_folder)
    recovery_folder.write_text("a file, where a folder should be")
    user.click("Dismiss…")
    user.answer("harmless")
    assert window.document.results.summary.dismissed == 1
    user.until(lambda: "recovery file" in window.banner.message.text())
    user.run()
    assert window.document.campaign is not campaign and len(user.listed()) == 80 - 1

    recovery_folder.unlink()
    user.click("Run")
    user.until(lambda: any(recovery_folder.glob("*/0*.qcrmut")))


def test_a_run_outlives_its_recovery_file(user, window, running):
    # As a full disk does, this makes the next commit fail while the verdicts stream.
    with listener_of(running.campaign).file.held() as connection:
        connection.execute("PRAGMA query_only = ON")
    user.until(window.banner.isVisible)
    assert "recovery file" in window.banner.message.text()
    judged = window.mutants.model.rowCount()
    user.until(lambda: window.mutants.model.rowCount() > judged)
    assert window.runner.running
