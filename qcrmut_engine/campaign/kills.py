"""Running mutants under every test, with no stop at the first kill."""

from collections.abc import Callable, Sequence

import numpy as np

from qcrmut_engine.arrays import Indices, Mask
from qcrmut_engine.campaign.dispatch import Dispatcher, Progress
from qcrmut_engine.campaign.evaluators.evaluator import Evaluator
from qcrmut_engine.campaign.evaluators.tasks import find_kills, task
from qcrmut_engine.campaign.results import Baseline
from qcrmut_engine.workers.batches import Failure


def kills_of(
    dispatcher: Dispatcher,
    indices: Indices,
    progress: Progress | None,
    baselines: Sequence[Baseline] = (),
    find: Callable[[Evaluator, Indices], Mask] = find_kills,
) -> Mask:
    """For these mutants of the space, under the tests of the dispatcher."""
    kills = np.zeros((len(indices), len(baselines or dispatcher.setup.suite)), bool)
    policy = dispatcher.policy(len(indices), baselines, thoroughness=len(dispatcher.setup.suite))
    dispatcher.pool.warm(policy.jobs, dispatcher.cancel)
    done = 0
    all_rows = np.arange(len(indices))
    with dispatcher.batches(all_rows, lambda rows: task(find, indices[rows]), policy) as runs:
        for rows, result in runs:
            if isinstance(result, Failure):  # a hang can be put down to a test only if it is alone
                kills[rows] = result.timed_out and dispatcher.may_hang and kills.shape[1] == 1
            else:
                kills[rows] = result
            done += len(rows)
            if progress:
                progress(done, len(indices))
    return kills
