"""Noticing that a project's sources or tests are no longer as its campaign read them."""

from PySide6.QtCore import QObject

from qcrmut_engine.frontend.reloading import changed_tests, files_of_tests
from qcrmut_gui.document.background import Background, Job, JobQueue
from qcrmut_gui.document.document import Document
from qcrmut_gui.document.file_watch import FileWatch


class SourceWatch(QObject):
    def __init__(self, document: Document, background: Background) -> None:
        super().__init__(document)
        self._document = document
        self._queue = JobQueue(background)
        self._files = FileWatch(self)
        self._files.stirred.connect(self._compare)
        document.campaign_changed.connect(self._start_afresh)

    def _start_afresh(self) -> None:
        self._queue.drop()
        self._files.watch(())
        self._compare()

    def _compare(self) -> None:
        if (campaign := self._document.project_campaign) is None:
            return

        def look(_: Job) -> tuple[list[str], list[str]]:
            changed = [*campaign.changed_sources(), *changed_tests(campaign)]
            return changed, [*campaign.sources, *files_of_tests(campaign)]

        def show(found: tuple[list[str], list[str]]) -> None:
            changed, files = found
            self._files.watch(campaign.folder / file for file in files)
            self._document.project.set_changed_on_disk(changed)

        self._queue.start(look, show)
