"""The menus and the toolbar, and when each action can be used."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version

from PySide6.QtCore import QSettings, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu, QMessageBox, QToolButton
from shiboken6 import isValid

from qcrmut_engine import examples
from qcrmut_engine.frontend.projects import example_project
from qcrmut_gui.actions.opener import recent_files
from qcrmut_gui.actions.strengthening import ask_to_strengthen
from qcrmut_gui.document.document import NOTHING_OPEN
from qcrmut_gui.document.runner import FOR_A_CIRCUIT, TESTS_ARE_PYTEST
from qcrmut_gui.look.icons import icon
from qcrmut_gui.look.shortcuts import MenuKeysFirst
from qcrmut_gui.look.theme import Scheme, apply_theme, chosen_scheme
from qcrmut_gui.look.widgets import allow, without_shortcut
from qcrmut_gui.panels.guide import Guide
from qcrmut_gui.window import MainWindow

WhyNot = Callable[[], str | None]
_Key = QKeySequence.StandardKey
_THEMES: dict[Scheme, str] = {"system": "Follow the &system", "light": "&Light", "dark": "&Dark"}
_CANVAS_KEYS = """In the circuit:

Arrows, Home, End:  move between gates
Space:  make a placeholder, or release it
Shift and arrows:  select gates to group
Insert or +:  add an empty placeholder
F2:  rename a placeholder
Menu key or Shift+F10:  fillings and more

In the source:

Return:  list the mutants of the line

The menus show the other keys."""


class Menus:
    def __init__(self, window: MainWindow) -> None:
        self._window, self._document = window, window.document
        self._rules: list[tuple[QAction, WhyNot]] = []
        MenuKeysFirst(window)
        bar = window.menuBar()
        self._toolbar = window.addToolBar("Main")
        self._toolbar.setObjectName("toolbar")
        self._toolbar.setMovable(False)
        self._toolbar.setIconSize(QSize(18, 18))
        self._toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self._toolbar.toggleViewAction().setVisible(False)
        self._file(bar.addMenu("&File"))
        self._edit(bar.addMenu("&Edit"))
        self._campaign(bar.addMenu("&Campaign"))
        self._suite(bar.addMenu("&Suite"))
        self._export(bar.addMenu("E&xport"))
        self._view(bar.addMenu("&View"))
        help_menu = bar.addMenu("&Help")
        self._add(help_menu, "&Guide", self.show_guide, "F1")
        self._add(help_menu, "&Keys", partial(self._tell, "Keys", _CANVAS_KEYS))
        self._add(help_menu, "&About QCRMut", self._about)
        for menu in bar.findChildren(QMenu):
            menu.setToolTipsVisible(True)
        for signal in (
            window.saver.state_changed,  # which follows the document and the runner
            window.document.opened,  # again, now that the window has chosen its tabs
            window.opener.queue.busy_changed,
            window.background.writing_changed,
        ):
            signal.connect(self._refresh)
        self._refresh()

    def show_guide(self) -> Guide:
        guide = self._window.findChild(Guide) or Guide(self._window)
        guide.show_first_page()
        return guide

    def _add(
        self,
        menu: QMenu,
        text: str,
        slot: Callable[[], object],
        keys: str | QKeySequence.StandardKey | None = None,
        why_not: WhyNot | None = None,
    ) -> QAction:
        action = menu.addAction(text)
        action.triggered.connect(lambda: slot())
        if isinstance(keys, str):
            action.setShortcuts(QKeySequence.listFromString(keys))
        elif keys:
            action.setShortcuts(keys)
        if why_not:
            self._rules.append((action, why_not))
        return action

    def _on_toolbar(self, action: QAction, picture: str, text: str) -> None:
        action.setIcon(icon(picture))
        action.setIconText(text)
        self._toolbar.addAction(action)
        if isinstance(button := self._toolbar.widgetForAction(action), QToolButton):
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

    def _file(self, menu: QMenu) -> None:
        window = self._window
        self._on_toolbar(self._add(menu, "&Open…", window.opener.ask, _Key.Open), "open", "Open")
        folder = self._add(
            menu, "Open project &folder…", window.opener.ask_for_project, "Ctrl+Shift+O"
        )
        self._on_toolbar(folder, "project", "Project")
        listed = menu.addMenu("Open an e&xample")
        for example in examples():
            self._add(listed, example.title, partial(window.opener.open, example.path))
        listed.addSeparator()
        self._add(listed, "Example project", partial(window.opener.open, example_project()))
        self._on_toolbar(listed.menuAction(), "examples", "Examples")
        self._recent = menu.addMenu("Open &recent")
        window.opener.recent_changed.connect(self._list_recent)
        self._list_recent()
        self._add(menu, "Re&load", window.opener.reload, "Ctrl+Shift+R", self._nothing_open)
        self._add(menu, "&Choose circuit…", window.opener.choose_circuit, None, self._no_choice)
        self._add(menu, "&Parameters…", window.opener.ask_for_parameters, None, self._no_parameters)
        self._add(menu, "P&ython for files…", window.opener.choose_python)
        menu.addSeparator()
        save = self._add(menu, "&Save", window.saver.save, "Ctrl+S", self._cannot_save)
        self._on_toolbar(save, "save", "Save")
        self._add(menu, "Save &as…", window.saver.save_as, "Ctrl+Shift+S", self._cannot_save)
        menu.addSeparator()
        self._add(menu, "&Quit", window.close, "Ctrl+Q").setMenuRole(QAction.MenuRole.QuitRole)

    def _edit(self, menu: QMenu) -> None:
        stack, window = self._document.undo_stack, self._window
        self._toolbar.addSeparator()
        for make, name, keys in (
            (stack.createUndoAction, "Undo", "Ctrl+Z"),
            (stack.createRedoAction, "Redo", "Ctrl+Shift+Z; Ctrl+Y"),
        ):
            action = make(menu, f"&{name}")
            action.setShortcuts(QKeySequence.listFromString(keys))
            action.enabledChanged.connect(partial(_explain_undo, action, name))
            _explain_undo(action, name, False)
            menu.addAction(action)
            self._on_toolbar(action, name.lower(), name)
        menu.addSeparator()
        release_all = window.circuit.editor.release_all
        self._add(menu, "Release &all placeholders", release_all, None, self._no_locks)
        self._add(menu, "&Find mutants", window.find_mutants, _Key.Find, self._no_results)
        menu.addSeparator()
        self._add(menu, "Choose the &editor…", window.editor.choose)

    def _campaign(self, menu: QMenu) -> None:
        window = self._window
        self.run = self._add(menu, "&Run", window.run, "Ctrl+R; F5", self._cannot_run)
        self.cancel = self._add(menu, "&Cancel", window.cancel, "Esc", self._idle)
        self.command = self._add(
            menu,
            "Copy as co&mmand",
            window.exports.command,
            "Ctrl+Shift+C",
            lambda: self._document.problem,
        )
        for settings in (window.settings, window.project_settings):
            settings.offer(self.run, self.cancel, self.command)
        menu.addSeparator()
        menu.addActions(window.filters.steps[::-1])

    def _suite(self, menu: QMenu) -> None:
        window, document = self._window, self._document
        ask = partial(ask_to_strengthen, window, document, window.runner)
        self.strengthen = self._add(
            menu,
            "S&trengthen suite…",
            ask,
            "Ctrl+T",
            lambda: window.runner.why_not_extend or window.runner.why_not_improve,
        )
        self._toolbar.addSeparator()
        self._on_toolbar(self.strengthen, "strengthen", "Strengthen suite")
        menu.addSeparator()
        files, exports = window.suite_files, window.exports
        entries = (
            ("&Load suite…", files.ask_for_suite, self._no_circuit),
            ("Load &expected distributions…", files.ask_for_specification, self._no_circuit),
            ("&Use pytest tests…", files.ask_for_pytest, self._no_circuit),
            ("&Save suite…", exports.suite, self._no_suite),
            ("Export for &pytest…", exports.pytest, self._no_suite),
        )
        window.suite.offer([self._add(menu, text, slot, None, why) for text, slot, why in entries])

    def _export(self, menu: QMenu) -> None:
        window, exports = self._window, self._window.exports
        everything = self._add(
            menu, "CSV of &all mutants…", exports.csv, "Ctrl+E", self._no_results
        )
        self._on_toolbar(everything, "export", "Export CSV")
        for text, slot in (
            ("CSV of the &listed mutants…", lambda: exports.listed_csv(window.mutants.selection)),
            ("Summary by &operator…", exports.operators),
            ("&HTML report…", exports.html),
        ):
            self._add(menu, text, slot, None, self._no_results)
        self._add(
            menu,
            "&Mutants as circuits…",
            window.export_mutants,
            None,
            lambda: self._no_results() or self._no_circuit(),
        )

    def _view(self, menu: QMenu) -> None:
        window = self._window
        for action in (*window.circuit.zooms, window.workbench.enlarge):
            menu.addAction(action)
            self._rules.append((action, self._no_circuit))
        self._add(menu, "Go to the &circuit", window.go_to_circuit, "Ctrl+L", self._no_circuit)
        self._add(menu, "Go to the &source", window.go_to_source, "Ctrl+U", self._nothing_open)
        menu.addSeparator()
        for number in range(window.tabs.count()):
            show = partial(window.go_to_tab, number)
            title = window.tabs.tabText(number)
            self._add(menu, title, show, f"Ctrl+{number + 1}", partial(self._no_tab, number))
        menu.addSeparator()
        themes = menu.addMenu("&Theme")
        group = QActionGroup(themes)
        for scheme, text in _THEMES.items():
            action = group.addAction(self._add(themes, text, partial(_choose_theme, scheme)))
            action.setCheckable(True)
            action.setChecked(scheme == chosen_scheme())

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in recent_files():
            self._add(
                self._recent, without_shortcut(str(path)), partial(self._window.opener.open, path)
            )
        why_not = "No file has been opened yet." if self._recent.isEmpty() else None
        allow(self._recent.menuAction(), why_not)

    def _refresh(self) -> None:
        runner = self._window.runner
        self.run.setText("&Resume" if runner.can_resume and not runner.running else "&Run")
        for action, why_not in self._rules:
            keys = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
            allow(action, why_not(), f"{action.iconText()} ({keys})" if keys else "")

    def _no_circuit(self) -> str | None:
        if self._document.is_project:
            return FOR_A_CIRCUIT
        return None if self._document.circuit else "Open a circuit first."

    def _nothing_open(self) -> str | None:
        return None if self._document.shown else NOTHING_OPEN

    def _no_tab(self, number: int) -> str | None:
        return self._nothing_open() if self._window.tabs.isTabVisible(number) else FOR_A_CIRCUIT

    def _cannot_save(self) -> str | None:
        return "The campaign is being saved." if self._window.saver.saving else self._nothing_open()

    def _no_choice(self) -> str | None:
        source = self._document.circuit.source if self._document.circuit else None
        if source and source.format in ("python", "qpy"):
            return None
        return self._no_circuit() or "The file holds one circuit."

    def _no_parameters(self) -> str | None:
        source = self._document.circuit.source if self._document.circuit else None
        return None if source and source.params else "The circuit took no parameters."

    def _no_suite(self) -> str | None:
        if self._document.is_project:
            return FOR_A_CIRCUIT
        return TESTS_ARE_PYTEST if self._document.settings.test_file else self._document.problem

    def _no_results(self) -> str | None:
        return None if self._document.results else "Run a campaign first."

    def _no_locks(self) -> str | None:
        circuit = self._document.circuit
        return None if circuit and circuit.locks else "No placeholder has been made here."

    def _cannot_run(self) -> str | None:
        return "A campaign is running." if self._window.runner.running else self._document.problem

    def _idle(self) -> str | None:
        window = self._window
        busy = window.runner.running or window.opener.queue.busy or window.background.exporting.busy
        return None if busy else "Nothing is running."

    def _about(self) -> None:
        words = (
            f"QCRMut {version('qcrmut')}, "
            f"with Qiskit {version('qiskit')} and Aer {version('qiskit-aer')}.\n\n"
            "Mutation testing of quantum circuits, "
            "after the method of García Gil, Llana and Requeno Jarabo."
        )
        self._tell("About QCRMut", words)

    def _tell(self, title: str, text: str) -> None:
        box = QMessageBox(QMessageBox.Icon.NoIcon, title, text, parent=self._window)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()


def _explain_undo(action: QAction, name: str, enabled: bool) -> None:
    if isValid(action):  # the stack also empties itself while the window is being destroyed
        action.setToolTip("" if enabled else f"There is nothing to {name.lower()}.")


def _choose_theme(scheme: Scheme) -> None:
    QSettings().setValue("theme", scheme)
    if isinstance(app := QApplication.instance(), QApplication):
        apply_theme(app, scheme)
