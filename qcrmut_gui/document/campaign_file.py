"""The document as a campaign file holds it: a campaign, and a draft of what has not been run."""

import copy
from dataclasses import dataclass
from pathlib import Path

from qiskit import QuantumCircuit

from qcrmut_engine import (
    Campaign,
    Circuit,
    InputError,
    Selection,
    Settings,
    open_campaign,
    save_campaign,
)
from qcrmut_engine.frontend.editing import detach, draft_of
from qcrmut_gui.document.document import Results, State, would_give

SUFFIX = ".qcrmut"
_HEADER = b"SQLite format 3\0"


@dataclass(frozen=True)
class SavedWork:
    """`results` is None if nothing has been run. `notes` are by mutant id."""

    shown: State
    results: Results | None
    notes: dict[str, str]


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
    campaign = open_campaign(path)
    detach(campaign)  # only Save changes the user's file
    dismissed = campaign.mutants(campaign.select(Selection(status="dismissed")))
    notes = {mutant.id: mutant.note or "" for mutant in dismissed}
    draft = draft_of(campaign)
    if draft and not campaign.baselines and not notes:
        return SavedWork(draft, None, {})
    shown = draft or (campaign.circuit, campaign.settings)
    return SavedWork(shown, Results.of(campaign), notes)


def write(path: Path, campaign: Campaign | None, shown: State) -> None:
    if campaign is not None:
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
