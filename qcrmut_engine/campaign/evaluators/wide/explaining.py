"""Explaining a wide circuit's survivors, with tests that leave its state little entangled."""

from collections.abc import Iterator
from dataclasses import replace

from qcrmut_engine.analysis.equivalence import only_add_phases
from qcrmut_engine.analysis.reasons import Explanation
from qcrmut_engine.arrays import Indices, Mask
from qcrmut_engine.campaign.evaluators.candidates import ROOM_FOR_TESTS
from qcrmut_engine.campaign.evaluators.unseen import Unseen
from qcrmut_engine.campaign.evaluators.wide.evaluator import Round, WideEvaluator
from qcrmut_engine.execution.tensors.simulation import Output
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.seeds import generator
from qcrmut_engine.suite.candidates import Limits, Setup, revealing_setups, setups_of, uniform_tests
from qcrmut_engine.suite.inputs import input_states
from qcrmut_engine.suite.test import Test, stays_in_z

_RANDOM_INPUTS = 32
_MOST_SETUPS = 4
_CLEAREST = 2  # tests of a round whose power is worked out
_AIMED = ("+X", "+Z", "+Y", "rX", "0X", "rZ")  # the input of the mutant's qubits, and the basis
_NOT_EVERY_INPUT = (
    f"the circuit is too wide to try every basis input, and {_RANDOM_INPUTS} more did not show it"
)


def explain_wide(own: WideEvaluator, indices: Indices, drawn: Mask) -> list[Explanation]:
    mutants, explainer = own.batch(indices), _Explainer(own)
    unseen = Unseen(mutants, own.circuit, own.executor.steps)
    phases, everything = (
        only_add_phases(own.space, mutants.records),
        tuple(range(own.circuit.num_qubits)),
    )
    drawn = drawn | any(test.expected for test in own.tests)  # or it passed within the rounding
    explanations = []
    for row, mutation in enumerate(mutants.mutations):
        proved = all(
            unseen.proved(row, filling, everything, in_z=True)
            for filling, _ in setups_of(own.tests)
        )
        why = explainer.first_showing(mutation, in_suite=drawn[row], in_z=not proved)
        if why.reason == "basis-blind" and not proved:
            why = replace(why, reason="unknown", tried=_NOT_EVERY_INPUT)
        elif why.reason == "basis-blind" and phases[row]:
            why = replace(why, reason="phase-blind")
        explanations.append(why)
    return explanations


class _Explainer:
    def __init__(self, own: WideEvaluator) -> None:
        self._own, self._circuit = own, own.circuit
        self._judge = replace(own.judge, tests=len(own.tests) + ROOM_FOR_TESTS)
        self._setups = setups_of(own.tests)[:_MOST_SETUPS]
        self._wider = revealing_setups(own.circuit, Limits(), own.tests)[:_MOST_SETUPS]
        self._inputs = input_states(
            f"random:{_RANDOM_INPUTS}", own.circuit.num_qubits, own.settings.seed + 1
        )

    def first_showing(self, mutation: Mutation, *, in_suite: bool, in_z: bool) -> Explanation:
        """The reason of the first test that shows it, with the first that is sure to kill it."""
        why = None
        for reason, tests in self._trials(mutation, in_suite, in_z):
            for test, shots in self._shown_by(mutation, tests, in_suite=reason == "too-few-shots"):
                if why is None or (
                    why.reason == "correlation-blind" and reason == "too-few-shots" and shots
                ):
                    why = Explanation(reason if shots else "correlation-blind")
                if shots and (reason == "too-few-shots") == (why.reason == "too-few-shots"):
                    why = replace(why, shots=min(shots, why.shots or shots))
                if test:
                    return replace(
                        why, test=test, shots=why.shots if why.reason == "too-few-shots" else None
                    )
        return why or Explanation("basis-blind")

    def _trials(
        self, mutation: Mutation, in_suite: bool, in_z: bool
    ) -> Iterator[tuple[str, Round]]:
        for tests in self._own.rounds if in_suite else ():
            yield "too-few-shots", tuple(replace(test, expected=None) for test in tests)
        for setup in dict.fromkeys((*self._setups, *self._wider)) if in_z else ():
            filling, measured = setup
            tests = tuple(Test(state, None, measured, filling) for state in self._inputs)
            if setup in self._setups:
                yield "missing-input", tests
            else:
                yield "unmeasured-qubit", (replace(tests[0], input="0" * self._circuit.num_qubits),)
                yield "unmeasured-qubit", tests
        uniform = [
            test
            for test in uniform_tests(self._circuit, self._wider[0], Limits())
            if not stays_in_z(test)
        ]
        aimed = (test for setup in self._wider for test in self._aimed(mutation, setup))
        for test in (*uniform, *aimed):
            yield "basis-blind", (test,)

    def _aimed(self, mutation: Mutation, setup: Setup) -> Iterator[Test]:
        """Superposing only the mutant's own qubits keeps the bonds small in any circuit."""
        width, removed = self._circuit.num_qubits, mutation.removed(self._circuit)
        qubits = {*mutation.qubits, *(removed.qubits if removed else ())}
        filling, measured = setup
        random = generator("aimed", mutation.id)
        for letter, basis in map(tuple, _AIMED):
            others = random.choice(["0", "1"], width)
            state = "".join(
                letter if qubit in qubits else others[qubit] for qubit in reversed(range(width))
            )
            own_basis = "".join(
                basis if qubit in qubits else "Z" for qubit in reversed(range(width))
            )
            for bases in dict.fromkeys((basis * width, own_basis)):
                yield Test(state, bases, measured, filling)

    def _shown_by(
        self, mutation: Mutation, tests: Round, *, in_suite: bool
    ) -> Iterator[tuple[Test | None, int | None]]:
        """For tests that it differs under: one sure to kill it, if any, and the shots needed."""
        outputs = enumerate(self._own.outputs(tests, mutation, trial=not in_suite))
        differing = [
            (at, output) for at, output in outputs if isinstance(output, Output) and output.gap
        ]
        for place, output in sorted(differing, key=lambda pair: -round(pair[1].gap, 6))[:_CLEAREST]:
            test, check = tests[place], self._own.check(tests, place, trial=not in_suite)
            if not in_suite and check.sure_to_kill(output, self._judge):  # the suite had its chance
                yield test, check.shots
            elif power := check.power(output, self._judge):
                affordable = power.shots is not None and power.shots <= check.most_shots
                yield replace(test, shots=power.shots) if affordable else None, power.shots
