"""Getting the explanations of a campaign's survivors."""

from collections.abc import Generator

import numpy as np

from qcrmut_engine.analysis.reasons import Explanation
from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.dispatch import Dispatcher
from qcrmut_engine.campaign.evaluators.candidates import CANDIDATE_TESTS
from qcrmut_engine.campaign.evaluators.evaluator import EvaluatorSetup
from qcrmut_engine.campaign.evaluators.explaining import explain_survivors
from qcrmut_engine.campaign.evaluators.tasks import task
from qcrmut_engine.campaign.table import MutantTable
from qcrmut_engine.workers.batches import Failure


def beyond_trying(setup: EvaluatorSetup) -> Explanation | None:
    """What is said of every inequivalent survivor, if no other tests can be tried on them."""
    if setup.forecast.exact:
        return None
    what = "the circuit is too large to follow exactly"
    what = "the tests are code" if setup.settings.test_file else what
    tried = f"it is not the original's operation, and as {what} nothing more was tried"
    return Explanation("unknown", tried=tried)


def explained(
    dispatcher: Dispatcher, table: MutantTable, rows: Indices
) -> Generator[tuple[Indices, list[Explanation]], None, None]:
    """Batches of these survivors, with their explanations."""
    rows = rows[np.argsort(table.records["position"][rows], kind="stable")]
    indices, drawn = table.sample.indices, ~np.isnan(table.verdicts["p_value"])
    suites_worth = CANDIDATE_TESTS // len(dispatcher.setup.suite) + 2
    policy = dispatcher.policy(len(rows), thoroughness=suites_worth)
    dispatcher.pool.warm(policy.jobs, dispatcher.cancel)
    with dispatcher.batches(
        rows, lambda batch: task(explain_survivors, indices[batch], drawn[batch]), policy
    ) as batches:
        for batch, result in batches:
            if isinstance(result, Failure):
                tried = f"trying other tests failed ({result.message})"
                result = [Explanation("unknown", tried=tried)]
            yield batch, result
