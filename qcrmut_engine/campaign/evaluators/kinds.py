"""Making the evaluator that goes with an executor's kind of output."""

from qcrmut_engine.campaign.evaluators.evaluator import Evaluator, EvaluatorSetup
from qcrmut_engine.campaign.evaluators.exact import ExactEvaluator
from qcrmut_engine.campaign.evaluators.real_shots import RealShotEvaluator
from qcrmut_engine.campaign.evaluators.two_sample import TwoSampleEvaluator
from qcrmut_engine.campaign.evaluators.user_tests import PytestEvaluator
from qcrmut_engine.campaign.evaluators.wide.evaluator import WideEvaluator
from qcrmut_engine.execution.exact import ExactExecutor
from qcrmut_engine.execution.shots import ShotExecutor
from qcrmut_engine.execution.table import exact_executor
from qcrmut_engine.execution.tensors.executor import MpsExecutor
from qcrmut_engine.execution.user_tests import PytestExecutor


def evaluator_for(setup: EvaluatorSetup) -> Evaluator:
    executor = setup.forecast.executor(setup.forecast.workload)
    if isinstance(executor, ExactExecutor):
        return ExactEvaluator(setup, executor)
    if isinstance(executor, MpsExecutor):
        return WideEvaluator(setup, executor)
    if isinstance(executor, ShotExecutor):
        if exact := exact_executor(setup.forecast.workload):
            return RealShotEvaluator(setup, exact(setup.forecast.workload), executor)
        return TwoSampleEvaluator(setup, executor)
    assert isinstance(executor, PytestExecutor)
    return PytestEvaluator(setup, executor)
