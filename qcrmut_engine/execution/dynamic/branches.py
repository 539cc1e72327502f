"""The branches of a run, and the two ways to hold their states: vectors, and density matrices."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qcrmut_engine.arrays import Floats, Indices, Mask, groups
from qcrmut_engine.execution.matrices import Amplitudes
from qcrmut_engine.execution.transforms import Transform

_DEPHASE = np.diag([1, 0, 0, 1]).astype(complex)
_RESET = np.array([[1, 0, 0, 1], [0] * 4, [0] * 4, [0] * 4], complex)


@dataclass(frozen=True)
class Branches:
    """A row for each. States are not normalised: a state's weight is its branch's probability."""

    states: Amplitudes
    memories: Indices
    inputs: Indices  # which of the run's inputs it came from

    def __len__(self) -> int:
        return len(self.inputs)

    def where(self, chosen: Mask) -> "Branches":
        if chosen.all():
            return self
        return Branches(self.states[chosen], self.memories[chosen], self.inputs[chosen])

    def parted(self, chosen: Mask) -> tuple["Branches", "Branches"]:
        return self.where(chosen), self.where(~chosen)


def joined(parts: Sequence[Branches]) -> Branches:
    parts = [part for part in parts if len(part)] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    return Branches(
        np.concatenate([part.states for part in parts]),
        np.concatenate([part.memories for part in parts]),
        np.concatenate([part.inputs for part in parts]),
    )


class Representation(ABC):
    negligible: float
    """A branch this unlikely is dropped: it is only what rounding leaves of an impossible one."""

    def __init__(self, width: int) -> None:
        self.width = width

    @abstractmethod
    def of_vectors(self, vectors: Amplitudes) -> Amplitudes: ...

    @abstractmethod
    def of_gate(self, gate: Transform) -> list[Transform]: ...

    @abstractmethod
    def probabilities(self, states: Amplitudes) -> Floats:
        """Of each basis state."""

    @abstractmethod
    def projected(self, states: Amplitudes, qubit: int, value: int) -> Amplitudes: ...

    @abstractmethod
    def scaled(self, states: Amplitudes, probability: float) -> Amplitudes: ...

    @abstractmethod
    def forgetting(self, qubit: int, *, reset: bool) -> Transform | None:
        """A reset, or a measurement that nothing reads, if it takes no more branches."""

    @abstractmethod
    def _fewest(self, stacks: Amplitudes) -> Amplitudes:
        """For each stack of states, the fewest that make the same mixture, and maybe zeros."""

    def weights(self, states: Amplitudes) -> Floats:
        return self.probabilities(states).sum(axis=1)

    def likely(self, branches: Branches) -> Branches:
        return branches.where(self.weights(branches.states) > self.negligible)

    def merged(self, branches: Branches, at_least: int = 2) -> Branches:
        """With fewer rows, wherever at least so many have the same input and memory."""
        if len(branches) < at_least:
            return branches
        order = np.lexsort((branches.memories, branches.inputs))
        new_group = np.diff(branches.inputs[order]) | np.diff(branches.memories[order]) != 0
        starts = np.flatnonzero(np.r_[True, new_group])
        sizes = np.diff(np.r_[starts, len(order)])
        if sizes.max() < at_least:
            return branches
        parts = []
        for size, alike in groups(sizes):
            rows = order[starts[alike, None] + np.arange(size)]
            stacks = branches.states[rows]
            if size >= at_least:
                stacks = self._fewest(stacks)
            rows = rows[:, : stacks.shape[1]].ravel()
            states = stacks.reshape(len(rows), -1)
            parts.append(Branches(states, branches.memories[rows], branches.inputs[rows]))
        return self.likely(joined(parts))


class Vectors(Representation):
    negligible = 1e-26

    def of_vectors(self, vectors: Amplitudes) -> Amplitudes:
        return vectors

    def of_gate(self, gate: Transform) -> list[Transform]:
        return [gate]

    def probabilities(self, states: Amplitudes) -> Floats:
        return states.real**2 + states.imag**2

    def weights(self, states: Amplitudes) -> Floats:
        parts = np.ascontiguousarray(states).view(float)
        return np.einsum("ij,ij->i", parts, parts)

    def projected(self, states: Amplitudes, qubit: int, value: int) -> Amplitudes:
        kept = states.copy()
        kept.reshape(-1, 2, 1 << qubit)[:, 1 - value] = 0
        return kept

    def scaled(self, states: Amplitudes, probability: float) -> Amplitudes:
        return states * np.sqrt(probability)

    def forgetting(self, qubit: int, *, reset: bool) -> Transform | None:
        return None

    def after_reset(self, branches: Branches, qubit: int) -> Branches:
        """One branch for each, or two where the qubit was entangled."""
        halves = branches.states.reshape(len(branches), -1, 2, 1 << qubit)
        pairs = halves.transpose(0, 2, 1, 3).reshape(len(branches), 2, -1)
        both = (np.abs(pairs) ** 2).sum(axis=2).min(axis=1) > self.negligible
        if both.any():
            pairs = self._fewest(pairs)
        count = pairs.shape[1]
        states = np.zeros((len(branches) * count, *halves.shape[1:]), complex)
        states[:, :, 0] = pairs.reshape(len(states), -1, 1 << qubit)
        memories, inputs = np.repeat(branches.memories, count), np.repeat(branches.inputs, count)
        return self.likely(Branches(states.reshape(len(states), -1), memories, inputs))

    def _fewest(self, stacks: Amplitudes) -> Amplitudes:
        # The mixture is A†A for the stack A, and with A = U·s·V that is also (s·V)†(s·V).
        _, sizes, directions = np.linalg.svd(stacks, full_matrices=False)
        return sizes[..., None] * directions


class DensityMatrices(Representation):
    """Flattened as Qiskit's superoperators take them: qubit q has the wires q and width + q."""

    negligible = 1e-16

    def of_vectors(self, vectors: Amplitudes) -> Amplitudes:
        return (vectors.conj()[:, :, None] * vectors[:, None, :]).reshape(len(vectors), -1)

    def of_gate(self, gate: Transform) -> list[Transform]:
        conjugate = None if gate.matrix is None else gate.matrix.conj()
        on_bras = Transform(conjugate, tuple(self.width + qubit for qubit in gate.wires))
        if gate.matrix is None or len(gate.wires) > 2:
            return [gate, on_bras]
        return [
            self.of_channel(
                np.asarray(np.kron(gate.matrix.conj(), gate.matrix), complex), gate.wires
            )
        ]

    def of_channel(self, superoperator: Amplitudes, qubits: tuple[int, ...]) -> Transform:
        return Transform(superoperator, (*qubits, *(self.width + qubit for qubit in qubits)))

    def probabilities(self, states: Amplitudes) -> Floats:
        return states[:, :: (1 << self.width) + 1].real

    def projected(self, states: Amplitudes, qubit: int, value: int) -> Amplitudes:
        kept = states.copy()
        for wire in (qubit, self.width + qubit):
            kept.reshape(-1, 2, 1 << wire)[:, 1 - value] = 0
        return kept

    def scaled(self, states: Amplitudes, probability: float) -> Amplitudes:
        return states * probability

    def forgetting(self, qubit: int, *, reset: bool) -> Transform | None:
        return self.of_channel(_RESET if reset else _DEPHASE, (qubit,))

    def _fewest(self, stacks: Amplitudes) -> Amplitudes:
        return stacks.sum(axis=1, keepdims=True)
