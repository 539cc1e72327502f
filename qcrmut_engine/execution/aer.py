"""The Aer executor for static, noise-free circuits: exact distributions, and no shots.

The original leaves checkpoints as it runs. A mutant starts at the last one before its mutation,
so only the rest of the circuit is simulated again.
"""

import bisect
import importlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction as QiskitInstruction
from qiskit_aer import AerSimulator
from qiskit_aer.library import SaveProbabilities, SaveStatevector, SaveUnitary

from qcrmut_engine.arrays import Floats, Indices
from qcrmut_engine.circuits.circuit import Circuit, append_instructions
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.executor import CACHE_BYTES, Batch, Cache, Executor
from qcrmut_engine.execution.lowering import lower, matrix_gate
from qcrmut_engine.execution.matrices import Amplitudes
from qcrmut_engine.execution.states import (
    distributions,
    output_state,
    preparation,
    rotation,
)
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.suite.test import Test

_WIDEST_UNITARY = 8
_NARROW = 4
_FIRST_CHECKPOINTS = 4  # for the first test, however wide the circuit
_WIDE_SPACING = 24  # loading a wide state costs about as much as this many gates


@cache
def simulator(method: str) -> AerSimulator:
    # Fusion corrupts some states from 15 qubits, and unitaries from 8. Truncation drops idle
    # qubits from what is saved.
    return AerSimulator(
        method=method, fusion_enable=False, enable_truncation=False, max_parallel_threads=1
    )


def simulate(method: str, circuits: Sequence[QuantumCircuit], **options: Any) -> list[Any]:
    """The data of each circuit's result. By number, as copies of a circuit share its name."""
    result = simulator(method).run(list(circuits), **{"shots": 1, **options}).result()
    if not result.success:  # Aer reports most failures without raising
        failed = next((item for item in result.results if not item.success), result)
        raise RuntimeError(f"Aer could not run the circuit: {failed.status}")
    return [item.data for item in result.results]


@cache
def warm_up() -> None:
    """Pay for first calls as a worker starts. Processes that judge nothing never load SciPy's."""
    importlib.import_module("scipy.special")
    for method, save in (("unitary", SaveUnitary), ("statevector", SaveStatevector)):
        circuit = QuantumCircuit(1)
        circuit.append(save(1), [0])
        simulate(method, [circuit])


Checkpoints = dict[int, Amplitudes]
"""The original's state, or unitary, at some gaps."""


class AerExecutor(Executor):
    def __init__(self, circuit: Circuit, tests: Sequence[Test]) -> None:
        super().__init__(circuit, tests)
        self.all_qubits = tuple(range(circuit.num_qubits))
        self._empty = QuantumCircuit(circuit.num_qubits)
        self._tests_of = Counter(test.filling for test in tests)
        self._checkpoints: Cache[Checkpoints] = Cache(
            max(2 * CACHE_BYTES, _FIRST_CHECKPOINTS * 16 << self.width)
        )
        self._original = AerBatch(self, [None])

    def original(self, test: int) -> Floats:
        return self._original.probabilities(np.zeros(1, np.int64), test)[0]

    def batch(self, space: Space, records: NDArray[np.void]) -> "AerBatch":
        return AerBatch(self, list(space.mutations(records)))

    def method(self, test: int) -> str:
        """One unitary serves every input, where that is cheaper than a state for each."""
        if self.width > _WIDEST_UNITARY or (self.width > _NARROW and test == 0):
            return "statevector"  # most mutants die at the first test
        many = self._tests_of[self.tests[test].filling] > max(2, 2**self.width // 16)
        return "unitary" if many else "statevector"

    def assemble(self, *parts: Iterable[Instruction]) -> QuantumCircuit:
        circuit = self._empty.copy()
        append_instructions(circuit, chain(*parts))
        return circuit

    def checkpoints(self, number: int) -> Checkpoints:
        """As many as are worth their memory and the cost of loading one, evenly spaced."""
        test, method = self.tests[number], self.method(number)
        key = (test.filling, test.input if method == "statevector" else None)
        if key in self._checkpoints:
            return self._checkpoints[key]
        steps = self.steps(test.filling)
        size = 16 << self.width * (2 if method == "unitary" else 1)
        sharers = len(self._tests_of) if method == "unitary" else len(self.tests)
        count = max(CACHE_BYTES // (size * sharers), _FIRST_CHECKPOINTS * (number == 0))
        spacing = max(
            -(-len(steps) // (count + 1)), 1 if self.width <= _WIDEST_UNITARY else _WIDE_SPACING
        )
        gaps = {*range(spacing, len(steps), spacing)} | (
            {len(steps)} if method == "unitary" else set()
        )
        found: Checkpoints = {}
        if count and gaps:
            save = SaveUnitary if method == "unitary" else SaveStatevector
            instructions = preparation(test) if method == "statevector" else []
            for gap, step in enumerate([*steps, []][: max(gaps) + 1]):
                if gap in gaps:
                    instructions.append(
                        Instruction(save(self.width, label=f"gap{gap}"), self.all_qubits)
                    )
                instructions += step
            (data,) = simulate(method, [self.assemble(instructions)])
            found = {gap: np.asarray(getattr(data, f"gap{gap}")) for gap in sorted(gaps)}
        return self._checkpoints.keep(key, found, size * len(found))


class AerBatch(Batch):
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
            return np.array(
                [
                    item.probabilities
                    for item in self._run(rows.tolist(), test, [*rotation(chosen), save])
                ]
            )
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
        saved, added = executor.checkpoints(test), mutation.added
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
