"""How a mutant's circuit differs from the original's, and which test would show it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from qcrmut_engine.analysis.judges import SAME_DISTRIBUTION
from qcrmut_engine.circuits.circuit import Circuit, append_instructions
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.readout import outcome_clbits
from qcrmut_engine.execution.executor import Workload
from qcrmut_engine.execution.states import GENERIC_LETTERS
from qcrmut_engine.execution.table import exact_executor
from qcrmut_engine.suite.candidates import Limits, random_tests, uniform_tests
from qcrmut_engine.suite.inputs import input_states
from qcrmut_engine.suite.test import Test

MOST_QUBITS = 14
_EVERY_INPUT_UP_TO = 8  # qubits
_RANDOM_INPUTS = 32
_RANDOM_TESTS = 64
_WIDEST_OPERATOR = 8
_CLEAR = 0.05  # a distance that a thousand shots show


class NotCompared(Exception):
    """Says why, as a clause."""


@dataclass(frozen=True)
class Difference:
    """`distance` is the total variation under `test`, if a test was found."""

    reason: str
    test: Test | None = None
    distance: float = 0


def difference(original: Circuit, mutant: Circuit) -> Difference | None:
    """None if no test could tell them apart."""
    width = original.num_qubits
    if mutant.num_qubits != width:
        return Difference("unchecked-output")
    if width > MOST_QUBITS:
        raise NotCompared(f"its circuit has {width} qubits, and at most {MOST_QUBITS} are compared")
    everything = tuple(range(width))
    probes = [
        Test(GENERIC_LETTERS[at : at + width], GENERIC_LETTERS[-at - width - 1 : -at - 1], measured)
        for measured in (None, everything)
        for at in (0, width)
    ]
    if max(_distances(original, mutant, probes)) <= SAME_DISTRIBUTION / 1000:
        return None
    for reason, tests in _candidates(original):
        best = Difference(reason)
        for test, distance in zip(tests, _distances(original, mutant, tests), strict=True):
            if distance > best.distance + SAME_DISTRIBUTION:
                best = Difference(reason, test, distance)
            if distance >= _CLEAR:
                break
        if best.test and reason == "basis-blind" and _only_phases(original, mutant):
            return Difference("phase-blind", best.test, best.distance)
        if best.test:
            return best
    return Difference("unknown")


def _candidates(circuit: Circuit) -> Iterator[tuple[str, list[Test]]]:
    width, everything = circuit.num_qubits, tuple(range(circuit.num_qubits))
    choice = "all" if width <= _EVERY_INPUT_UP_TO else f"random:{_RANDOM_INPUTS}"
    inputs = input_states(choice, width, 1)
    yield "unchecked-output", [Test("0" * width)]
    yield "missing-input", [Test(state) for state in inputs]
    all_measured = set(circuit.measured) == set(everything)
    if not all_measured:
        yield "unmeasured-qubit", [Test(state, measured=everything) for state in inputs]
    setups = [(None, None)] if all_measured else [(None, None), (None, everything)]
    uniform = (test for setup in setups for test in uniform_tests(circuit, setup, Limits()))
    yield "basis-blind", [*uniform, *random_tests(circuit, setups, Limits(), _RANDOM_TESTS, 1)]


def _distances(original: Circuit, mutant: Circuit, tests: Sequence[Test]) -> Iterator[float]:
    for before, after in zip(_outputs(original, tests), _outputs(mutant, tests), strict=True):
        yield sum(abs(before.get(key, 0) - after.get(key, 0)) for key in {*before, *after}) / 2


def _outputs(circuit: Circuit, tests: Sequence[Test]) -> Iterator[dict[int, float]]:
    """Outcomes are values of the circuit's own bits, so that moving a measurement shows."""
    workload = Workload(circuit, tuple(tests))
    kind = exact_executor(workload, in_this_process=True)
    if kind is None:
        raise NotCompared("its circuit has too many measurements to follow")
    executor = kind(workload)
    for number, test in enumerate(tests):
        distribution = executor.original(number)
        outcomes = np.flatnonzero(distribution > 0).tolist()
        clbits = outcome_clbits(circuit) if test.measured is None else None
        values = outcomes
        if clbits:
            values = [
                sum((o >> at & 1) << clbit for at, clbit in enumerate(clbits)) for o in outcomes
            ]
        yield dict(zip(values, distribution[outcomes].tolist(), strict=True))


def _only_phases(original: Circuit, mutant: Circuit) -> bool:
    """Whether the part that differs is the original's with a diagonal matrix before or after."""
    old, new = changed_parts(original.body, mutant.body)
    qubits = sorted({qubit for item in (*old, *new) for qubit in item.qubits})
    if (
        not qubits
        or len(qubits) > _WIDEST_OPERATOR
        or not all(item.unitary for item in (*old, *new))
    ):
        return False

    def matrix(items: Sequence[Instruction]) -> np.ndarray:
        part = QuantumCircuit(len(qubits))
        append_instructions(
            part, (Instruction(i.operation, tuple(map(qubits.index, i.qubits))) for i in items)
        )
        return Operator(part).data

    was, now = matrix(old), matrix(new)
    changes = (now @ was.conj().T, was.conj().T @ now)
    return any(np.allclose(np.abs(change.diagonal()), 1) for change in changes)


def changed_parts(
    old: Sequence[Instruction], new: Sequence[Instruction]
) -> tuple[list[Instruction], list[Instruction]]:
    """Both, without what they start and end with alike."""
    before, after = list(old), list(new)
    for end in (-1, 0):
        while before and after and same_instruction(before[end], after[end]):
            del before[end], after[end]
    return before, after


def same_instruction(one: Instruction, other: Instruction) -> bool:
    wires = (one.qubits, one.clbits) == (other.qubits, other.clbits)
    return wires and bool(one.operation == other.operation)
