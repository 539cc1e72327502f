"""Results and numbers in plain words."""

from qcrmut_engine.circuits.headings import angles_text, count_gates, headings
from qcrmut_engine.circuits.notation import format_angle, format_numbers, plural
from qcrmut_engine.mutation.mutation import describe_gap, describe_position
from qcrmut_engine.reports.headline import describe_added_tests, format_percent, headline_of
from qcrmut_engine.reports.outcome_words import describe_expected, describe_group
from qcrmut_engine.reports.shortening import shorten_within
from qcrmut_engine.reports.wording import (
    describe_matrix,
    describe_strengthening,
    format_duration,
)
from qcrmut_engine.suite.wording import describe_test, format_state, shorten

__all__ = [
    "angles_text",
    "count_gates",
    "describe_added_tests",
    "describe_expected",
    "describe_gap",
    "describe_group",
    "describe_matrix",
    "describe_position",
    "describe_strengthening",
    "describe_test",
    "format_angle",
    "format_duration",
    "format_numbers",
    "format_percent",
    "format_state",
    "headings",
    "headline_of",
    "plural",
    "shorten",
    "shorten_within",
]
