"""Saying what a run has changed since the one before it."""

from PySide6.QtCore import QObject, Signal

from qcrmut_engine import Campaign, ProjectCampaign
from qcrmut_engine.frontend.reloading import (
    Changes,
    changes_between,
    dismissals_of,
    lost_dismissals,
    project_changes_between,
)
from qcrmut_engine.frontend.wording import plural
from qcrmut_gui.document.background import Background, JobQueue
from qcrmut_gui.document.dismissals import about_lost
from qcrmut_gui.document.document import AnyCampaign, Document


class Comparison(QObject):
    found = Signal(str, object)  # the words, and the `Changes`

    def __init__(self, document: Document, background: Background) -> None:
        super().__init__(document)
        self._document, self._queue = document, JobQueue(background)
        self._last: AnyCampaign | None = None
        document.opened.connect(self._forget)
        document.campaign_changed.connect(self._queue.drop)

    def before_a_new_run(self) -> None:
        """A run that was given up is not worth comparing with, if there was one before it."""
        results = self._document.results
        if results and not (self._last and results.summary.pending):
            self._last = results.campaign

    def after_a_run(self) -> None:
        before, results = self._last, self._document.results
        if before and results and results.campaign is not before:
            after = results.campaign
            self._queue.start(
                lambda _: _compare(before, after), lambda told: self.found.emit(*told)
            )

    def _forget(self) -> None:
        self._last = None


def _compare(before: AnyCampaign, after: AnyCampaign) -> tuple[str, Changes]:
    if isinstance(before, Campaign) and isinstance(after, Campaign):
        changes = changes_between(before, after)
        waiting = len(list(dismissals_of(after))) - after.summary().dismissed
        kept = f" {plural(waiting, 'dismissal')} kept for mutants outside this sample."
        return changes.describe() + (kept if waiting else ""), changes
    assert isinstance(before, ProjectCampaign) and isinstance(after, ProjectCampaign)
    changes = project_changes_between(before, after)
    lines = (*after.notices, changes.describe(), *about_lost(lost_dismissals(before, after)))
    return "\n".join(lines), changes
