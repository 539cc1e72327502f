"""The call that a worker receives: a task, and the terms of the trial to do it on."""

import pickle
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from qcrmut_engine.campaign.settings import needs_shots
from qcrmut_engine.campaign.trials.exact import ExactTrial
from qcrmut_engine.campaign.trials.sampled import SampledTrial
from qcrmut_engine.campaign.trials.trial import Terms, Trial
from qcrmut_engine.campaign.trials.user_tests import UserTestsTrial

Task = str | Callable[..., Any]
"""The name of a method of `Trial`, or a function that takes one first."""


def on_trial(packed: bytes, task: Task, *arguments: Any) -> Any:
    trial = _unpack(packed)
    return getattr(trial, task)(*arguments) if isinstance(task, str) else task(trial, *arguments)


@lru_cache(maxsize=2)
def _unpack(packed: bytes) -> Trial:
    terms = Terms(*pickle.loads(packed))
    if terms.settings.test_file:
        return UserTestsTrial(terms)
    return (SampledTrial if needs_shots(terms.circuit, terms.settings) else ExactTrial)(terms)
