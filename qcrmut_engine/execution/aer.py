"""The Aer executor for static, noise-free circuits: exact distributions, and no shots.

The original leaves checkpoints as it runs. A mutant starts at the last one before its mutation,
so only the rest of the circuit is simulated again.
"""

import bisect
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction as QiskitInstruction
from qiskit_aer.library import SaveProbabilities, SaveStatevector, SaveUnitary

from qcrmut_engine.arrays import Floats, Indices
from qcrmut_engine.circuits.circuit import append_instructions
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.cache import CACHE_BYTES, Cache
from qcrmut_engine.execution.exact import Outputs
from qcrmut_engine.execution.executor import AMPLITUDE_BYTES, Cost, Workload
from qcrmut_engine.execution.lowering import lower, matrix_gate
from qcrmut_engine.execution.matrices import Amplitudes
from qcrmut_engine.execution.simulator import AER_SUMMARY, largest_batch, simulate
from qcrmut_engine.execution.states import distributions, output_state, preparation, rotation
from qcrmut_engine.execution.unitary import UnitaryExecutor
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.suite.test import Test

_WIDEST_UNITARY = 8
_ALWAYS_UNITARY = 4  # qubits: up to here, even the first test is as quick on the unitary
_FIRST_CHECKPOINTS = 4  # for the first test, however wide the circuit
_WIDE_SPACING = 24  # loading a wide state costs about as much as this many gates
_UNITARY_ADVANTAGE = 16  # a unitary's columns, for the time of one state

# Rough seconds, fitted to the executor and scale benchmarks.
_RUN_SECONDS = 3e-4  # building a circuit, and passing it through Aer
_GATE_SECONDS = 2e-5
_AMPLITUDE_SECONDS = 1e-9  # for each gate
_OUTCOME_SECONDS = 2e-8  # returning and judging it
_UNITARY_SECONDS = 4e-4
_PRODUCT_SECONDS = 3e-9  # each term of a matrix product


Checkpoints = dict[int, Amplitudes]
"""The original's state, or unitary, at some gaps."""


class AerExecutor(UnitaryExecutor):
    name = "aer"
    summary = AER_SUMMARY
    holds_the_gil = True

    def __init__(self, workload: Workload) -> None:
        super().__init__(workload)
        self.all_qubits = tuple(range(self.width))
        self._empty = QuantumCircuit(self.width)
        self._tests_of = Counter(test.filling for test in self.tests)
        for_first_test = _FIRST_CHECKPOINTS * AMPLITUDE_BYTES << self.width
        self._checkpoints: Cache[Checkpoints] = Cache(max(2 * CACHE_BYTES, for_first_test))
        self._original = _AerOutputs(self, [None])

    @staticmethod
    def can_run(workload: Workload) -> bool:
        return workload.is_static

    @classmethod
    def cost(cls, workload: Workload, mutants_per_site: float = 1) -> Cost:
        circuit, tests = workload.circuit, workload.tests
        size, gates_after = 2**circuit.num_qubits, len(circuit.body) / 2
        one_gate = _GATE_SECONDS + size * _AMPLITUDE_SECONDS
        one_test = _RUN_SECONDS + gates_after * one_gate + size * _OUTCOME_SECONDS
        other_tests = (len(tests) - 1) * one_test
        if circuit.num_qubits <= _WIDEST_UNITARY:
            one_unitary = _UNITARY_SECONDS + size**3 * _PRODUCT_SECONDS
            other_tests = min(other_tests, workload.fillings * one_unitary)
        return Cost(
            one_test=one_test,
            whole_suite=one_test + other_tests,
            baseline=2 * (one_test + other_tests),
            largest_batch=largest_batch(circuit.num_qubits),
            memory=workload.statevector_bytes,
        )

    @classmethod
    def warm_up(cls) -> None:
        for method, save in (("unitary", SaveUnitary), ("statevector", SaveStatevector)):
            circuit = QuantumCircuit(1)
            circuit.append(save(1), [0])
            simulate(method, [circuit])

    def original(self, test: int) -> Floats:
        return self._original.probabilities(np.zeros(1, np.int64), test)[0]

    def gate_outputs(self, space: Space, records: NDArray[np.void]) -> Outputs:
        return _AerOutputs(self, list(space.mutations(records)))

    def method(self, test: int) -> str:
        """One unitary serves every input, where that is cheaper than a state for each."""
        if self.width > _WIDEST_UNITARY or (self.width > _ALWAYS_UNITARY and test == 0):
            return "statevector"  # most mutants die at the first test
        states_in_its_time = max(2, 2**self.width // _UNITARY_ADVANTAGE)
        many = self._tests_of[self.tests[test].filling] > states_in_its_time
        return "unitary" if many else "statevector"

    def assemble(self, *parts: Iterable[Instruction]) -> QuantumCircuit:
        circuit = self._empty.copy()
        append_instructions(circuit, chain(*parts))
        return circuit

    def checkpoints(self, number: int) -> Checkpoints:
        test, method = self.tests[number], self.method(number)
        key = (test.filling, test.input if method == "statevector" else None)
        if key in self._checkpoints:
            return self._checkpoints[key]
        size = AMPLITUDE_BYTES << self.width * (2 if method == "unitary" else 1)
        gaps = self._checkpoint_gaps(number, size)
        found = self._run_original(test, method, gaps) if gaps else {}
        return self._checkpoints.keep(key, found, size * len(found))

    def _checkpoint_gaps(self, number: int, size: int) -> set[int]:
        """As many as are worth their memory and the cost of loading one, evenly spaced."""
        unitary, end = self.method(number) == "unitary", len(self.circuit.body)
        sharers = len(self._tests_of) if unitary else len(self.tests)
        count = max(CACHE_BYTES // (size * sharers), _FIRST_CHECKPOINTS if number == 0 else 0)
        if not count:
            return set()
        closest = 1 if self.width <= _WIDEST_UNITARY else _WIDE_SPACING
        spacing = max(math.ceil(end / (count + 1)), closest)
        return {*range(spacing, end, spacing), *([end] if unitary else [])}

    def _run_original(self, test: Test, method: str, gaps: set[int]) -> Checkpoints:
        save = SaveUnitary if method == "unitary" else SaveStatevector
        instructions = preparation(test) if method == "statevector" else []
        for gap, step in enumerate([*self.steps(test.filling), []][: max(gaps) + 1]):
            if gap in gaps:
                saving = save(self.width, label=f"gap{gap}")
                instructions.append(Instruction(saving, self.all_qubits))
            instructions += step
        (data,) = simulate(method, [self.assemble(instructions)])
        return {gap: np.asarray(getattr(data, f"gap{gap}")) for gap in sorted(gaps)}


class _AerOutputs(Outputs):
    """None stands for the original."""

    def __init__(self, executor: AerExecutor, mutations: Sequence[Mutation | None]) -> None:
        self._executor = executor
        self._mutations = mutations
        self._unitaries: dict[int, Amplitudes] = {}
        self._filling: str | None = None

    def probabilities(self, rows: Indices, test: int) -> Floats:
        executor, chosen = self._executor, self._executor.tests[test]
        measured = chosen.measured_on(executor.circuit)
        if executor.method(test) == "statevector":
            save = Instruction(SaveProbabilities(len(measured)), measured)
            results = self._run(rows.tolist(), test, [*rotation(chosen), save])
            return np.array([result.probabilities for result in results])
        if chosen.filling != self._filling:
            self._unitaries, self._filling = {}, chosen.filling
        if missing := [row for row in rows.tolist() if row not in self._unitaries]:
            save = Instruction(SaveUnitary(executor.width), executor.all_qubits)
            for row, item in zip(missing, self._run(missing, test, [save]), strict=True):
                self._unitaries[row] = np.asarray(item.unitary)
        states = [output_state(self._unitaries[row], chosen.input) for row in rows.tolist()]
        return distributions(np.array(states), chosen.basis, measured)

    def _run(self, rows: list[int], test: int, end: list[Instruction]) -> list[Any]:
        circuits = [
            self._executor.assemble(self._instructions(self._mutations[row], test), end)
            for row in rows
        ]
        return simulate(self._executor.method(test), circuits)

    def _instructions(self, mutation: Mutation | None, test: int) -> Iterator[Instruction]:
        executor = self._executor
        method, steps = executor.method(test), executor.steps(executor.tests[test].filling)
        start = preparation(executor.tests[test]) if method == "statevector" else []
        if mutation is None:
            return chain(start, *steps)
        saved, added = executor.checkpoints(test), mutation.added(executor.circuit)
        gaps, resume = list(saved), mutation.position + mutation.removes
        first = 0
        if earlier := bisect.bisect_right(gaps, mutation.position):
            first = gaps[earlier - 1]
            start = [_set(method, saved[first], executor.all_qubits)]
        after = steps[resume:]
        if method == "unitary" and saved:
            last = gaps[bisect.bisect_left(gaps, resume)]
            if sum(map(len, steps[last:])) > 2**executor.width // 3:
                # The whole circuit is rest · saved, so rest = whole · saved†.
                rest = matrix_gate(saved[len(steps)] @ saved[last].conj().T)
                after = [*steps[resume:last], [Instruction(rest, executor.all_qubits)]]
        return chain(
            start, *steps[first : mutation.position], lower([added] if added else []), *after
        )


def _set(method: str, state: Amplitudes, qubits: tuple[int, ...]) -> Instruction:
    # Aer's own SetUnitary and SetStatevector would check again what Aer has just computed.
    operation = QiskitInstruction(f"set_{method}", len(qubits), 0, [state])
    return Instruction(operation, qubits)
