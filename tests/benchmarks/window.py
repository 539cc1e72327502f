"""How responsive the window stays: python -m tests.benchmarks.window [PART ...]

Each figure is also given as a ratio to a baseline from the same run: one repaint of the window.
"""

import shutil
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import psutil
from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication

from qcrmut_engine import Campaign, Settings, save_campaign
from qcrmut_engine.frontend.projects import example_project
from qcrmut_gui.app import open_window
from tests.circuits import circuit_of, example, ghz, long_circuit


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


def settle(window):
    wait(lambda: not window.background.busy)


def start(window, circuit, settings):
    window.document.open(circuit, settings)
    settle(window)
    QTimer.singleShot(0, window.runner.run)


def drawing(window):
    document = window.document
    big = long_circuit(10, 1000)
    yield "Draw 1,000 gates", timed(lambda: (document.open(big), window.repaint())), 0.5


def running(window):
    document, runner = window.document, window.runner
    for name, circuit, settings in (
        ("qft, exhaustive on Aer", example("qft"), Settings(exhaustive=True, executor="aer")),
        ("700 gates", long_circuit(7, 700), Settings(executor="aer")),
        ("22 qubits", ghz(22), Settings(inputs="zero", executor="aer")),
    ):
        start(window, circuit, settings)
        yield f"Longest stall, {name}", wait(lambda: False, 12)[1], 0.1
        assert document.results and runner.running, name
        yield f"Cancel, {name}", timed(runner.cancel, lambda: not runner.running), 1


def filtering(window):
    document, runner = window.document, window.runner
    start(window, long_circuit(4, 60), Settings(mutants=100_000, reduction=False))
    yield (
        "Longest stall, 100,000 mutants",
        wait(lambda: document.results and not runner.running)[1],
        0.1,
    )
    settle(window)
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


def opening(window):
    campaign = Campaign(long_circuit(4, 60), Settings(mutants=100_000, reduction=False))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.qcrmut")
        save_campaign(campaign, path)  # first, so that the file has an entry for every batch
        campaign.run()
        seconds = timed(
            lambda: window.opener.open(path),
            lambda: window.saver.path == path and window.mutants.model.rowCount() == 100_000,
        )
        yield "Open a campaign of 100,000 mutants", seconds + timed(window.repaint), 2
        settle(window)
        yield "Save it", timed(window.saver.save, lambda: not window.saver.saving), 2


def selecting(window, name):
    """Step to mutants all over the table, and let the inspector catch up after each."""
    settle(window)
    table, lines = window.mutants.table, window.mutants.model.rowCount()
    shown, stalls = [], []
    for line in np.linspace(lines - 1, 0, 12, dtype=int).tolist():
        shown.append(timed(lambda line=line: (table.selectRow(line), window.repaint())))
        stalls.append(wait(lambda: not window.background.busy, 0.5)[1])
    yield f"Select a mutant, slowest, {name}", max(shown), 0.1
    yield f"Longest stall after that, {name}", max(stalls), 0.1


def interrupted(window, name):
    """Of a run that is starting: from then until two seconds after its first verdicts."""
    runner = window.runner
    stalls = [wait(window.mutants.model.rowCount, 60)[1], wait(lambda: False, 2)[1]]
    yield f"Longest stall, {name}", max(stalls), 0.1
    assert runner.running, name
    yield f"Cancel, {name}", timed(runner.cancel, lambda: not runner.running), 1
    yield from selecting(window, name)


def wide(window):
    document, canvas, name = window.document, window.canvas, "127 qubits"
    layer = "".join(f"rz(0.3) q[{q}];" for q in range(127))
    chain = "".join(f"cx q[{q}],q[{q + 1}];" for q in range(126))
    circuit = circuit_of(127, f"h q[0];{chain}{layer}")
    yield f"Draw {name}", timed(lambda: (document.open(circuit), window.repaint())), 0.5
    yield f"Fit {name}", timed(lambda: (canvas.fit(), window.repaint())), 0.1
    start(window, circuit, Settings(inputs="zero", mutants=100_000))
    canvas.fit()
    yield from interrupted(window, name)


def project(window):
    document, name = window.document, "the example project"
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(example_project(), Path(folder, "project"))
        seconds = timed(lambda: window.opener.open(copy), lambda: document.is_project)
        yield f"Open {name}", seconds + timed(window.repaint), 0.5
        document.project.set_settings("Budget", exhaustive=True, jobs=1)
        settle(window)
        QTimer.singleShot(0, window.runner.run)
        yield from interrupted(window, name)


def closing(window):
    start(window, ghz(22), Settings(inputs="zero"))
    wait(lambda: window.document.results)
    yield "Close during a 22-qubit run", timed(window.close_unasked), 1


PARTS = {
    part.__name__: part for part in (drawing, running, filtering, opening, wide, project, closing)
}


def measure(window, names):
    for name, part in PARTS.items():
        if name in names:
            window.document.open(ghz(6))  # so that no question about unsaved work comes up
            settle(window)
            yield from part(window)
    window.close_unasked()


def main():
    names = sys.argv[1:] or PARTS
    if set(names) - set(PARTS):
        sys.exit(f"The parts are {', '.join(PARTS)}.")
    app = QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        window = open_window(app, Path(folder, "recovery"))
        window.document.open(ghz(6))
        wait(lambda: False, 0.3)
        repaint = np.median([timed(window.repaint) for _ in range(30)])
        print(f"Baseline, one repaint: {repaint * 1e3:.1f} ms")
        for name, seconds, goal in measure(window, names):
            print(f"{name}: {seconds * 1e3:.0f} ms, {seconds / repaint:.0f}× (goal: {goal:g} s)")
    left = [
        c for c in psutil.Process().children() if "resource_tracker" not in " ".join(c.cmdline())
    ]
    print(f"Worker processes left: {len(left)}")


if __name__ == "__main__":
    main()
