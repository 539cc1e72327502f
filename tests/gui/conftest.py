import contextlib
import threading

import psutil
import pytest
from PySide6.QtCore import QEvent, QSettings, QThread

from qcrmut_gui.app import AppWindow
from qcrmut_gui.look.theme import apply_theme
from tests.circuits import qasm
from tests.gui.user import User


def children():
    """Child processes, but for the trackers and the warm one that others are forked from."""
    found, us = set(), psutil.Process()
    for child in us.children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            command = " ".join(child.cmdline())
            warm = "forkserver" in command and child.ppid() == us.pid
            if not warm and "resource_tracker" not in command:
                found.add(child.pid)
    return found


@pytest.fixture
def recovery_folder(tmp_path):
    return tmp_path / "recovery"


@pytest.fixture
def open_window(qtbot, qapp, tmp_path, recovery_folder):
    """Opens windows with settings and recovery files of their own, and fails if one leaks."""
    qapp.setOrganizationName("QCRMut tests")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(
        QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path / "settings")
    )
    apply_theme(qapp, "light")
    processes, threads, windows = children(), set(threading.enumerate()), []

    def make():
        windows.append(window := AppWindow(recovery_folder))
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return window

    yield make
    for window in windows:
        window.close_unasked()
        assert not [thread for thread in window.findChildren(QThread) if thread.isRunning()]
        window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)  # or a later test gets the blame
    assert children() <= processes
    qtbot.waitUntil(
        lambda: all(
            t in threads or isinstance(t, threading._DummyThread) for t in threading.enumerate()
        )
    )


@pytest.fixture
def window(open_window):
    return open_window()


@pytest.fixture
def user(qtbot, window):
    return User(qtbot, window)


@pytest.fixture
def ghz_file(tmp_path):
    path = tmp_path / "ghz.qasm"
    path.write_text(qasm(3, "h q[0];\ncx q[0],q[1];\ncx q[1],q[2];"))
    return path


@pytest.fixture
def ghz(user, window, ghz_file):
    """The window's document, with a GHZ circuit open."""
    user.drop(ghz_file)
    return window.document


@pytest.fixture
def campaign(user, ghz):
    """A finished run, on so few tests that some mutants survive."""
    user.set_budget(80)
    user.tab(user.window.tabs, "Tests")
    user.type(user.window.suite.inputs, "000,101")
    user.tab(user.window.tabs, "Mutants")
    user.run()
    return ghz.campaign


@pytest.fixture
def long_file(tmp_path):
    path = tmp_path / "long.qasm"
    path.write_text(qasm(6, "".join(f"h q[{q}];cx q[{q}],q[{q + 1}];" for q in range(5)) * 6))
    return path


@pytest.fixture
def running(user, window, long_file):
    """A campaign that would take many minutes, with its first verdicts on show."""
    user.drop(long_file)
    user.set_budget(20_000)
    user.choose(user.more_settings().executor, "aer")
    user.press("F5")
    user.until(window.mutants.model.rowCount)
    return window.document
