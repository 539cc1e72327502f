"""Keeping unsaved work in a recovery file, which is a help and never in the way."""

import contextlib
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from qcrmut_engine import Campaign, InputError, save_campaign
from qcrmut_engine.frontend.editing import detach, draft_of, save_draft
from qcrmut_gui.document.campaign_file import blank_campaign, draft_beside
from qcrmut_gui.document.document import State
from qcrmut_gui.document.recovery_folder import RecoveryFolder


@dataclass(frozen=True)
class Snapshot:
    title: str
    saved_as: Path | None
    shown: State
    campaign: Campaign | None
    unsaved: bool


class Recovery:
    """The window sets `wanted`, and a thread calls `update` to make the file match it."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.wanted: Snapshot | None = None
        self._folder = RecoveryFolder.new(root)
        self._lock = threading.Lock()
        self._kept: Campaign | None = None
        self._blank_campaign: Campaign | None = None
        self._streaming: Campaign | None = None

    def update(self) -> bool:
        """Returns whether all is safe."""
        with self._lock:
            if (wanted := self.wanted) is None:
                return True
            if (campaign := self._streaming) is not None:
                return campaign.path is not None and self._keep(campaign, wanted)
            if not wanted.unsaved:
                self._clear()
                return True
            if (campaign := wanted.campaign) is None:
                campaign = self._blank_campaign = self._blank_campaign or blank_campaign()
            return self._keep(campaign, wanted)

    @contextlib.contextmanager
    def streaming(self, campaign: Campaign) -> Iterator[None]:
        """Within this block, the campaign's verdicts go to the file as they arrive."""
        with self._lock:
            if self.wanted:
                self._keep(campaign, self.wanted)
            self._streaming = campaign
        try:
            yield
        finally:
            self._streaming = None

    def adopt(self, folder: RecoveryFolder, wanted: Snapshot) -> None:
        """Go on in an abandoned folder, so that at no moment is its work only in memory."""
        with self._lock:
            self._clear()
            self._folder, self.wanted = folder, wanted

    def close(self, *, keep: bool) -> None:
        if keep:
            self.update()
        else:
            self._clear()
        self._folder.release()

    def _keep(self, campaign: Campaign, wanted: Snapshot) -> bool:
        draft = draft_beside(campaign, wanted.shown)
        try:
            afresh = campaign is not self._kept or campaign.path is None
            if afresh or self._folder.about() != (wanted.title, wanted.saved_as):
                self._folder.describe(wanted.title, wanted.saved_as)
            if afresh:
                save_campaign(campaign, self._folder.next_file(), draft=draft)
                self._let_go(unless=campaign)
                self._folder.prune()
            elif draft != draft_of(campaign):
                save_draft(campaign, draft)
        except (InputError, OSError):
            return False
        return True

    def _let_go(self, unless: Campaign | None = None) -> None:
        if self._kept is not None and self._kept is not unless:
            detach(self._kept)
        self._kept = unless

    def _clear(self) -> None:
        self._let_go()
        if self._folder.path.is_dir():
            self._folder.discard()
