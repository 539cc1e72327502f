"""Charts and tables to show."""

from qcrmut_engine.reports.charts import Chart
from qcrmut_engine.reports.matrix_details import MatrixDetails
from qcrmut_engine.reports.plots import outcome_chart, score_chart
from qcrmut_engine.reports.studies import StudyTable, study_chart, study_tables

__all__ = [
    "Chart",
    "MatrixDetails",
    "StudyTable",
    "outcome_chart",
    "score_chart",
    "study_chart",
    "study_tables",
]
