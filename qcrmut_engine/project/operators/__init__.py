"""The patches of a source file."""

from qcrmut_engine.project.operators.facts import merged_facts
from qcrmut_engine.project.operators.table import patches_of

__all__ = ["merged_facts", "patches_of"]
