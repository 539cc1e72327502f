"""The tables that a front end makes its controls from."""

from qcrmut_engine.execution.table import EXECUTOR_CHOICES
from qcrmut_engine.mutation.operators import OPERATORS

__all__ = ["EXECUTOR_CHOICES", "OPERATORS"]
