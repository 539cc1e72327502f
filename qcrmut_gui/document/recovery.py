"""Keeping unsaved work in a recovery file, which is a help and never in the way."""

import contextlib
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from qcrmut_engine import Campaign, InputError, ProjectCampaign, save_campaign, save_project
from qcrmut_engine.frontend.editing import detach, draft_of, save_draft
from qcrmut_engine.frontend.projects import detach_project
from qcrmut_gui.document.campaign_file import blank_campaign, draft_beside
from qcrmut_gui.document.document import AnyCampaign, State
from qcrmut_gui.document.project import ProjectState
from qcrmut_gui.document.recovery_folder import RecoveryFolder


@dataclass(frozen=True)
class Snapshot:
    title: str
    saved_as: Path | None
    shown: State | ProjectState
    campaign: AnyCampaign | None
    unsaved: bool


class Recovery:
    """The window sets `wanted`, and a thread calls `update` to make the file match it."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self.wanted: Snapshot | None = None
        self._folder = RecoveryFolder.new(root)
        self._lock = threading.Lock()
        self._kept: AnyCampaign | None = None
        self._blank_campaign: Campaign | None = None
        self._streaming: AnyCampaign | None = None

    def update(self) -> bool:
        """Returns whether all is safe."""
        with self._lock:
            if (wanted := self.wanted) is None:
                return True
            if (campaign := self._streaming) is not None:
                return campaign.path is not None and self._keep(campaign, wanted)
            only_settings = wanted.campaign is None and isinstance(wanted.shown, ProjectState)
            if only_settings or not wanted.unsaved:
                self._clear()
                return True
            if (campaign := wanted.campaign) is None:
                campaign = self._blank_campaign = self._blank_campaign or blank_campaign()
            return self._keep(campaign, wanted)

    @contextlib.contextmanager
    def streaming(self, campaign: AnyCampaign) -> Iterator[None]:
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

    def _keep(self, campaign: AnyCampaign, wanted: Snapshot) -> bool:
        draft = None
        if isinstance(campaign, Campaign) and not isinstance(wanted.shown, ProjectState):
            draft = draft_beside(campaign, wanted.shown)
        try:
            afresh = campaign is not self._kept or campaign.path is None
            if afresh or self._folder.about() != (wanted.title, wanted.saved_as):
                self._folder.describe(wanted.title, wanted.saved_as)
            if afresh:
                if isinstance(campaign, ProjectCampaign):
                    save_project(campaign, self._folder.next_file())
                else:
                    save_campaign(campaign, self._folder.next_file(), draft=draft)
                self._let_go(unless=campaign)
                self._folder.prune()
            elif isinstance(campaign, Campaign) and draft != draft_of(campaign):
                save_draft(campaign, draft)
        except (InputError, OSError):
            return False
        return True

    def _let_go(self, unless: AnyCampaign | None = None) -> None:
        if self._kept is not None and self._kept is not unless:
            if isinstance(self._kept, ProjectCampaign):
                detach_project(self._kept)
            else:
                detach(self._kept)
        self._kept = unless

    def _clear(self) -> None:
        self._let_go()
        if self._folder.path.is_dir():
            self._folder.discard()
