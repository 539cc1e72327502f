"""A worker's task: explain survivors by trying ever richer tests on them."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from qcrmut_engine.analysis.expectation import MOST_SHOTS, Expectation
from qcrmut_engine.analysis.judges import differs, shots_to_see
from qcrmut_engine.analysis.reasons import Explanation
from qcrmut_engine.arrays import Floats, Indices, Mask, groups
from qcrmut_engine.campaign.evaluators.evaluator import Evaluator
from qcrmut_engine.campaign.evaluators.exact import ExactBatch, ExactEvaluator
from qcrmut_engine.campaign.evaluators.kinds import evaluator_for
from qcrmut_engine.suite.candidates import (
    Limits,
    random_tests,
    setups_of,
    uniform_tests,
    widest_measure,
)
from qcrmut_engine.suite.inputs import build_suite
from qcrmut_engine.suite.test import Test

ROOM_FOR_TESTS = 32
"""A suggestion is confirmed as in a suite this much larger, so it still kills beside others."""

CANDIDATE_TESTS = 300  # about as many as a hard survivor is tried on
_EVERY_INPUT_UP_TO = 8  # qubits
_MOST_BASIS_TESTS = 8192
_FEW_BASIS_TESTS = 256
_RANDOM_INPUTS = 32
_RANDOM_TESTS = 192


class _CandidateTests:
    """The tests to try, in the order of the reasons that they would show."""

    def __init__(self, own: ExactEvaluator) -> None:
        circuit, settings, suite = own.circuit, own.settings, own.tests
        setups, everything = setups_of(suite), widest_measure(circuit, Limits(), suite)
        wider = list(dict.fromkeys((filling, everything) for filling, _ in setups))
        count = 2**circuit.num_qubits * len(setups)
        self.complete = circuit.num_qubits <= _EVERY_INPUT_UP_TO and count <= _MOST_BASIS_TESTS
        self.short = count <= _FEW_BASIS_TESTS
        choice = "all" if self.complete else f"random:{max(1, _RANDOM_INPUTS // len(setups))}"
        plain = replace(circuit, own_fillings={}, locks=())
        inputs = [test.input for test in build_suite(plain, settings.seed + 1, choice, None, None)]
        if prepared := settings.input_qubits:  # first the inputs that the user could give
            inputs.sort(key=lambda state: not Limits(prepare=prepared).allow(Test(state), circuit))
        by_reason = {
            "too-few-shots": [replace(test, expected=None) for test in suite],
            "missing-input": [Test(state, None, m, f) for f, m in setups for state in inputs],
            "unmeasured-qubit": [
                Test(state, None, m, f)
                for f, m in wider
                for state in dict.fromkeys(
                    [
                        *(t.input for t in suite if t.filling == f and not t.input.strip("01")),
                        *inputs,
                    ]
                )
            ],
            "phase-blind": [
                *(
                    t
                    for setup in (setups[0], wider[0])
                    for t in uniform_tests(circuit, setup, Limits())
                ),
                *random_tests(circuit, wider, Limits(), _RANDOM_TESTS, settings.seed),
            ],
        }
        reasons: dict[Test, str] = {}
        for reason, tests in by_reason.items():
            for test in tests:
                reasons.setdefault(test, reason)
        self.reasons = list(reasons.values())
        judged_as = len(suite) + ROOM_FOR_TESTS
        trying = evaluator_for(replace(own.setup, tests=tuple(reasons), judged_as=judged_as))
        assert isinstance(trying, ExactEvaluator)
        self.evaluator = trying
        self.tried = (
            f"the circuit is too wide to try every basis input, and {len(inputs)} more did "
            "not show it"
        )


@lru_cache(maxsize=1)
def _candidates(own: ExactEvaluator) -> _CandidateTests:
    return _CandidateTests(own)


def explain_survivors(own: Evaluator, indices: Indices, drawn: Mask) -> list[Explanation]:
    """For survivors that are not equivalent. Only those `drawn` can differ under the suite."""
    assert isinstance(own, ExactEvaluator)
    candidates = _candidates(own)
    evaluator, mutants = candidates.evaluator, ExactBatch(candidates.evaluator, indices)
    # A proof spares the basis tests. Where they are few, running them is quicker than proving.
    proved = np.zeros(len(indices), bool) if candidates.short else _proved_phase_blind(mutants)
    found: dict[int, Explanation] = {}
    unkilled = np.ones(len(indices), bool)
    for number, reason in enumerate(candidates.reasons):
        may_show = drawn if reason == "too-few-shots" else ~proved | (reason == "phase-blind")
        rows = np.flatnonzero(unkilled & may_show)
        if not len(rows) or not len(rows := mutants.may_differ(rows, number)):
            continue
        outputs = mutants.outputs.probabilities(rows, number)
        shows = differs(outputs, evaluator.original(number))
        rows, outputs = rows[shows], outputs[shows]
        for row, test, shots in _killers(mutants, rows, outputs, number, reason == "too-few-shots"):
            if (first := found.get(row)) is None:
                first = Explanation(reason, shots=shots if reason == "too-few-shots" else None)
            elif first.reason == reason == "too-few-shots":
                first = replace(first, shots=min(shots, first.shots or shots))
            found[row] = replace(first, test=test) if test else first
            unkilled[row] = test is None
    undecided = Explanation("unknown", tried=candidates.tried)
    explanations = []
    for row in range(len(indices)):
        explanation = found.get(row, Explanation("phase-blind"))
        if explanation.reason == "phase-blind" and not (candidates.complete or proved[row]):
            explanation = replace(undecided, test=explanation.test)
        explanations.append(explanation)
    return explanations


def _proved_phase_blind(mutants: ExactBatch) -> Mask:
    everywhere = tuple(range(mutants.evaluator.circuit.num_qubits))
    fillings = dict.fromkeys(test.filling for test in mutants.evaluator.tests)
    rows = range(len(mutants.records))
    return np.array(
        [all(mutants.unseen(row, f, everywhere, True) for f in fillings) for row in rows]
    )


def _killers(
    mutants: ExactBatch, rows: Indices, outputs: Floats, number: int, in_suite: bool
) -> list[tuple[int, Test | None, int]]:
    """For each row, which differs: the test with the shots that kill it, if any do, and those."""
    evaluator = mutants.evaluator
    test, expectation = evaluator.tests[number], evaluator.original(number)
    failed = np.zeros(len(rows), bool)
    if len(rows) and not in_suite:
        failed, _ = evaluator.judged(outputs, mutants.keys[rows], number)
    killers: list[tuple[int, Test | None, int]] = [
        (row, test, expectation.shots) for row in rows[failed].tolist()
    ]
    rows, outputs = rows[~failed], outputs[~failed]
    if not len(rows):
        return killers
    for shots, chosen in groups(shots_to_see(outputs, expectation, evaluator.judge.threshold)):
        while len(chosen) and shots <= MOST_SHOTS:
            longer = replace(test, shots=shots)
            keys = evaluator.keys(mutants.keys[rows[chosen]], longer)
            failed, _ = evaluator.judge(
                outputs[chosen], Expectation(expectation.dense(), shots), keys
            )
            killers += ((row, longer, shots) for row in rows[chosen[failed]].tolist())
            chosen, shots = chosen[~failed], shots * 2
        killers += ((row, None, shots) for row in rows[chosen].tolist())
    return killers
