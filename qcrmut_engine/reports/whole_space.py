"""Whether the whole space is so quick to run that it is worth offering in place of a sample."""

from dataclasses import replace

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.plan import is_quick_to_plan, plan
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.reports.counts import space_of
from qcrmut_engine.reports.headline import AnySummary

_FEW_SECONDS = 10


def whole_space_seconds(campaign: Campaign | ProjectCampaign, summary: AnySummary) -> float | None:
    """What the verdicts of all mutants would take, if only a sample is drawn and that is little."""
    possible, judged = space_of(summary)["total"], len(campaign) - summary.pending
    if len(campaign) >= possible or summary.estimate is None:
        return None
    seconds = summary.seconds * possible / judged
    if isinstance(campaign, Campaign):
        # Where the plan knows the cost it is the better guide: a small sample is mostly start-up.
        whole = replace(campaign.settings, exhaustive=True, mutants=None, precision=None, time=None)
        if is_quick_to_plan(campaign.circuit, whole) and not whole.test_file:
            planned = plan(campaign.circuit, whole)
            if planned.refusal:
                return None
            seconds = planned.expected_seconds
    return seconds if seconds <= _FEW_SECONDS else None
