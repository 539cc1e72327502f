"""Expectations that the user gave, and the original's failure to meet one."""

import numpy as np

from qcrmut_engine.analysis.expectation import Expectation, rounded_for_drawing
from qcrmut_engine.arrays import Floats
from qcrmut_engine.errors import BaselineError
from qcrmut_engine.suite.test import Test


def specified_expectation(test: Test, shots: int | None) -> Expectation:
    assert test.expected is not None
    given = np.zeros(1 << len(next(iter(test.expected))))
    given[[int(outcome, 2) for outcome in test.expected]] = list(test.expected.values())
    return Expectation(given / given.sum(), test.shots or shots)


def baseline_failure(
    number: int, test: Test, actual: Floats, expectation: Expectation
) -> BaselineError:
    expected = expectation.dense()
    worst = int(rounded_for_drawing(np.abs(actual - expected)).argmax())
    return BaselineError(
        f"The original circuit fails test {number + 1} ({test.name}): outcome "
        f"{worst:0{expectation.bits}b} has probability {round(actual[worst], 10):g}, and the test "
        f"expects {round(expected[worst], 10):.10g}. Check the expected distribution, the input "
        "qubits and the measured qubits."
    )
