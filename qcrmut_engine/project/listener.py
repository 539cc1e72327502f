"""What a project's campaign tells of its progress, so that its file can keep it."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

from qcrmut_engine.project.suite import Suite
from qcrmut_engine.project.table import ProjectTable


class ProjectListener:
    """This one keeps nothing."""

    @property
    def path(self) -> Path | None:
        return None

    def while_running(self) -> contextlib.AbstractContextManager[object]:
        return contextlib.nullcontext()

    def mutants_drawn(self, suite: Suite, table: ProjectTable, notices: Sequence[str]) -> None: ...

    def verdict_found(self, table: ProjectTable, row: int) -> None: ...

    def survivor_explained(self, table: ProjectTable, row: int) -> None: ...

    def notes_changed(self, table: ProjectTable) -> None: ...
