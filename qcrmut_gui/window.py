"""The main window: puts the panels together, and remembers their layout."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QTabWidget

from qcrmut_engine import Campaign, Group, Mutant
from qcrmut_engine.frontend.heat import Mark
from qcrmut_engine.frontend.reloading import Changes
from qcrmut_gui.actions.editor import Editor
from qcrmut_gui.actions.exports import Exports
from qcrmut_gui.actions.mutant_export import ask_to_export_mutants
from qcrmut_gui.actions.opener import Opener
from qcrmut_gui.actions.recovery_offer import RecoveryOffer
from qcrmut_gui.actions.saver import Saver
from qcrmut_gui.actions.suite_files import SuiteFiles
from qcrmut_gui.document.background import Background
from qcrmut_gui.document.document import AnyMutant, Document
from qcrmut_gui.document.recovery import Recovery
from qcrmut_gui.document.recovery_folder import default_root
from qcrmut_gui.document.runner import Runner
from qcrmut_gui.document.source_watch import SourceWatch
from qcrmut_gui.look.widgets import as_widget, column
from qcrmut_gui.panels.banner import Banner
from qcrmut_gui.panels.circuit import CircuitPanel
from qcrmut_gui.panels.filters import FilterBar
from qcrmut_gui.panels.inspector import Inspector
from qcrmut_gui.panels.matrix import MatrixPanel
from qcrmut_gui.panels.mutants import EVERYTHING, MutantsPanel
from qcrmut_gui.panels.plots import PlotsPanel
from qcrmut_gui.panels.project_inspector import ProjectInspector
from qcrmut_gui.panels.project_settings import ProjectSettingsPanel
from qcrmut_gui.panels.score import ProgressStrip, ScorePanel
from qcrmut_gui.panels.settings import SettingsPanel
from qcrmut_gui.panels.source import SourcePanel
from qcrmut_gui.panels.start import StartPage
from qcrmut_gui.panels.study import StudyPanel
from qcrmut_gui.panels.suite import SuitePanel
from qcrmut_gui.panels.survivors import SurvivorsPanel
from qcrmut_gui.panels.workbench import Workbench, split

_STATUS_MILLISECONDS = 10_000
_FLAGS_ARE_SETTINGS = "In this window, those are the Project settings on the left."


class MainWindow(QMainWindow):
    def __init__(self, recovery_folder: Path | None = None) -> None:
        super().__init__()
        self._closing = False  # as soon as the files are written
        recovery = Recovery(recovery_folder or default_root())
        self.background = background = Background(self)
        self.document = document = Document(self, background)
        self.runner = Runner(document, background, recovery)
        self.saver = Saver(self, document, background, self.runner, recovery)
        self.opener = Opener(self, document, background, self.saver)
        self.exports = Exports(self, document, background)
        self.suite_files = SuiteFiles(self, document, background)
        self.editor = Editor(self, background)
        SourceWatch(document, background)
        self.banner = Banner()
        self.start = StartPage(self.opener)
        self.settings = SettingsPanel(document)
        self.project_settings = ProjectSettingsPanel(document)
        self.circuit = CircuitPanel(document, background)
        self.canvas = self.circuit.view
        self.source = SourcePanel(document, background, self.editor)
        self.score = ScorePanel(document, self.runner, background)
        self.mutants = MutantsPanel(document, background)
        self.filters = FilterBar(document, self.mutants)
        self.inspector = Inspector(document, self.runner, background)
        self.project_inspector = ProjectInspector(document, self.runner, background, self.editor)
        self.suite = SuitePanel(document, background)
        self.survivors = SurvivorsPanel(document, self.runner, background)
        self.matrix = MatrixPanel(document, self.runner, background)
        self.study = StudyPanel(document, self.runner, background)
        self.plots = PlotsPanel(document, background)
        self.progress = ProgressStrip(self.runner)
        self.tabs = QTabWidget(documentMode=True)
        self.views = QTabWidget(documentMode=True)
        self.pages = QStackedWidget()
        self._arrange()
        self._connect()
        self._connect_workbench()
        self.setWindowTitle("QCRMut")
        self.setAcceptDrops(True)
        self._restore_layout()

    def run(self) -> None:
        self.opener.following.before_running(self.runner.run)

    def cancel(self) -> None:
        if not (self.runner.running or self.opener.queue.busy):
            self.background.exporting.cancel()
        self.runner.cancel()
        self.opener.queue.cancel()
        self.statusBar().clearMessage()

    def go_to_tab(self, number: int) -> None:
        self.workbench.show_results()
        self.tabs.setCurrentIndex(number)

    def find_mutants(self) -> None:
        self.go_to_tab(self.tabs.indexOf(self._mutants_tab))
        self.filters.search.setFocus()
        self.filters.search.selectAll()

    def go_to_circuit(self) -> None:
        self.views.setCurrentWidget(self.circuit)
        self.canvas.setFocus()

    def go_to_source(self) -> None:
        self.views.setCurrentWidget(self.source)
        self.source.view.setFocus()

    def export_mutants(self) -> None:
        model, selected = self.mutants.model, self.mutants.selected_rows()
        if isinstance(model.campaign, Campaign):
            ask_to_export_mutants(self, self.background, model.campaign, model.rows, selected)

    def offer_recovery(self) -> None:
        RecoveryOffer(self, self.background, self.opener, self.saver).start()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        url = next(url for url in event.mimeData().urls() if url.isLocalFile())
        self.opener.open(Path(url.toLocalFile()))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.background.closed:
            return
        if self.background.writing or self.saver.saving:
            event.ignore()
            self._closing = True
            self.background.said.emit("Closing once the files are written…")
        elif self.saver.unsaved:
            event.ignore()
            self.saver.confirm(self._discard_and_close, self.close)
        else:
            self._shut_down(keep=False)

    def close_unasked(self) -> None:
        """For Ctrl-C. What is unsaved stays in the recovery file, for the next start to offer."""
        self._shut_down(keep=True)
        self.close()

    def _discard_and_close(self) -> None:
        self._shut_down(keep=False)
        self.close()

    def _close_if_written(self) -> None:
        if self._closing and not self.background.writing:
            self._closing = False
            self.statusBar().clearMessage()
            self.close()

    def _shut_down(self, *, keep: bool) -> None:
        if self.background.closed:
            return
        remembered = QSettings()
        remembered.setValue("layout/window", self.saveGeometry())
        if self.document.shown:  # until then the splitters have never been laid out
            self.workbench.remember()
        self.background.close()
        self.saver.close(keep=keep)

    def _arrange(self) -> None:
        listing = column(self.filters, self.mutants, spacing=0)
        listing.setStretch(1, 1)
        inspectors = as_widget(column(self.inspector, self.project_inspector))
        settings = as_widget(column(self.settings, self.project_settings))
        self.project_inspector.hide()
        self.project_settings.hide()
        self._mutants_tab = split(as_widget(listing), inspectors, (500, 500))
        self.views.setAccessibleName("What is mutated")
        self.views.addTab(self.circuit, "Circuit")
        self.views.addTab(self.source, "Source")
        self.tabs.setAccessibleName("Results")
        for title, page in (
            ("Mutants", self._mutants_tab),
            ("Why they survive", self.survivors),
            ("Tests", self.suite),
            ("Plots", self.plots),
            ("Kill matrix", self.matrix),
            ("Study", self.study),
        ):
            self.tabs.addTab(page, title)
        self.workbench = Workbench(settings, self.views, self.score, self.tabs)
        self.workbench.splitters["mutants"] = self._mutants_tab
        self.pages.addWidget(self.start)
        self.pages.addWidget(self.workbench.widget)
        layout = column(self.banner, self.pages, spacing=0)
        layout.setStretch(1, 1)
        self.setCentralWidget(as_widget(layout))
        self.statusBar().addPermanentWidget(self.progress)

    def _connect_workbench(self) -> None:
        self.document.opened.connect(self._give_the_circuit_room)
        self.document.campaign_changed.connect(self._unfold_for_results)
        for signal in (self.runner.started, self.circuit.place_clicked, self.source.line_chosen):
            signal.connect(self.workbench.show_results)

    def _give_the_circuit_room(self) -> None:
        if self.document.is_project:
            self.workbench.enlarge.setChecked(False)
        self.workbench.fold()

    def _unfold_for_results(self) -> None:
        if self.document.results:
            self.workbench.unfold()

    def _connect(self) -> None:
        self.background.failed.connect(self._show_error)
        self.background.said.connect(self._show_status)
        self.background.writing_changed.connect(self._close_if_written)
        self.saver.state_changed.connect(self._show_title)
        self.saver.noticed.connect(self.banner.show_notice)
        self.opener.reloaded.connect(self._offer_to_fit_tests)
        self.opener.offered.connect(self.banner.show_offer)
        self.suite_files.specifications.offered.connect(self.banner.show_offer)
        self.runner.noticed.connect(self.banner.show_notice)
        self.runner.comparison.found.connect(self._show_changes)
        self.runner.project_failed.connect(self._show_project_error)
        self.survivors.group_chosen.connect(self._list_group)
        self.document.opened.connect(self._show_workbench)
        self.document.results_changed.connect(self._mark_place)
        self.runner.started.connect(self.banner.hide)
        self.runner.withdrawn.connect(self.banner.hide)
        self.background.failed.connect(self.suite.recordings.offer_if_changed)
        self.suite.recordings.offered.connect(self.banner.show_offer)
        self.suite_files.offered.connect(self.banner.show_offer)
        self.suite.recordings.withdrawn.connect(self.banner.hide)
        self.mutants.mutant_chosen.connect(self._show_mutant)
        self.mutants.selection_changed.connect(self._mark_place)
        self.circuit.expand_asked.connect(lambda expand: self.opener.reload(expand=expand))
        self.mutants.mutant_picked.connect(self.canvas.reveal_mutant)
        self.circuit.place_clicked.connect(self._list_place)
        self.source.line_chosen.connect(self._list_line)
        self.source.file_chosen.connect(self.filters.choose_file)

    def _restore_layout(self) -> None:
        remembered = QSettings()
        room = self.screen().availableSize()
        self.resize(max(1280, room.width() * 4 // 5), max(720, room.height() * 4 // 5))
        if isinstance(geometry := remembered.value("layout/window"), QByteArray):
            self.restoreGeometry(geometry)
        self.workbench.restore()

    def _show_status(self, text: str) -> None:
        until_replaced = text.endswith("…")  # it tells of work that goes on
        self.statusBar().showMessage(text, 0 if until_replaced else _STATUS_MILLISECONDS)

    def _show_error(self, error: BaseException) -> None:
        self._closing = False  # or nobody would learn that a file was not written
        self.statusBar().clearMessage()
        self.banner.show_error(error)

    def _show_project_error(self, error: BaseException) -> None:
        self.statusBar().clearMessage()
        self.banner.show_error_with_output(error, _FLAGS_ARE_SETTINGS)

    def _show_workbench(self) -> None:
        is_project = self.document.is_project
        for of_circuit, of_project in (
            (self.settings, self.project_settings),
            (self.inspector, self.project_inspector),
        ):
            of_circuit.setHidden(is_project)
            of_project.setHidden(not is_project)
        for page in (self.suite, self.matrix, self.study):
            self.tabs.setTabVisible(self.tabs.indexOf(page), not is_project)
        self.tabs.setCurrentWidget(self._mutants_tab)
        self.views.tabBar().setHidden(is_project)
        self.views.setTabEnabled(self.views.indexOf(self.circuit), not is_project)
        self.banner.hide()
        self.pages.setCurrentIndex(1)
        if is_project:
            self.go_to_source()
        else:
            self.go_to_circuit()

    def _show_mutant(self, mutant: AnyMutant | None) -> None:
        self.inspector.show_mutant(mutant if isinstance(mutant, Mutant) else None)
        self.project_inspector.show_mutant(None if isinstance(mutant, Mutant) else mutant)
        self.source.show_mutant(mutant)
        self.circuit.show_mutant(mutant)

    def _show_title(self) -> None:
        if title := self.saver.title:
            # Qt puts the modified mark at [*], and reads it doubled as plain text.
            self.setWindowTitle(f"{title.replace('[*]', '[*][*]')}[*] – QCRMut")
            self.setWindowModified(bool(self.saver.unsaved))

    def _offer_to_fit_tests(self) -> None:
        if self.suite.model.misfits:
            words = f"{self.banner.message.text()}\nThe tests no longer fit the circuit's qubits."
            self.banner.show_offer(words, {"Fit to circuit": self.suite.repairs.fit_tests})

    def _show_changes(self, words: str, changes: Changes) -> None:
        lists = {"New survivors": changes.new_survivors, "Now killed": changes.now_killed}
        offers = {
            name: partial(self._list_rows, name, rows) for name, rows in lists.items() if rows
        }
        self.banner.show_offer(words, offers)

    def _list_rows(self, name: str, rows: tuple[int, ...]) -> None:
        self.banner.show()  # for the other list
        self.go_to_tab(self.tabs.indexOf(self._mutants_tab))
        self.filters.choose_rows(name, rows)

    def _list_place(self, mark: Mark) -> None:
        self.tabs.setCurrentWidget(self._mutants_tab)
        self.filters.choose_place(mark)

    def _list_line(self, file: str, line: int | None) -> None:
        if line is not None:
            self.tabs.setCurrentWidget(self._mutants_tab)
        self.filters.choose_line(file, line)

    def _list_group(self, group: Group) -> None:
        self.tabs.setCurrentWidget(self._mutants_tab)
        self.mutants.select(**vars(EVERYTHING) | {"reason": group.reason, "place": group.place})

    def _mark_place(self) -> None:
        if self.document.same_circuit:
            mark = self.mutants.selection.mark
            self.canvas.set_marked(Mark(*mark) if mark else None)
