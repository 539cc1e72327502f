"""The application with Run pressed, for a test to kill: python -m tests.gui.doomed FILE"""

import sys
from pathlib import Path

from PySide6.QtWidgets import QApplication

from qcrmut_gui.app import open_window


def main():
    app = QApplication([])
    window = open_window(app)

    def run(busy):
        if not busy:
            window.document.set_settings("Use one worker", jobs=1)
            window.menus.run.trigger()

    def tell():
        if judged := window.mutants.model.rowCount():
            print(judged, flush=True)

    window.opener.queue.busy_changed.connect(run)
    window.mutants.refreshed.connect(tell)
    window.opener.open(Path(sys.argv[1]))
    app.exec()


if __name__ == "__main__":
    main()
