"""Judging counts against an expectation that is itself a sample."""

from collections.abc import Mapping

import numpy as np
import scipy

from qcrmut_engine.analysis.expectation import FEWEST_COUNTS, merge_rare

OutcomeCounts = Mapping[int, int]


def two_sample_p_value(observed: OutcomeCounts, reference: OutcomeCounts) -> float:
    """The chi-square test of homogeneity. An outcome that the reference lacks is only unseen."""
    outcomes = sorted({*observed, *reference})
    table = np.array(
        [[sample.get(outcome, 0) for outcome in outcomes] for sample in (observed, reference)]
    )
    # Bins go by the pooled counts alone, which say nothing of which sample is which.
    smaller = table.sum(axis=0) * table.sum(axis=1).min() / table.sum()
    bins = merge_rare(smaller, np.flatnonzero(smaller < FEWEST_COUNTS))
    cells = np.array([np.bincount(bins, row) for row in table])
    if cells.shape[1] == 1:
        return 1.0
    expected = np.outer(cells.sum(axis=1), cells.sum(axis=0)) / cells.sum()
    statistic = ((cells - expected) ** 2 / expected).sum()
    return float(scipy.special.chdtrc(cells.shape[1] - 1, statistic))
