"""The task that gives all that a test of unlisted outcomes expects of its groups of bits."""

from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.evaluators.evaluator import Evaluator
from qcrmut_engine.campaign.evaluators.wide.evaluator import WideEvaluator
from qcrmut_engine.campaign.evaluators.wide.grouped import GroupedCheck

Marginals = dict[tuple[int, ...], dict[str, float]]
"""From a group's bits of an outcome to their distribution, in which the first is rightmost."""


def find_marginals(evaluator: Evaluator, tests: Indices) -> list[Marginals]:
    assert isinstance(evaluator, WideEvaluator)
    found = []
    for number in tests.tolist():
        check = evaluator.own_check(number)
        assert isinstance(check, GroupedCheck)
        marginals: Marginals = {}
        for group, expected in zip(check.groups, check.expectations, strict=True):
            names = (f"{value:0{len(group)}b}" for value in expected.outcomes.tolist())
            marginals[tuple(group)] = dict(zip(names, expected.probabilities.tolist(), strict=True))
        found.append(marginals)
    return found
