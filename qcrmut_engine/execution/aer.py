"""The Aer executor for static, noise-free circuits: exact distributions, and no shots.

The original runs once a batch and leaves its state at each mutated place. A mutant then starts
from that state, so only the rest of the circuit is simulated again.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Instruction as QiskitInstruction
from qiskit_aer import AerSimulator
from qiskit_aer.library import SaveProbabilities, SaveStatevector, SaveUnitary

from qcrmut_engine.arrays import Floats, Indices
from qcrmut_engine.circuits.circuit import Circuit, append_instructions
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.lowering import lower, lower_body, matrix_gate
from qcrmut_engine.execution.matrices import Amplitudes
from qcrmut_engine.execution.states import (
    distributions,
    input_state,
    preparation,
    rotation,
)
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.suite.test import Test

_WIDEST_UNITARY = 8
_NARROW = 4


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
    """Pay for Aer's first call as a worker starts."""
    for method, save in (("unitary", SaveUnitary), ("statevector", SaveStatevector)):
        circuit = QuantumCircuit(1)
        circuit.append(save(1), [0])
        simulate(method, [circuit])


class AerExecutor:
    def __init__(self, circuit: Circuit, tests: Sequence[Test]) -> None:
        self.circuit = circuit
        self.tests = tests
        self.all_qubits = tuple(range(circuit.num_qubits))
        self.steps = cache(lambda filling: lower_body(circuit, filling))
        self._empty = QuantumCircuit(circuit.num_qubits)
        self._tests_of = Counter(test.filling for test in tests)
        self._original = self.batch([None])

    def original(self, test: int) -> Floats:
        return self._original.probabilities(np.zeros(1, np.int64), test)[0]

    def batch(self, mutations: Sequence[Mutation | None]) -> "AerBatch":
        return AerBatch(self, mutations)

    def wants_unitary(self, test: int) -> bool:
        """Whether one unitary, which serves every input, is cheaper than a state for each."""
        width = self.circuit.num_qubits
        if width > _WIDEST_UNITARY or (width > _NARROW and test == 0):  # most die at the first
            return False
        return self._tests_of[self.tests[test].filling] > max(2, 2**width // 16)

    def assemble(self, *parts: Iterable[Instruction]) -> QuantumCircuit:
        circuit = self._empty.copy()
        append_instructions(circuit, chain(*parts))
        return circuit


class AerBatch:
    """Some mutants; None stands for the original."""

    def __init__(self, executor: AerExecutor, mutations: Sequence[Mutation | None]) -> None:
        self._executor = executor
        self._mutations = mutations
        self._unitaries: dict[int, Amplitudes] = {}
        self._filling: str | None = None

    def probabilities(self, rows: Indices, test_number: int) -> Floats:
        test = self._executor.tests[test_number]
        measured = test.measured_on(self._executor.circuit)
        if not self._executor.wants_unitary(test_number):
            save = Instruction(SaveProbabilities(len(measured)), measured)
            data = self._run("statevector", rows.tolist(), test, [*rotation(test), save])
            return np.array([item.probabilities for item in data])
        if test.filling != self._filling:
            self._unitaries, self._filling = {}, test.filling
        if missing := [row for row in rows.tolist() if row not in self._unitaries]:
            qubits = self._executor.all_qubits
            data = self._run(
                "unitary", missing, test, [Instruction(SaveUnitary(len(qubits)), qubits)]
            )
            for row, item in zip(missing, data, strict=True):
                self._unitaries[row] = np.asarray(item.unitary)
        unitaries = [self._unitaries[row] for row in rows.tolist()]
        if set(test.input) <= {"0", "1"}:
            column = int(test.input, 2)
            states = [unitary[:, column] for unitary in unitaries]
        else:
            state = input_state(test.input)
            states = [unitary @ state for unitary in unitaries]
        return distributions(np.array(states), test.basis, measured)

    def _run(self, method: str, rows: list[int], test: Test, end: list[Instruction]) -> list[Any]:
        executor = self._executor
        steps = executor.steps(test.filling)
        start = preparation(test) if method == "statevector" else []
        mutations = [self._mutations[row] for row in rows]
        places = {m.position + past for m in mutations if m for past in (0, m.removes)}
        saved = self._saved(method, start, steps, places) if len(rows) > 2 else {}
        circuits = []
        for mutation in mutations:
            if mutation is None:
                circuits.append(executor.assemble(start, *steps, end))
                continue
            gap, resume = mutation.position, mutation.position + mutation.removes
            added = mutation.added
            before = (
                [_set(method, saved[gap], executor.all_qubits)]
                if saved
                else chain(start, *steps[:gap])
            )
            after = list(chain(*steps[resume:]))
            if saved and method == "unitary" and len(after) > 2 ** len(executor.all_qubits) // 3:
                # The whole circuit is rest · saved, so rest = whole · saved†.
                rest = saved[len(steps)] @ saved[resume].conj().T
                after = [Instruction(matrix_gate(rest), executor.all_qubits)]
            circuits.append(executor.assemble(before, lower([added] if added else []), after, end))
        return simulate(method, circuits)

    def _saved(
        self, method: str, start: list[Instruction], steps: list[list[Instruction]], gaps: set[int]
    ) -> dict[int, Amplitudes]:
        """The original's state, or unitary, at these gaps and at the end."""
        qubits = self._executor.all_qubits
        save = SaveUnitary if method == "unitary" else SaveStatevector
        gaps = gaps | {len(steps)}
        instructions = list(start)
        for gap, step in enumerate([*steps, []]):
            if gap in gaps:
                instructions.append(Instruction(save(len(qubits), label=f"gap{gap}"), qubits))
            instructions += step
        (data,) = simulate(method, [self._executor.assemble(instructions)])
        return {gap: np.asarray(getattr(data, f"gap{gap}")) for gap in gaps}


def _set(method: str, state: Amplitudes, qubits: tuple[int, ...]) -> Instruction:
    # Aer's own SetUnitary and SetStatevector would check again what Aer has just computed.
    operation = QiskitInstruction(f"set_{method}", len(qubits), 0, [state])
    return Instruction(operation, qubits)
