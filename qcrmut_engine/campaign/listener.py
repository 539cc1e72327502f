"""What a campaign tells of its progress, so that something else can keep it."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.results import Baseline
from qcrmut_engine.campaign.table import MutantTable


class Listener:
    """This one keeps nothing. Each method is called once the campaign itself has the change."""

    @property
    def path(self) -> Path | None:
        """Where it keeps what it is told."""
        return None

    def while_running(self) -> contextlib.AbstractContextManager[object]:
        return contextlib.nullcontext()

    def baselines_found(self, baselines: Sequence[Baseline]) -> None: ...

    def mutants_drawn(self, table: MutantTable, rows: Indices) -> None: ...

    def verdicts_found(self, table: MutantTable, rows: Indices) -> None: ...

    def survivors_explained(self, table: MutantTable, rows: Indices) -> None: ...

    def tests_shared(self, table: MutantTable) -> None: ...

    def notes_changed(self, table: MutantTable) -> None: ...
