"""For a front end that lists mutants, and folds away those that need no test."""

import numpy as np

from qcrmut_engine.arrays import Indices, Mask
from qcrmut_engine.campaign.campaign import Campaign, table_of
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.project.ranking import is_undetected, needs_a_test

__all__ = ["needs_no_test"]


def needs_no_test(campaign: Campaign | ProjectCampaign, rows: Indices) -> Mask:
    """Which of these rows are undetected, but equivalent or dismissed."""
    if isinstance(campaign, Campaign):
        return table_of(campaign).findings.needs_no_test()[rows]
    mutants = campaign.mutants(rows)
    return np.array([is_undetected(each) and not needs_a_test(each) for each in mutants], bool)
