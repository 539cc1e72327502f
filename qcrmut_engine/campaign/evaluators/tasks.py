"""The calls that a worker receives: a task, and the setup of the evaluator to do it with."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Generic, TypeVar, TypeVarTuple

from qcrmut_engine.analysis.verdicts import Verdicts
from qcrmut_engine.arrays import Indices, Mask
from qcrmut_engine.campaign.evaluators.evaluator import Evaluator, EvaluatorSetup, SuiteEvaluator
from qcrmut_engine.campaign.evaluators.kinds import evaluator_for
from qcrmut_engine.campaign.results import Baseline, Observation

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")


@dataclass(frozen=True)
class Task(Generic[T]):
    """Make one with `task`, which checks the arguments' types."""

    function: Callable[..., T]
    arguments: tuple[Any, ...]


def task(function: Callable[[Evaluator, *Arguments], T], *arguments: *Arguments) -> Task[T]:
    return Task(function, arguments)


def do_task(packed_setup: bytes, task: Task[T]) -> T:
    return task.function(_evaluator(packed_setup), *task.arguments)


@lru_cache(maxsize=2)
def _evaluator(packed_setup: bytes) -> Evaluator:
    return evaluator_for(EvaluatorSetup(*pickle.loads(packed_setup)))


def find_baselines(evaluator: Evaluator, tests: Indices, shown: int) -> list[Baseline]:
    return evaluator.baselines(tests, shown)


def find_verdicts(evaluator: Evaluator, indices: Indices, so_far: Verdicts) -> Verdicts:
    return evaluator.verdicts(indices, so_far)


def find_kills(evaluator: Evaluator, indices: Indices) -> Mask:
    return evaluator.kills(indices)


def find_sure_kills(evaluator: Evaluator, indices: Indices) -> Mask:
    assert isinstance(evaluator, SuiteEvaluator)
    return evaluator.sure_kills(indices)


def observe(evaluator: Evaluator, indices: Indices, test: int) -> list[Observation]:
    return evaluator.observe(indices, test)
