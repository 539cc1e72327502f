"""Running the original and its mutants on a chain, for a few tests at once."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qiskit.circuit.library import CXGate, SwapGate

from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.matrices import change_between, matrix_of
from qcrmut_engine.execution.states import MATRICES
from qcrmut_engine.execution.tensors.chain import Chain
from qcrmut_engine.execution.tensors.gates import tensor_gate
from qcrmut_engine.execution.tensors.outcomes import Outcomes
from qcrmut_engine.execution.tensors.program import Program
from qcrmut_engine.execution.unitary import as_reset
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.suite.test import Test

MOST_BOND = 64
_MUTANT_BOND_FACTOR = 4
_NO_GAP = 1e-11
_ARRAY_BYTES = 150  # that each takes beside its numbers


@dataclass(frozen=True)
class Output:
    """One test of a run. `gap` is how far it looks from the original's, and 0 if it is that."""

    among: Outcomes
    place: int
    gap: float = 0

    def outcomes(self) -> Outcomes:
        return self.among.only([self.place])


class Simulation:
    """The tests differ only in their inputs. It and its mutants may raise `TooEntangled`."""

    def __init__(self, program: Program, tests: Sequence[Test], most_bond: int) -> None:
        self._program, self._tests, self._circuit = program, tests, program.circuit
        self._basis = tests[0].basis and program.by_place(tests[0].basis)
        self._measured = program.places(tests[0].measured_on(self._circuit))
        state = program.start([as_reset(test, self._circuit).input for test in tests], most_bond)
        self._checkpoints = [
            state.copy(),
            *(state.run(gates).copy() for gates in program.stretches),
        ]
        self._original = Outcomes(state, self._basis, self._measured)
        self.originals = [Output(self._original, place) for place in range(len(tests))]

    @property
    def nbytes(self) -> int:
        parts = (part for state in self._checkpoints for part in (state.loose, state.tensors))
        arrays = {id(array): array.nbytes for part in parts for array in part.values()}
        return sum(arrays.values()) + _ARRAY_BYTES * len(arrays)

    def mutant(self, mutation: Mutation) -> list[Output]:
        changed, outcomes = self._changed_outcomes(mutation)
        outputs = list(self.originals)
        if outcomes:
            gaps = outcomes.gap(self._original.only(changed))
            for place in np.flatnonzero(gaps > _NO_GAP).tolist():
                outputs[changed[place]] = Output(outcomes, place, float(gaps[place]))
        return outputs

    def _changed_outcomes(self, mutation: Mutation) -> tuple[list[int], Outcomes | None]:
        """The tests whose state the mutant changes, and what it gives under those."""
        circuit, changed = self._circuit, list(range(len(self._tests)))
        if mutation.deletes_final_measurement(circuit):  # its bit then reads 0
            state = self._checkpoints[-1].copy()
            unread = self._program.places(mutation.qubits)
            measured = [state.add_qubit() if at in unread else at for at in self._measured]
            return changed, Outcomes(state, self._basis, measured)
        gap, old, new = mutation.position, mutation.removed(circuit), mutation.added(circuit)
        state, to_reset = self._state_at(gap), self._still_to_reset(mutation)
        if new and (to_reset or mutation.gate == "measure"):
            self._apply_irreversible(state, new, gap, to_reset)
            gap += mutation.removes
        else:
            matrix, qubits = change_between(old, new, before=True)
            places = self._program.places(qubits)
            tests = np.flatnonzero(state.changed_by(matrix, places))
            if not len(tests):
                return [], None
            changed, state = tests.tolist(), state.copy(tests).run([tensor_gate(matrix, places)])
        return changed, Outcomes(self._program.finish(state, gap), self._basis, self._measured)

    def _state_at(self, gap: int) -> Chain:
        cut = bisect.bisect(self._program.cuts, gap) - 1
        state = self._checkpoints[cut].copy()
        state.most_bond *= _MUTANT_BOND_FACTOR
        return state.run(self._program.part(self._program.cuts[cut], gap))

    def _still_to_reset(self, mutation: Mutation) -> set[int]:
        later = (at for at in self._circuit.leading_resets if at >= mutation.position)
        return {q for at in later for q in self._circuit.body[at].qubits if q in mutation.qubits}

    def _apply_irreversible(
        self, state: Chain, new: Instruction, gap: int, to_reset: set[int]
    ) -> None:
        """What is measured or reset goes to a new qubit, which nothing reads."""
        earlier = (self._circuit.body[at] for at in self._circuit.leading_resets if at < gap)
        for qubit in to_reset.difference(*(item.qubits for item in earlier)):
            inputs = np.array([MATRICES[test.input[~qubit]] for test in self._tests])
            state.turn(self._program.places([qubit])[0], inputs)
        places = self._program.places(new.qubits)
        if new.unitary:
            state.run([tensor_gate(matrix_of(new), places)])
        else:
            state.run([tensor_gate(CXGate().to_matrix(), (*places, state.add_qubit()))])
        for place in self._program.places(to_reset):
            state.run([tensor_gate(SwapGate().to_matrix(), (place, state.add_qubit()))])
