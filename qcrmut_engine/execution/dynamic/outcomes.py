"""From the branches at the end of a run to the distribution of a test's outcomes."""

import numpy as np

from qcrmut_engine.arrays import Floats
from qcrmut_engine.circuits.readout import Bit
from qcrmut_engine.execution.dynamic.branches import Branches, Representation
from qcrmut_engine.execution.dynamic.memory import Memory
from qcrmut_engine.execution.noise import Errors
from qcrmut_engine.execution.states import marginal, with_bit_cleared


class OutcomeReader:
    def __init__(self, bits: tuple[Bit, ...], memory: Memory, errors: Errors | None) -> None:
        self._bits = bits
        at_end = [(at, number) for at, (kind, number) in enumerate(bits) if kind == "qubit"]
        self.qubits = tuple(qubit for _, qubit in at_end)
        self._recorded = [
            (at, memory.place_of[number])
            for at, (kind, number) in enumerate(bits)
            if kind == "clbit" and number in memory.place_of
        ]
        values = np.arange(1 << len(at_end))
        self._outcome_of = values * 0  # the outcome's bits for each value of the measured qubits
        for bit, (at, _) in enumerate(at_end):
            self._outcome_of |= (values >> bit & 1) << at
        misreadings = {at: errors.misreading(qubit) for at, qubit in at_end} if errors else {}
        self._misreadings = {at: each for at, each in misreadings.items() if each is not None}

    def distributions(self, end: Branches, held_as: Representation, inputs: int) -> Floats:
        """A row for each input."""
        size = 1 << len(self._bits)
        if not len(end):
            return np.zeros((inputs, size))
        seen = marginal(held_as.probabilities(end.states), self.qubits)
        offsets = end.inputs * size
        for at, place in self._recorded:
            offsets = offsets | (end.memories >> place & 1) << at
        cells = (offsets[:, None] | self._outcome_of).ravel()
        found = np.maximum(np.bincount(cells, seen.ravel(), inputs * size), 0)
        for at, misreading in self._misreadings.items():
            found = np.einsum("atb,tr->arb", found.reshape(-1, 2, 1 << at), misreading)
        return found.reshape(inputs, size)

    def without(self, qubit: int, distributions: Floats) -> Floats:
        """With the qubit's final measurement deleted, so that its bit reads 0."""
        if ("qubit", qubit) not in self._bits:
            return distributions
        return with_bit_cleared(distributions, self._bits.index(("qubit", qubit)))
