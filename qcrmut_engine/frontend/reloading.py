"""For a front end that follows a file as it is edited, and runs it again."""

from qcrmut_engine.campaign.campaign import take_same_circuit
from qcrmut_engine.campaign.changes import Changes, changes_between
from qcrmut_engine.campaign.dismissals import Dismissal, apply_dismissals, carried, dismissals_of
from qcrmut_engine.circuits.sameness import is_same_as_loaded
from qcrmut_engine.loading.digests import changed_files
from qcrmut_engine.project.baseline import FAILING
from qcrmut_engine.project.campaign import changed_tests, files_of_tests
from qcrmut_engine.project.changes import lost_dismissals, project_changes_between

__all__ = [
    "FAILING",
    "Changes",
    "Dismissal",
    "apply_dismissals",
    "carried",
    "changed_files",
    "changed_tests",
    "changes_between",
    "dismissals_of",
    "files_of_tests",
    "is_same_as_loaded",
    "lost_dismissals",
    "project_changes_between",
    "take_same_circuit",
]
