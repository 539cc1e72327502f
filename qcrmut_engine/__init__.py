"""Mutation testing of quantum circuits. What this module exports is the public API."""

from qcrmut_engine.analysis.reasons import Explanation
from qcrmut_engine.analysis.scores import Estimate
from qcrmut_engine.campaign.campaign import Campaign, baseline, run
from qcrmut_engine.campaign.matrix import KillMatrix, kill_matrix
from qcrmut_engine.campaign.plan import Plan, plan
from qcrmut_engine.campaign.results import Baseline, Mutant, Observation, Summary, Tally
from qcrmut_engine.campaign.saving import open_campaign, save_campaign, save_draft
from qcrmut_engine.campaign.selection import Selection
from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.campaign.strengthening import Strengthened, strengthen
from qcrmut_engine.campaign.study import Study, study
from qcrmut_engine.campaign.survivors import Group
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.examples import examples
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.loading import load, load_fillings
from qcrmut_engine.circuits.notation import (
    format_angle,
    format_numbers,
    parse_angle,
    parse_numbers,
    parse_seed,
    plural,
)
from qcrmut_engine.circuits.placeholders import Lock, placeholder
from qcrmut_engine.circuits.refit import carry_locks
from qcrmut_engine.errors import (
    BaselineError,
    Cancelled,
    ChoiceNeeded,
    InputError,
    ParametersNeeded,
    QCRMutError,
)
from qcrmut_engine.execution.workers import Workers
from qcrmut_engine.framework import Experiment, Framework, mutants_in
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.reports.charts import Chart
from qcrmut_engine.reports.command import command_line
from qcrmut_engine.reports.diff_figure import save_diff
from qcrmut_engine.reports.html import write_html
from qcrmut_engine.reports.mutant_files import export_mutants
from qcrmut_engine.reports.mutant_text import circuit_code, save_circuit, text_diff
from qcrmut_engine.reports.plots import matrix_chart, outcome_chart, score_chart
from qcrmut_engine.reports.pytest_file import write_pytest
from qcrmut_engine.reports.studies import (
    StudyTable,
    study_chart,
    study_tables,
    write_study_csv,
    write_study_json,
)
from qcrmut_engine.reports.table import write_csv, write_matrix_csv, write_operator_csv
from qcrmut_engine.reports.words import (
    describe_matrix,
    describe_score,
    describe_strengthening,
    format_duration,
    format_percent,
)
from qcrmut_engine.suite.candidates import Limits
from qcrmut_engine.suite.file import load_suite, save_suite
from qcrmut_engine.suite.specification import load_specification
from qcrmut_engine.suite.test import Test

__all__ = [
    "Baseline",
    "BaselineError",
    "Campaign",
    "Cancelled",
    "Chart",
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
    "QCRMutError",
    "Selection",
    "Settings",
    "Strengthened",
    "Study",
    "StudyTable",
    "Summary",
    "Tally",
    "Test",
    "Workers",
    "baseline",
    "carry_locks",
    "circuit_code",
    "command_line",
    "describe_matrix",
    "describe_score",
    "describe_strengthening",
    "examples",
    "export_mutants",
    "format_angle",
    "format_duration",
    "format_numbers",
    "format_percent",
    "kill_matrix",
    "load",
    "load_fillings",
    "load_specification",
    "load_suite",
    "matrix_chart",
    "mutants_in",
    "open_campaign",
    "outcome_chart",
    "parse_angle",
    "parse_numbers",
    "parse_seed",
    "placeholder",
    "plan",
    "plural",
    "run",
    "save_campaign",
    "save_circuit",
    "save_diff",
    "save_draft",
    "save_suite",
    "score_chart",
    "strengthen",
    "study",
    "study_chart",
    "study_tables",
    "text_diff",
    "write_csv",
    "write_html",
    "write_matrix_csv",
    "write_operator_csv",
    "write_pytest",
    "write_study_csv",
    "write_study_json",
]
