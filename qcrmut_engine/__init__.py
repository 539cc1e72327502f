"""Mutation testing of quantum circuits. What this module exports is the public API.

A name is imported when it is first used, so that each process loads only the part that it needs.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from qcrmut_engine.importing import import_qiskit

if TYPE_CHECKING:
    from qcrmut_engine.analysis.reasons import Explanation
    from qcrmut_engine.analysis.scores import Estimate
    from qcrmut_engine.campaign.campaign import Campaign, run
    from qcrmut_engine.campaign.findings import Group
    from qcrmut_engine.campaign.plan import Plan, plan
    from qcrmut_engine.campaign.results import Baseline, Mutant, Observation, Summary, Tally
    from qcrmut_engine.campaign.selection import Selection
    from qcrmut_engine.campaign.settings import Settings
    from qcrmut_engine.circuits.circuit import Circuit
    from qcrmut_engine.circuits.instruction import Instruction
    from qcrmut_engine.circuits.placeholder_gate import placeholder
    from qcrmut_engine.circuits.placeholders import Lock
    from qcrmut_engine.errors import (
        BaselineError,
        Cancelled,
        ChoiceNeeded,
        InputError,
        ParametersNeeded,
        QCRMutError,
    )
    from qcrmut_engine.framework import Experiment, Framework, mutants_in
    from qcrmut_engine.improving.matrix import KillMatrix, kill_matrix
    from qcrmut_engine.improving.strengthening import Strengthened, strengthen
    from qcrmut_engine.loading import load, load_fillings
    from qcrmut_engine.loading.examples import examples
    from qcrmut_engine.mutation.mutation import Mutation
    from qcrmut_engine.project.campaign import ProjectCampaign
    from qcrmut_engine.project.saving import open_project, save_project
    from qcrmut_engine.project.settings import ProjectSettings
    from qcrmut_engine.reports.csv_files import write_csv, write_operator_csv
    from qcrmut_engine.reports.html import write_html
    from qcrmut_engine.reports.mutant_files import export_mutants
    from qcrmut_engine.reports.pytest_file import write_pytest
    from qcrmut_engine.storage.saving import open_campaign, save_campaign
    from qcrmut_engine.studies.study import Study, study
    from qcrmut_engine.suite.candidates import Limits
    from qcrmut_engine.suite.file import load_suite, save_suite
    from qcrmut_engine.suite.specification import load_specification
    from qcrmut_engine.suite.test import Test
    from qcrmut_engine.workers.local import Workers

__all__ = [
    "Baseline",
    "BaselineError",
    "Campaign",
    "Cancelled",
    "ChoiceNeeded",
    "Circuit",
    "Estimate",
    "Experiment",
    "Explanation",
    "Framework",
    "Group",
    "InputError",
    "Instruction",
    "KillMatrix",
    "Limits",
    "Lock",
    "Mutant",
    "Mutation",
    "Observation",
    "ParametersNeeded",
    "Plan",
    "ProjectCampaign",
    "ProjectSettings",
    "QCRMutError",
    "Selection",
    "Settings",
    "Strengthened",
    "Study",
    "Summary",
    "Tally",
    "Test",
    "Workers",
    "examples",
    "export_mutants",
    "kill_matrix",
    "load",
    "load_fillings",
    "load_specification",
    "load_suite",
    "mutants_in",
    "open_campaign",
    "open_project",
    "placeholder",
    "plan",
    "run",
    "save_campaign",
    "save_project",
    "save_suite",
    "strengthen",
    "study",
    "write_csv",
    "write_html",
    "write_operator_csv",
    "write_pytest",
]

_NAMES_IN = {
    "analysis.reasons": ("Explanation",),
    "analysis.scores": ("Estimate",),
    "campaign.campaign": ("Campaign", "run"),
    "campaign.findings": ("Group",),
    "campaign.plan": ("Plan", "plan"),
    "campaign.results": ("Baseline", "Mutant", "Observation", "Summary", "Tally"),
    "campaign.selection": ("Selection",),
    "campaign.settings": ("Settings",),
    "circuits.circuit": ("Circuit",),
    "circuits.instruction": ("Instruction",),
    "circuits.placeholder_gate": ("placeholder",),
    "circuits.placeholders": ("Lock",),
    "errors": (
        "BaselineError",
        "Cancelled",
        "ChoiceNeeded",
        "InputError",
        "ParametersNeeded",
        "QCRMutError",
    ),
    "framework": ("Experiment", "Framework", "mutants_in"),
    "improving.matrix": ("KillMatrix", "kill_matrix"),
    "improving.strengthening": ("Strengthened", "strengthen"),
    "loading": ("load", "load_fillings"),
    "loading.examples": ("examples",),
    "mutation.mutation": ("Mutation",),
    "project.campaign": ("ProjectCampaign",),
    "project.saving": ("open_project", "save_project"),
    "project.settings": ("ProjectSettings",),
    "reports.csv_files": ("write_csv", "write_operator_csv"),
    "reports.html": ("write_html",),
    "reports.mutant_files": ("export_mutants",),
    "reports.pytest_file": ("write_pytest",),
    "storage.saving": ("open_campaign", "save_campaign"),
    "studies.study": ("Study", "study"),
    "suite.candidates": ("Limits",),
    "suite.file": ("load_suite", "save_suite"),
    "suite.specification": ("load_specification",),
    "suite.test": ("Test",),
    "workers.local": ("Workers",),
}
_MODULE_OF = {name: module for module, names in _NAMES_IN.items() for name in names}

if not TYPE_CHECKING:  # or a misspelt name would pass a type check

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        import_qiskit()
        module = importlib.import_module(f"{__name__}.{_MODULE_OF[name]}")
        globals()[name] = getattr(module, name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
