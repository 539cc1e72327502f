"""What the window needs beyond the public API: wording, parsing, charts and the like.

It is kept apart so that the public API stays small. It carries no promise.
"""

from qcrmut_engine.campaign.campaign import baseline
from qcrmut_engine.campaign.saving import save_draft
from qcrmut_engine.circuits.notation import (
    format_angle,
    format_numbers,
    parse_angle,
    parse_numbers,
    parse_seed,
    plural,
)
from qcrmut_engine.circuits.refit import carry_locks
from qcrmut_engine.reports.charts import Chart
from qcrmut_engine.reports.command import command_line
from qcrmut_engine.reports.diff_figure import save_diff
from qcrmut_engine.reports.mutant_text import circuit_code, save_circuit, text_diff
from qcrmut_engine.reports.plots import matrix_chart, outcome_chart, score_chart
from qcrmut_engine.reports.studies import (
    StudyTable,
    study_chart,
    study_tables,
    write_study_csv,
    write_study_json,
)
from qcrmut_engine.reports.table import write_matrix_csv
from qcrmut_engine.reports.words import (
    describe_matrix,
    describe_score,
    describe_strengthening,
    format_duration,
    format_percent,
)

__all__ = [
    "Chart",
    "StudyTable",
    "baseline",
    "carry_locks",
    "circuit_code",
    "command_line",
    "describe_matrix",
    "describe_score",
    "describe_strengthening",
    "format_angle",
    "format_duration",
    "format_numbers",
    "format_percent",
    "matrix_chart",
    "outcome_chart",
    "parse_angle",
    "parse_numbers",
    "parse_seed",
    "plural",
    "save_circuit",
    "save_diff",
    "save_draft",
    "score_chart",
    "study_chart",
    "study_tables",
    "text_diff",
    "write_matrix_csv",
    "write_study_csv",
    "write_study_json",
]
