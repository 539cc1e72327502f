"""The document as a campaign file holds it: a campaign, and a draft of what has not been run."""

import copy
from dataclasses import dataclass
from pathlib import Path

from qiskit import QuantumCircuit

from qcrmut_engine import (
    Campaign,
    Circuit,
    InputError,
    ProjectCampaign,
    Settings,
    open_campaign,
    open_project,
    save_campaign,
    save_project,
)
from qcrmut_engine.frontend.editing import detach, draft_of
from qcrmut_engine.frontend.projects import detach_project, is_project_file
from qcrmut_engine.frontend.reloading import dismissals_of
from qcrmut_gui.document.document import AnyCampaign, Results, State, would_give
from qcrmut_gui.document.project import ProjectState

SUFFIX = ".qcrmut"
_HEADER = b"SQLite format 3\0"


@dataclass(frozen=True)
class SavedWork:
    """`results` is None if nothing has been run."""

    shown: State | ProjectState
    results: Results | None
    path: Path


def is_campaign_file(path: Path) -> bool:
    if path.suffix.lower() == SUFFIX:
        return True
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:  # Save As keeps whatever suffix the user types
            return file.read(len(_HEADER)) == _HEADER
    except OSError:
        return False


def read(path: Path) -> SavedWork:
    if is_project_file(path):
        return _read_project(path)
    campaign = open_campaign(path)
    detach(campaign)  # only Save changes the user's file
    draft = draft_of(campaign)
    if draft and not campaign.baselines and not any(dismissals_of(campaign)):
        return SavedWork(draft, None, path)
    shown = draft or (campaign.circuit, campaign.settings)
    return SavedWork(shown, Results.of(campaign), path)


def _read_project(path: Path) -> SavedWork:
    campaign = open_project(path)
    detach_project(campaign)
    shown = ProjectState(campaign.folder, campaign.settings, campaign.notes)
    return SavedWork(shown, Results.of(campaign) if campaign.tests else None, path)


def write(path: Path, campaign: AnyCampaign | None, shown: State | ProjectState) -> None:
    if isinstance(shown, ProjectState):
        project = campaign if isinstance(campaign, ProjectCampaign) else shown.new_campaign()
        save_project(copy.copy(project), path)
        return
    if isinstance(campaign, Campaign):
        # Saving attaches the copy, so the campaign itself stays with its recovery file.
        save_campaign(copy.copy(campaign), path, draft=draft_beside(campaign, shown))
        return
    try:
        campaign = Campaign(*shown)  # so that the command line can run the file
    except InputError:
        campaign = blank_campaign()
    save_campaign(campaign, path, draft=shown)


def draft_beside(campaign: Campaign, shown: State) -> State | None:
    return None if would_give(campaign, *shown) else shown


def blank_campaign() -> Campaign:
    """A file needs a campaign. This one is quick to make, and no draft can make it fail."""
    return Campaign(Circuit.from_qiskit(QuantumCircuit(1, name="not run")), Settings(mutants=1))
