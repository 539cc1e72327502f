"""Editing tests, fitting them to a circuit, and recording what it gives."""

from qcrmut_engine.analysis.recorded import describe_recording
from qcrmut_engine.campaign.campaign import take_notes
from qcrmut_engine.campaign.guarding import Change, CircuitChanged, accepted, find_changes, recorded
from qcrmut_engine.improving.strengthening import record_tests
from qcrmut_engine.suite.fitting import fits, fitted, misfit
from qcrmut_engine.suite.test import not_among
from qcrmut_engine.suite.typed_outcomes import format_outcomes, parse_outcomes

__all__ = [
    "Change",
    "CircuitChanged",
    "accepted",
    "describe_recording",
    "find_changes",
    "fits",
    "fitted",
    "format_outcomes",
    "misfit",
    "not_among",
    "parse_outcomes",
    "record_tests",
    "recorded",
    "take_notes",
]
