"""For a front end that shows how long a campaign would take, and limits that time."""

from qcrmut_engine.campaign.deadline import Deadline
from qcrmut_engine.campaign.notices import OFFERED_SECONDS, TIME_OFFER
from qcrmut_engine.campaign.plan import expecting, is_quick_to_plan
from qcrmut_engine.campaign.timing import is_worth_measuring, measured_plan
from qcrmut_engine.circuits.notation import parse_duration
from qcrmut_engine.reports.whole_space import whole_space_seconds

__all__ = [
    "OFFERED_SECONDS",
    "TIME_OFFER",
    "Deadline",
    "expecting",
    "is_quick_to_plan",
    "is_worth_measuring",
    "measured_plan",
    "parse_duration",
    "whole_space_seconds",
]
