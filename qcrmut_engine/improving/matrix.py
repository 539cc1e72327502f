"""The kill matrix: every mutant under every test."""

import threading
from dataclasses import dataclass, replace

import numpy as np

from qcrmut_engine.analysis.cover import small_cover
from qcrmut_engine.analysis.verdicts import KILLED, TIMEOUT
from qcrmut_engine.arrays import Mask
from qcrmut_engine.campaign.campaign import Campaign, setup_of, table_of
from qcrmut_engine.campaign.dispatch import Progress, dispatching
from qcrmut_engine.campaign.kills import kills_of
from qcrmut_engine.errors import InputError
from qcrmut_engine.suite.test import Test
from qcrmut_engine.workers.local import Workers

_MOST_CELLS = 500_000_000


@dataclass(frozen=True, eq=False)
class KillMatrix:
    """`kills[row, test]` says whether the test kills the campaign's mutant."""

    campaign: Campaign
    kills: Mask

    def idle_tests(self) -> list[int]:
        """The numbers of the tests that kill nothing."""
        return np.flatnonzero(~self.kills.any(axis=0)).tolist()

    def minimised(self) -> tuple[Test, ...]:
        """A small part of the suite that kills every mutant that the whole does."""
        if self.campaign.settings.test_file:
            raise InputError("A pytest file cannot be cut down from here. Remove its idle tests.")
        return tuple(self.campaign.tests[test] for test in sorted(small_cover(self.kills)) or [0])


def kill_matrix(
    campaign: Campaign,
    *,
    workers: Workers | None = None,
    cancel: threading.Event | None = None,
    progress: Progress | None = None,
) -> KillMatrix:
    """Run the killed mutants of a campaign again, with no stop at the first kill.

    One that timed out is run only up to the first test that it fails or hangs on.
    """
    if len(campaign.baselines) < max(len(campaign.tests), 1):
        raise InputError(
            "The campaign has not run yet, so it has no kill matrix. Run or resume it."
        )
    if (cells := len(campaign) * len(campaign.baselines)) > _MOST_CELLS:
        raise InputError(
            f"The kill matrix would have {cells:,} cells, and the limit is {_MOST_CELLS:,}. "
            "Use fewer mutants or fewer tests."
        )
    table, setup = table_of(campaign), setup_of(campaign)
    verdicts, indices = table.verdicts, table.sample.indices
    kills = np.zeros((len(campaign), len(campaign.baselines)), bool)
    killed = np.flatnonzero(verdicts["status"] == KILLED)
    killed = killed[np.argsort(table.records["position"][killed], kind="stable")]
    with dispatching(setup, workers, cancel) as dispatcher:
        kills[killed] = kills_of(dispatcher, indices[killed], progress, campaign.baselines)
        hung = np.flatnonzero(verdicts["status"] == TIMEOUT)
        for number, test in enumerate(campaign.tests):
            if not len(hung):
                break
            alone = dispatcher.on(replace(setup, tests=(test,), judged_as=len(campaign.tests)))
            baseline = campaign.baselines[number]
            kills[hung, number] = kills_of(alone, indices[hung], None, [baseline])[:, 0]
            hung = hung[~kills[hung, number]]
    kills[killed, verdicts["test"][killed]] = True  # known even if the mutant failed to run now
    return KillMatrix(campaign, kills)
