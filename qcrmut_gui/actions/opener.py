"""Opening files and folders, reading them again, and remembering them."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

from qcrmut_engine import ChoiceNeeded, Circuit, InputError, ParametersNeeded, examples, load
from qcrmut_engine.frontend.editing import carry_locks
from qcrmut_engine.frontend.expanding import Expanded, expanded_if_it_helps
from qcrmut_engine.frontend.opening import ask_which_circuit
from qcrmut_engine.frontend.projects import example_project
from qcrmut_gui.actions.dialogs import OPENABLE_FILES, ask_for_folder, ask_to_open
from qcrmut_gui.actions.following import Following
from qcrmut_gui.actions.loading_questions import ask_for_circuit, ask_for_python
from qcrmut_gui.actions.parameters import Failed, Loaded, Parameters
from qcrmut_gui.actions.saver import Saver
from qcrmut_gui.document import campaign_file
from qcrmut_gui.document.background import Background, JobQueue
from qcrmut_gui.document.document import Document
from qcrmut_gui.document.project import ProjectState, read_project
from qcrmut_gui.document.python_choice import python_for

_RECENT_FILES = 8
_SAME = "The circuit is the same."
_PYTHON, _PYTHON_FLAG = "Python for files…", "--python"


def recent_files() -> list[Path]:
    recent = QSettings().value("recent", [], list)
    if not isinstance(recent, list):
        return []
    return [Path(path) for path in recent if isinstance(path, str)]


@dataclass(frozen=True)
class Request:
    """The arguments of `load`."""

    path: Path
    circuit: str | None = None
    params: Mapping[str, str] = field(default_factory=dict)
    expand: bool = False


class Opener(QObject):
    """A file that cannot be opened leaves the document as it was."""

    recent_changed = Signal()
    reloaded = Signal()
    offered = Signal(object, object)  # a notice, and what its buttons do

    def __init__(
        self, window: QWidget, document: Document, background: Background, saver: Saver
    ) -> None:
        super().__init__(window)
        self._saver = saver
        saver.saved.connect(self._remember)
        self._window, self._document, self._background = window, document, background
        self.queue = JobQueue(background)
        self.following = Following(window, document, self.queue, self.reload)
        self.following.offered.connect(self.offered)
        self._parameters = Parameters(window, background, self.queue)

    def ask(self) -> None:
        title = "Open a circuit or a campaign (a Python file is run)"
        ask_to_open(self._window, title, OPENABLE_FILES, self.open)

    def ask_for_project(self) -> None:
        ask_for_folder(self._window, "Open a project folder", self.open)

    def open(self, path: Path) -> None:
        """Unsaved work is asked about only once the file has proved good."""

        def show(found: campaign_file.SavedWork) -> None:
            self.show_campaign(found)
            self._saver.start_from(path.absolute())
            self._remember(path.absolute())

        if os.path.isdir(path):  # noqa: PTH112  # which never raises
            self._read_project(path, lambda new: self._confirm(partial(self._show_project, new)))
        elif campaign_file.is_campaign_file(path):
            self.read_campaign(path, show)
        else:
            self._load(Request(path), self._expand_and_show)

    def read_campaign(self, path: Path, then: Callable[[campaign_file.SavedWork], None]) -> None:
        self._background.said.emit(f"Opening {path.name}…")
        self.queue.drop()
        again = partial(self.read_campaign, path, then)  # a save may go to this very file
        self.queue.start(
            lambda _: campaign_file.read(path),
            lambda found: self._confirm(partial(then, found), again),
        )

    def show_campaign(self, found: campaign_file.SavedWork) -> None:
        self.queue.drop()
        if isinstance(found.shown, ProjectState):
            self._document.open_project(found.shown, found.results)
        else:
            self._document.restore(found.shown, found.results)
            self.following.start_with_campaign(found.path)

    def reload(self, **changes: Any) -> None:
        """Read the open circuit's file again, perhaps in another way; or a project's settings."""
        if folder := self._document.project.folder:
            self._read_project(folder, self._replace_settings)
        elif (circuit := self._document.circuit) and (source := circuit.source):
            self.following.automatic = True
            request = Request(source.path, source.circuit, source.params, source.expand)
            self._load(replace(request, **changes), self._replace)

    def ask_for_parameters(self) -> None:
        source = self._document.circuit.source if self._document.circuit else None
        assert source is not None
        self.following.automatic = True
        request = Request(source.path, source.circuit, source.params, source.expand)
        self._ask_for_values(request, self._replace)

    def choose_circuit(self) -> None:
        """Open another circuit of the same file."""
        source = self._document.circuit.source if self._document.circuit else None
        assert source is not None
        request, python = Request(source.path), python_for(source.path)
        self._background.said.emit(f"Looking through {source.path.name}…")
        self.queue.drop()
        self.queue.start(
            lambda job: ask_which_circuit(request.path, python, job.cancel),
            lambda _: None,
            failed=partial(self._failed, request, self._expand_and_show),
        )

    def choose_python(self) -> None:
        ask_for_python(self._window, self._reload_code)

    def _reload_code(self) -> None:
        source = self._document.circuit.source if self._document.circuit else None
        if source and source.format == "python" and self.following.automatic:
            self.reload()

    def _confirm(self, then: Callable[[], None], again: Callable[[], None] | None = None) -> None:
        self._background.said.emit("")
        self._saver.confirm(then, again)

    def _read_project(self, folder: Path, then: Callable[[ProjectState], None]) -> None:
        self._background.said.emit(f"Opening {folder.name}…")
        self.queue.drop()
        self.queue.start(lambda _: read_project(folder), then)

    def _show_project(self, project: ProjectState) -> None:
        self.queue.drop()
        self._document.open_project(project)
        self._remember(project.folder)

    def _replace_settings(self, project: ProjectState) -> None:
        self._document.project.set_settings("Reload", **vars(project.settings))
        self._background.said.emit("The settings are now those of pyproject.toml.")

    def _load(self, request: Request, then: Loaded, failed: Failed | None = None) -> None:
        self._background.said.emit(f"Opening {request.path.name}…")
        self.queue.drop()
        python = python_for(request.path)
        self.queue.start(
            lambda job: load(**vars(request), cancel=job.cancel, python=python),
            then,
            failed=failed or partial(self._failed, request, then),
        )

    def _failed(self, request: Request, then: Callable[[Circuit], None], error: Exception) -> None:
        self._background.said.emit("")
        if isinstance(error, ChoiceNeeded):
            ask_for_circuit(
                self._window,
                request.path,
                error,
                lambda name: self._load(replace(request, circuit=name), then),
            )
        elif isinstance(error, ParametersNeeded):
            self._ask_for_values(request, then, error)
        elif isinstance(error, InputError) and _is_about_python(str(error), request.path):
            again = partial(self._load, request, then)
            self.offered.emit(error, {_PYTHON: partial(ask_for_python, self._window, again)})
        else:
            self._background.failed.emit(error)

    def _ask_for_values(
        self, request: Request, then: Loaded, needed: ParametersNeeded | None = None
    ) -> None:
        def load_with(
            params: dict[str, str], circuit: str | None, done: Loaded, failed: Failed
        ) -> None:
            self._load(
                replace(request, params=params, circuit=circuit or request.circuit), done, failed
            )

        self._parameters.ask(request.path, request.params, needed, load_with, then)

    def _expand_and_show(self, written: Circuit) -> None:
        def show(expanded: Expanded | None) -> None:
            circuit = expanded.circuit if expanded else written
            self._show(circuit)
            if expanded:
                back = {"Show as written": partial(self._replace, written, "Collapsed")}
                self._tell(circuit, [expanded.notice], back)
            else:
                self._tell(circuit, [], {})

        self.queue.start(
            lambda job: expanded_if_it_helps(written, job.cancel),
            lambda expanded: self._confirm(partial(show, expanded)),
        )

    def _show(self, circuit: Circuit) -> None:
        assert circuit.source is not None
        self.queue.drop()  # the last circuit may have begun to reload while the user was asked
        self._document.open(circuit)
        self.following.automatic = True
        self._remember(circuit.source.path)
        self._background.said.emit("")

    def _tell(
        self, circuit: Circuit, first: list[str], more: Mapping[str, Callable[[], None]]
    ) -> None:
        """The circuit's notices, with a button for each way out that they name."""
        offers = dict(more)
        if circuit.source and circuit.source.others:
            offers["Choose circuit…"] = self.choose_circuit
        if any(_PYTHON_FLAG in notice for notice in circuit.notices):
            offers[_PYTHON] = self.choose_python
        if notices := [*first, *circuit.notices]:
            self.offered.emit("\n".join(notices), offers)

    def _replace(self, circuit: Circuit, done: str = "Reloaded") -> None:
        old = self._document.circuit
        assert old is not None and circuit.source is not None
        words = f"{done} {circuit.source.path.name}{_for_other_files(old, circuit)}."
        circuit, lost = carry_locks(old, circuit)
        has_changed = self._document.reload(circuit)
        self._background.said.emit("")
        if lost:
            words += f" These placeholders no longer fit, and were released: {', '.join(lost)}."
        if has_changed:
            self._tell(
                circuit,
                [" ".join((words, *self._document.dismissals.about_edit(old, circuit)))],
                {},
            )
            self.reloaded.emit()
        elif circuit.notices != old.notices:
            self._tell(circuit, [f"{words} {_SAME}"], {})
        else:
            self.offered.emit(f"{words} {_SAME}", {})

    def _remember(self, path: Path) -> None:
        if path not in (example_project().resolve(), *(example.path for example in examples())):
            paths = dict.fromkeys(map(str, [path, *recent_files()]))
            QSettings().setValue("recent", list(paths)[:_RECENT_FILES])
            self.recent_changed.emit()


def _for_other_files(old: Circuit, new: Circuit) -> str:
    if old.source is None or new.source is None:
        return ""
    before, now, own = old.source.files, new.source.files, str(new.source.path)
    changed = [
        Path(file).name for file in now if file != own and before.get(file, now[file]) != now[file]
    ]
    return f", as {', '.join(changed)} changed" if changed else ""


def _is_about_python(message: str, path: Path) -> bool:
    """Whether another Python is the way out, or the chosen one is the cause."""
    chosen = python_for(path)
    return _PYTHON_FLAG in message or (chosen is not None and chosen in message)
