"""How responsive the window stays: python -m tests.benchmarks.window

Each figure is also given as a ratio to a baseline from the same run: one repaint of the window.
"""

import tempfile
import time
from itertools import pairwise

import numpy as np
import psutil
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication

from qcrmut_engine import Settings
from qcrmut_gui.app import open_window
from tests.circuits import example, ghz, long_circuit


def wait(condition, limit=600):
    """Run the event loop until the condition holds. Returns the seconds, and the longest stall."""
    loop, timer, ticks = QEventLoop(), QTimer(interval=2), [time.perf_counter()]

    def tick():
        ticks.append(time.perf_counter())
        if condition() or ticks[-1] - ticks[0] > limit:
            loop.quit()

    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    return ticks[-1] - ticks[0], max(later - earlier for earlier, later in pairwise(ticks))


def timed(action, until=None):
    started = time.perf_counter()
    action()
    if until:
        wait(until)
    return time.perf_counter() - started


def measure(window):
    document, runner = window.document, window.runner

    def idle():
        return not window.background.busy

    def start(circuit, settings):
        document.open(circuit, settings)
        wait(idle)
        QTimer.singleShot(0, runner.run)

    big = long_circuit(10, 1000)
    yield "Draw 1,000 gates", timed(lambda: (document.open(big), window.repaint())), 0.5
    for name, circuit, settings in (
        ("qft, exhaustive on Aer", example("qft"), Settings(exhaustive=True, executor="aer")),
        ("700 gates", long_circuit(7, 700), Settings()),
        ("22 qubits", ghz(22), Settings(inputs="zero")),
    ):
        start(circuit, settings)
        yield f"Longest stall, {name}", wait(lambda: False, 12)[1], 0.1
        assert document.results, name
        yield f"Cancel, {name}", timed(runner.cancel, lambda: not runner.running), 1

    start(long_circuit(4, 60), Settings(mutants=100_000, reduction=False))
    yield (
        "Longest stall, 100,000 mutants",
        wait(lambda: document.results and not runner.running)[1],
        0.1,
    )
    wait(idle)
    shown = []
    window.mutants.refreshed.connect(
        lambda: shown.append(window.mutants.table.viewport().repaint())
    )
    slowest = 0
    for change in (
        {"sort": "p_value"},
        {"sort": "gate"},
        {"status": "killed"},
        {"text": "after 3pi/7 q[1]"},
        {"qubit": 2},
    ):
        shown.clear()
        slowest = max(
            slowest, timed(lambda change=change: window.mutants.select(**change), lambda: shown)
        )
    yield "Filter or sort 100,000 mutants, slowest", slowest, 0.3

    start(ghz(22), Settings(inputs="zero"))
    wait(lambda: document.results)
    yield "Close during a 22-qubit run", timed(window.close), 1


def main():
    app = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        window = open_window(app)
        window.document.open(ghz(6))
        wait(lambda: False, 0.3)
        repaint = np.median([timed(window.repaint) for _ in range(30)])
        print(f"Baseline, one repaint: {repaint * 1e3:.1f} ms")
        for name, seconds, goal in measure(window):
            print(f"{name}: {seconds * 1e3:.0f} ms, {seconds / repaint:.0f}× (goal: {goal:g} s)")
    left = [
        c for c in psutil.Process().children() if "resource_tracker" not in " ".join(c.cmdline())
    ]
    print(f"Worker processes left: {len(left)}")


if __name__ == "__main__":
    main()
