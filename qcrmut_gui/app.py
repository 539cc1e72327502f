"""Starting the application."""

import argparse
import gc
import os
import signal
import sys
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from qcrmut_gui.look.icons import APP_ICON
from qcrmut_gui.look.theme import apply_theme, chosen_scheme
from qcrmut_gui.menus import Menus
from qcrmut_gui.window import MainWindow

_NO_DISPLAY = "There is no display to open the window on. Use the command line: qcrmut --help"
_TITLE_BAR = 40  # pixels; the real height is not known until the window is on show
_DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
_HEARTBEAT_MILLISECONDS = 300


class AppWindow(MainWindow):
    """The window with its menus, which know the window and are unknown to it."""

    def __init__(self, recovery_folder: Path | None = None) -> None:
        super().__init__(recovery_folder)
        self.menus = Menus(self)


def launch() -> int:
    parser = argparse.ArgumentParser(
        prog="qcrmut-gui", description="Mutation testing of quantum circuits."
    )
    parser.add_argument(
        "file", nargs="?", type=Path, help="a circuit, a campaign or a project's folder to open"
    )
    file = parser.parse_args().file
    has_display = any(name in os.environ for name in _DISPLAY_VARIABLES)
    if sys.platform == "linux" and not has_display:
        parser.exit(2, f"{_NO_DISPLAY}\n")
    app = QApplication(sys.argv[:1])
    window = open_window(app)
    if file:
        window.opener.open(file)
    window.offer_recovery()
    # Python handles Ctrl-C only when it runs, so let it run now and then.
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, lambda *_: window.close_unasked())
    heartbeat = QTimer(app, interval=_HEARTBEAT_MILLISECONDS)
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
    return app.exec()


def open_window(app: QApplication, recovery_folder: Path | None = None) -> AppWindow:
    app.setOrganizationName("QCRMut")
    app.setApplicationName("QCRMut")
    app.setDesktopFileName("qcrmut")
    app.setWindowIcon(QIcon(str(APP_ICON)))
    apply_theme(app, chosen_scheme())
    window = AppWindow(recovery_folder)
    report_errors_in(window)
    room = window.screen().availableSize()
    if window.height() + _TITLE_BAR > room.height() or window.width() > room.width():
        window.showMaximized()  # or the status bar would be off the screen
    else:
        window.show()
    # A full collection would walk all of Qiskit's objects, and stall the window as it did.
    gc.freeze()
    # Painting takes the GIL hundreds of times, and each time waits this long for a busy thread.
    sys.setswitchinterval(0.0002)
    return window


def report_errors_in(window: MainWindow) -> None:
    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        sys.__excepthook__(kind, error, trace)
        window.background.failed.emit(error)

    sys.excepthook = report
