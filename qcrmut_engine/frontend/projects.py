"""For a front end that opens projects, and shows marks on a campaign's source."""

from qcrmut_engine.loading.examples import example_project
from qcrmut_engine.project.comparing import changed_parts
from qcrmut_engine.project.config import configured
from qcrmut_engine.project.interpreter import find_python
from qcrmut_engine.project.patch import PROJECT_OPERATORS, Patch, SourceFile
from qcrmut_engine.project.results import (
    PROJECT_REASONS,
    PROJECT_STATUSES,
    ProjectExplanation,
    ProjectMutant,
    ProjectSummary,
    ProjectTally,
)
from qcrmut_engine.project.saving import detach_project, is_project_file
from qcrmut_engine.reports.command import project_command_line
from qcrmut_engine.reports.marked_source import LineMark, MarkedSource, marked_sources
from qcrmut_engine.reports.source_diff import source_diff

__all__ = [
    "PROJECT_OPERATORS",
    "PROJECT_REASONS",
    "PROJECT_STATUSES",
    "LineMark",
    "MarkedSource",
    "Patch",
    "ProjectExplanation",
    "ProjectMutant",
    "ProjectSummary",
    "ProjectTally",
    "SourceFile",
    "changed_parts",
    "configured",
    "detach_project",
    "example_project",
    "find_python",
    "is_project_file",
    "marked_sources",
    "project_command_line",
    "source_diff",
]
