"""The Aer executor for static, noise-free circuits: exact distributions, and no shots.

The original leaves checkpoints as it runs. A mutant starts at the last one before its mutation,
so only the rest of the circuit is simulated again. Where the checkpoints are unitaries it also
stops at the first one after its mutation, since they give all that follows as one matrix.
"""

import bisect
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import chain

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
from qcrmut_engine.execution.fast import WideFastExecutor
from qcrmut_engine.execution.lowering import lower
from qcrmut_engine.execution.matrices import Amplitudes
from qcrmut_engine.execution.simulator import AER_SUMMARY, largest_batch, simulate
from qcrmut_engine.execution.states import distributions, output_state, preparation, rotation
from qcrmut_engine.execution.unitary import UnitaryExecutor
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.suite.test import Test

_WIDEST_UNITARY = 8
_WIDEST_SCREENED = 19  # qubits: the states that screening keeps stay under 64 MiB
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
        self._rests: Cache[Amplitudes] = Cache(CACHE_BYTES // 4)
        screened = _WIDEST_UNITARY < self.width <= _WIDEST_SCREENED
        self._screen = WideFastExecutor(workload) if screened else None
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
        beside_aer = min(CACHE_BYTES // 4, workload.statevector_bytes)  # rests, or the screen's
        return Cost(
            one_test=one_test,
            whole_suite=one_test + other_tests,
            baseline=2 * (one_test + other_tests),
            largest_batch=largest_batch(circuit.num_qubits),
            memory=workload.statevector_bytes + beside_aer,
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
        screen = self._screen.gate_outputs(space, records) if self._screen else None
        return _AerOutputs(self, list(space.mutations(records)), screen)

    def has_unitaries(self, test: int) -> bool:
        """One unitary serves every input, where that is cheaper than a state for each."""
        states_in_its_time = max(2, 2**self.width // _UNITARY_ADVANTAGE)
        many = self._tests_of[self.tests[test].filling] > states_in_its_time
        return many and self.width <= _WIDEST_UNITARY

    def method(self, test: int) -> str:
        first = test == 0 and self.width > _ALWAYS_UNITARY  # where most mutants die
        return "unitary" if self.has_unitaries(test) and not first else "statevector"

    def assemble(self, *parts: Iterable[Instruction]) -> QuantumCircuit:
        circuit = self._empty.copy()
        append_instructions(circuit, chain(*parts))
        return circuit

    def checkpoints(self, number: int) -> Checkpoints:
        test = self.tests[number]
        method = "unitary" if self.has_unitaries(number) else "statevector"
        key = (test.filling, test.input if method == "statevector" else None)
        if key in self._checkpoints:
            return self._checkpoints[key]
        size = AMPLITUDE_BYTES << self.width * (2 if method == "unitary" else 1)
        gaps = self._checkpoint_gaps(number, size)
        found = self._run_original(test, method, gaps) if gaps else {}
        return self._checkpoints.keep(key, found, size * len(found))

    def rest(self, number: int, gap: int) -> Amplitudes:
        """The unitary from a checkpoint to the end. The whole circuit is rest · saved."""
        key = (self.tests[number].filling, gap)
        if key in self._rests:
            return self._rests[key]
        saved = self.checkpoints(number)
        # Not whole · saved†: a user's matrix may be unitary to only a few digits.
        rest = np.linalg.solve(saved[gap].T, saved[len(self.circuit.body)].T).T.astype(complex)
        return self._rests.keep(key, rest, rest.nbytes)

    def _checkpoint_gaps(self, number: int, size: int) -> set[int]:
        """As many as are worth their memory and the cost of loading one, evenly spaced."""
        unitary, end = self.has_unitaries(number), len(self.circuit.body)
        sharers = len(self._tests_of) if unitary else len(self.tests)
        count = max(CACHE_BYTES // (size * sharers), _FIRST_CHECKPOINTS if number == 0 else 0)
        if not count:
            return {end} if unitary else set()
        closest = 1 if self.width <= _WIDEST_UNITARY else _WIDE_SPACING
        spacing = max(math.ceil(end / (count + 1)), closest)
        return {*range(spacing, end, spacing), *([end] if unitary else [])}

    def _run_original(self, test: Test, method: str, gaps: set[int]) -> Checkpoints:
        instructions = preparation(test) if method == "statevector" else []
        for gap, step in enumerate([*self.steps(test.filling), []][: max(gaps) + 1]):
            if gap in gaps:
                instructions.append(_save(method, self.all_qubits, f"gap{gap}"))
            instructions += step
        (data,) = simulate(method, [self.assemble(instructions)])
        return {gap: np.asarray(getattr(data, f"gap{gap}")) for gap in sorted(gaps)}


class _AerOutputs(Outputs):
    """None stands for the original. `screen` knows which leave the state at their site as it is."""

    def __init__(
        self,
        executor: AerExecutor,
        mutations: Sequence[Mutation | None],
        screen: Outputs | None = None,
    ) -> None:
        self._executor, self._screen = executor, screen
        self._mutations = mutations
        self._unitaries: dict[int, Amplitudes] = {}
        self._filling: str | None = None

    def may_differ(self, rows: Indices, test: int) -> Indices:
        return self._screen.may_differ(rows, test) if self._screen else rows

    def probabilities(self, rows: Indices, test: int) -> Floats:
        executor, chosen = self._executor, self._executor.tests[test]
        measured = chosen.measured_on(executor.circuit)
        if not executor.has_unitaries(test):
            save = Instruction(SaveProbabilities(len(measured)), measured)
            circuits = [
                executor.assemble(self._to_the_end(row, test), rotation(chosen), [save])
                for row in rows.tolist()
            ]
            return np.array([data.probabilities for data in simulate("statevector", circuits)])
        if executor.method(test) == "statevector":
            states = self._between_checkpoints(rows.tolist(), test)
        else:
            if chosen.filling != self._filling:
                self._unitaries, self._filling = {}, chosen.filling
            if missing := [row for row in rows.tolist() if row not in self._unitaries]:
                found = self._between_checkpoints(missing, test)
                self._unitaries.update(zip(missing, found, strict=True))
            states = [output_state(self._unitaries[row], chosen.input) for row in rows.tolist()]
        return distributions(np.array(states), chosen.basis, measured)

    def _to_the_end(self, row: int, test: int) -> Iterator[Instruction]:
        executor, mutation = self._executor, self._mutations[row]
        saved = executor.checkpoints(test) if mutation else {}
        first = _last_up_to(list(saved), mutation.position) if mutation else 0
        if first:
            yield _set("statevector", saved[first], executor.all_qubits)
        else:
            yield from preparation(executor.tests[test])
        yield from self._stretch(mutation, test, first, len(executor.circuit.body))

    def _between_checkpoints(self, rows: list[int], test: int) -> list[Amplitudes]:
        """Each final state or unitary. They share one circuit, as each more costs ten gates."""
        executor, method = self._executor, self._executor.method(test)
        saved, end = executor.checkpoints(test), len(executor.circuit.body)
        gaps = list(saved)

        @cache
        def start(gap: int) -> Instruction:
            state = saved[gap] if gap else np.eye(1 << executor.width, dtype=complex)
            if method == "statevector":
                state = output_state(state, executor.tests[test].input).copy()
            return _set(method, state, executor.all_qubits)

        instructions: list[Instruction] = []
        stops = []
        for number, row in enumerate(rows):
            first, last = 0, end
            if mutation := self._mutations[row]:
                first = _last_up_to(gaps, mutation.position)
                last = gaps[bisect.bisect_left(gaps, mutation.position + mutation.removes)]
            save = _save(method, executor.all_qubits, f"row{number}")
            instructions += [start(first), *self._stretch(mutation, test, first, last), save]
            stops.append(last)
        (data,) = simulate(method, [executor.assemble(instructions)])
        reached = (np.asarray(getattr(data, f"row{number}")) for number in range(len(rows)))
        return [
            state if last == end else executor.rest(test, last) @ state
            for state, last in zip(reached, stops, strict=True)
        ]

    def _stretch(
        self, mutation: Mutation | None, test: int, first: int, last: int
    ) -> Iterator[Instruction]:
        """What the mutant runs between two gaps that lie around its mutation."""
        steps = self._executor.steps(self._executor.tests[test].filling)
        if mutation is None:
            return chain(*steps[first:last])
        added = mutation.added(self._executor.circuit)
        return chain(
            *steps[first : mutation.position],
            lower([added] if added else []),
            *steps[mutation.position + mutation.removes : last],
        )


def _last_up_to(gaps: list[int], position: int) -> int:
    earlier = bisect.bisect_right(gaps, position)
    return gaps[earlier - 1] if earlier else 0


@lru_cache(maxsize=1024)
def _save(method: str, qubits: tuple[int, ...], label: str) -> Instruction:
    save = SaveUnitary if method == "unitary" else SaveStatevector
    return Instruction(save(len(qubits), label=label), qubits)


def _set(method: str, state: Amplitudes, qubits: tuple[int, ...]) -> Instruction:
    # Aer's own SetUnitary and SetStatevector would check again what Aer has just computed.
    operation = QiskitInstruction(f"set_{method}", len(qubits), 0, [state])
    return Instruction(operation, qubits)
