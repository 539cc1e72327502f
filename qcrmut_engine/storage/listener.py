"""Committing a campaign's progress to its file."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.listener import Listener
from qcrmut_engine.campaign.results import Baseline
from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.campaign.table import MutantTable
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.storage import entries
from qcrmut_engine.storage.file import CampaignFile, Entry

Draft = tuple[Circuit, Settings]


class FileListener(Listener):
    """`file` is None once it is let go. `draft` is what the file holds beside the campaign."""

    def __init__(self, file: CampaignFile, draft: Draft | None) -> None:
        self.file: CampaignFile | None = file
        self.draft = draft

    @property
    def path(self) -> Path | None:
        return file.path if (file := self.file) else None

    @contextlib.contextmanager
    def while_running(self) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            if file := self.file:
                with self._letting_go_on_failure():
                    stack.enter_context(file.held())
            yield

    def baselines_found(self, baselines: Sequence[Baseline]) -> None:
        self.commit(entries.baselines_entry(baselines), only_one=True)

    def mutants_drawn(self, table: MutantTable, rows: Indices) -> None:
        self.commit(entries.sample_entry(table, rows))

    def verdicts_found(self, table: MutantTable, rows: Indices) -> None:
        self.commit(entries.verdicts_entry(table, rows))

    def survivors_explained(self, table: MutantTable, rows: Indices) -> None:
        self.commit(entries.explanations_entry(table, rows))

    def tests_shared(self, table: MutantTable) -> None:
        self.commit(entries.shared_entry(table), only_one=True)

    def notes_changed(self, table: MutantTable) -> None:
        self.commit(entries.notes_entry(table), only_one=True)

    def commit(self, entry: Entry, *, only_one: bool = False) -> None:
        if file := self.file:
            with self._letting_go_on_failure():
                file.append(entry, only_one=only_one)

    @contextlib.contextmanager
    def _letting_go_on_failure(self) -> Iterator[None]:
        """After a failure the file is behind. The campaign itself loses nothing."""
        try:
            yield
        except InputError:
            self.file = None
            raise
