"""Start an installed window command, press Run, and print the campaign's summary as JSON.

python drive_window.py PATH/TO/qcrmut-gui CIRCUIT
"""

import json
import runpy
import sys
import traceback

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from qcrmut_gui.app import AppWindow

_event_loop = QApplication.exec


def drive(app: QApplication) -> int:
    (window,) = (each for each in app.topLevelWidgets() if isinstance(each, AppWindow))
    if app.windowIcon().pixmap(32).isNull():
        sys.exit("The window has no icon.")
    guide = window.menus.show_guide()
    if "<img" not in guide.pages.toHtml() or guide.contents.count() < 2:
        sys.exit("Help lacks the guide, or the other pages.")
    guide.close()

    def fail(error: BaseException) -> None:
        traceback.print_exception(error)
        app.exit(1)

    def step() -> None:
        if window.background.busy:
            return
        if results := window.document.results:
            timer.stop()
            print(json.dumps(results.summary.to_dict()))
            app.exit(0)
        elif window.menus.run.isEnabled():
            window.menus.run.trigger()
        else:
            fail(RuntimeError(f"Run is not offered. {window.document.problem}"))

    window.background.failed.connect(fail)
    timer = QTimer(app, interval=50)
    timer.timeout.connect(step)
    timer.start()
    code = _event_loop()
    window.background.close()  # closing the window itself may ask about unsaved work
    return code


if __name__ == "__main__":
    QApplication.exec = drive  # type: ignore[method-assign, assignment]
    del sys.argv[0]
    runpy.run_path(sys.argv[0], run_name="__main__")
