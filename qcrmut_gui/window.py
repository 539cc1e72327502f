"""The main window: puts the panels together."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow, QMenu, QSplitter

from qcrmut_engine import examples, load, write_csv
from qcrmut_gui.background import Background, Lane
from qcrmut_gui.canvas import CircuitView
from qcrmut_gui.dialogs import CIRCUIT_FILES, ask_to_open, ask_to_save
from qcrmut_gui.document import Document
from qcrmut_gui.panels.banner import Banner
from qcrmut_gui.panels.inspector import Inspector
from qcrmut_gui.panels.mutants import MutantsPanel
from qcrmut_gui.panels.score import ProgressStrip, ScorePanel
from qcrmut_gui.panels.settings import SettingsPanel
from qcrmut_gui.runner import Runner
from qcrmut_gui.widgets import column, holding


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = document = Document(self)
        self.background = Background(self)
        self.runner = Runner(document, self.background)
        self._loading = Lane(self.background)
        self.banner = Banner()
        self.canvas = CircuitView()
        self.settings = SettingsPanel(document)
        self.score = ScorePanel(document, self.runner, self.background)
        self.mutants = MutantsPanel(document, self.background)
        self.inspector = Inspector(document)
        top, bottom, right, whole = (
            QSplitter(),
            QSplitter(),
            QSplitter(Qt.Orientation.Vertical),
            QSplitter(),
        )
        for splitter, first, second, sizes in (
            (top, self.canvas, self.score, [700, 300]),
            (bottom, self.mutants, self.inspector, [500, 500]),
            (right, top, bottom, [300, 350]),
            (whole, self.settings, right, [250, 1030]),
        ):
            splitter.addWidget(first)
            splitter.addWidget(second)
            splitter.setSizes(sizes)
        self.setCentralWidget(holding(column(self.banner, whole)))
        self.statusBar().addPermanentWidget(ProgressStrip(self.runner))
        self.toolbar = self.addToolBar("Main")
        self.toolbar.addAction("Open", lambda: ask_to_open(self, "Open", CIRCUIT_FILES, self.open))
        menu = QMenu("Examples", self)
        for example in examples():
            menu.addAction(example.title, partial(self.open, example.path))
        self.toolbar.addAction(menu.menuAction())
        self.toolbar.addAction("Run", self.runner.run)
        self.toolbar.addAction("Cancel", self.runner.cancel)
        self.toolbar.addAction("Export CSV", self._export)
        self.background.failed.connect(self.banner.show_error)
        document.circuit_changed.connect(
            lambda: self.canvas.set_circuit(document.circuit, keep_view=True)
        )
        self.canvas.activated.connect(self._toggle)
        self.mutants.mutant_chosen.connect(self.inspector.show_mutant)
        self.resize(1280, 720)

    def open(self, path: Path) -> None:
        self._loading.start(lambda job: load(path, cancel=job.cancel), self.document.open)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.background.close()

    def _toggle(self, position: int) -> None:
        if circuit := self.document.circuit:
            item = circuit.body[position]
            if item.lock:
                self.document.set_locks(
                    "Release", [k for k in circuit.locks if k.name != item.lock]
                )
            elif item.kind != "placeholder":
                self.document.edit("Lock", circuit.lock(*item.origin))

    def _export(self) -> None:
        if campaign := self.document.campaign:
            ask_to_save(
                self,
                "Export CSV",
                ["CSV (*.csv)"],
                campaign.circuit.name,
                lambda path: self.background.write(path, lambda _: write_csv(campaign, path)),
            )
