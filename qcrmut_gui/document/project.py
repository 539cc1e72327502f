"""The project that the user has open: its folder, its settings and its dismissals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from qcrmut_engine import InputError, ProjectCampaign, ProjectSettings
from qcrmut_engine.frontend.project_editing import find_sources
from qcrmut_engine.frontend.projects import configured
from qcrmut_gui.document.edits import Edit


@dataclass(frozen=True)
class ProjectState:
    """`notes` are the dismissals, by mutant id."""

    folder: Path
    settings: ProjectSettings
    notes: Mapping[str, str]

    def new_campaign(self) -> ProjectCampaign:
        """This reads the sources afresh, and runs nothing."""
        campaign = ProjectCampaign(self.folder, self.settings)
        for mutant_id, note in self.notes.items():
            campaign.dismiss(mutant_id, note)
        return campaign


def read_project(folder: Path) -> ProjectState:
    """With the settings and dismissals of its pyproject.toml. This runs nothing."""
    folder = folder.resolve()
    settings, _, notes = configured(folder, {})
    sources, left_out = find_sources(folder, settings.sources)
    if not sources:
        way_out = "Choose the folder that holds a project's code and its tests."
        raise InputError(
            "\n".join((f"{folder} has no Python files to mutate. {way_out}", *left_out))
        )
    return ProjectState(folder, settings, notes)


class Project(QObject):
    """Part of the document. `folder` is None while no project is open.

    `changed_on_disk` names the sources that are no longer as the latest campaign read them.
    """

    opened = Signal()
    changed = Signal()

    def __init__(self, parent: QObject, undo_stack: QUndoStack) -> None:
        super().__init__(parent)
        self._undo_stack = undo_stack
        self.folder: Path | None = None
        self.settings = ProjectSettings()
        self.notes: dict[str, str] = {}
        self.changed_on_disk: Sequence[str] = ()
        self._typos: dict[str, str] = {}

    @property
    def state(self) -> ProjectState | None:
        return ProjectState(self.folder, self.settings, dict(self.notes)) if self.folder else None

    @property
    def problem(self) -> str | None:
        return next(iter(self._typos.values()), None)

    def would_give(self, campaign: ProjectCampaign) -> bool:
        """Whether a run would give that campaign. How long and on how many cores does not count."""
        settings = self.settings
        as_run = replace(campaign.settings, jobs=settings.jobs, time=settings.time)
        return settings == as_run and not self.changed_on_disk

    def open(self, state: ProjectState) -> None:
        self.close()
        self.folder, self.settings, self.notes = state.folder, state.settings, dict(state.notes)
        self.opened.emit()
        self.changed.emit()

    def close(self) -> None:
        self.folder, self.notes, self.changed_on_disk = None, {}, ()
        self._typos.clear()

    def set_settings(self, text: str, *, typed: bool = False, **changes: Any) -> None:
        """Make an undoable change. Changes `typed` into the same field undo as one."""
        after = replace(self.settings, **changes)
        if after != self.settings:
            edit = Edit(text, self._apply, self.settings, after, text if typed else "")
            self._undo_stack.push(edit)

    def set_typo(self, field: str, message: str | None) -> None:
        """Note that a field holds text that is no value, or that it no longer does."""
        if self._typos.get(field) != message:
            self._typos.pop(field, None)
            if message:
                self._typos[field] = message
            self.changed.emit()

    def set_changed_on_disk(self, paths: Sequence[str]) -> None:
        if tuple(paths) != self.changed_on_disk:
            self.changed_on_disk = tuple(paths)
            self.changed.emit()

    def _apply(self, settings: ProjectSettings) -> None:
        self.settings = settings
        self.changed.emit()
