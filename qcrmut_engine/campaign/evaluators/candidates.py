"""The tests that survivors are tried on, in the order of the reasons that they would show."""

from dataclasses import replace
from functools import lru_cache

from qcrmut_engine.campaign.evaluators.exact import ExactEvaluator
from qcrmut_engine.campaign.evaluators.kinds import evaluator_for
from qcrmut_engine.execution.states import GENERIC_LETTERS
from qcrmut_engine.seeds import generator
from qcrmut_engine.suite.candidates import (
    Limits,
    Setup,
    random_tests,
    revealing_setups,
    setups_of,
    uniform_tests,
)
from qcrmut_engine.suite.inputs import input_states
from qcrmut_engine.suite.test import Test, is_basis_input

ROOM_FOR_TESTS = 32
"""A suggestion is worked out for a suite this much larger, so it still kills beside others."""
CANDIDATE_TESTS = 300  # about as many as a hard survivor is tried on

_EVERY_INPUT_UP_TO = 8  # qubits
_MOST_BASIS_TESTS = 8192
_FEW_BASIS_TESTS = 256
_RANDOM_INPUTS = 32
_RANDOM_TESTS = 192
_PROBES = 3  # for each setup


class Candidates:
    """`reasons[n]` is what it means if test n of `evaluator` is the first to show a mutant.

    After those come the `probes`, which have generic inputs and bases. A change in the output is a
    polynomial in the angles of those, so if it is zero on them it is zero on every test.
    """

    def __init__(self, own: ExactEvaluator) -> None:
        self._circuit, self._settings, suite = own.circuit, own.settings, own.tests
        setups, wider = setups_of(suite), revealing_setups(own.circuit, Limits(), suite)
        count = 2**own.circuit.num_qubits * len(setups)
        self.try_every_input = (
            own.circuit.num_qubits <= _EVERY_INPUT_UP_TO and count <= _MOST_BASIS_TESTS
        )
        self.few_inputs = count <= _FEW_BASIS_TESTS
        self.inputs = self._basis_inputs(len(setups))
        by_reason = {
            "too-few-shots": [replace(test, expected=None, rounding=None) for test in suite],
            "missing-input": [Test(state, None, m, f) for f, m in setups for state in self.inputs],
            "unmeasured-qubit": [
                Test(state, None, measured, filling)
                for filling, measured in wider
                for state in (*_basis_inputs_of(suite, filling), *self.inputs)
            ],
            "basis-blind": [
                *(
                    t
                    for setup in (setups[0], wider[0])
                    for t in uniform_tests(own.circuit, setup, Limits())
                ),
                *random_tests(own.circuit, wider, Limits(), _RANDOM_TESTS, own.settings.seed),
            ],
        }
        reasons: dict[Test, str] = {}
        for reason, tests in by_reason.items():
            for test in tests:
                reasons.setdefault(test, reason)
        self.reasons = list(reasons.values())
        # With only gates, what no test can show has the original's unitary, and that is known.
        probes = (
            self._probes(wider)
            if own.circuit.dynamic or own.circuit.overwritten or own.noise
            else []
        )
        self.probes = range(len(reasons), len(reasons) + len(probes))
        setup = replace(own.setup, tests=(*reasons, *probes), judged_as=len(suite) + ROOM_FOR_TESTS)
        evaluator = evaluator_for(setup)
        assert isinstance(evaluator, ExactEvaluator)
        self.evaluator = evaluator

    def _basis_inputs(self, setups: int) -> list[str]:
        choice = "all" if self.try_every_input else f"random:{max(1, _RANDOM_INPUTS // setups)}"
        inputs = input_states(choice, self._circuit.num_qubits, self._settings.seed + 1)
        if prepared := self._settings.input_qubits:  # first the inputs that the user could give
            limits = Limits(prepare=prepared)
            inputs.sort(key=lambda state: not limits.allow(Test(state), self._circuit))
        return inputs

    def _probes(self, setups: list[Setup]) -> list[Test]:
        random, width = generator("probes"), self._circuit.num_qubits

        def letters() -> str:
            return "".join(random.permutation(list(GENERIC_LETTERS))[:width])

        return [Test(letters(), letters(), m, f) for f, m in setups for _ in range(_PROBES)]


def _basis_inputs_of(suite: tuple[Test, ...], filling: str | None) -> list[str]:
    return [test.input for test in suite if test.filling == filling and is_basis_input(test)]


@lru_cache(maxsize=1)
def candidates_for(own: ExactEvaluator) -> Candidates:
    return Candidates(own)
