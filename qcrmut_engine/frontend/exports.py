"""What can be copied or written, beyond the public exports."""

from qcrmut_engine.files import file_stem
from qcrmut_engine.reports.command import command_line
from qcrmut_engine.reports.csv_files import write_matrix_csv
from qcrmut_engine.reports.diff_figure import save_diff
from qcrmut_engine.reports.studies import write_study_csv, write_study_json
from qcrmut_engine.reports.text_diff import text_diff
from qcrmut_engine.writing.languages import circuit_code, save_circuit

__all__ = [
    "circuit_code",
    "command_line",
    "file_stem",
    "save_circuit",
    "save_diff",
    "text_diff",
    "write_matrix_csv",
    "write_study_csv",
    "write_study_json",
]
