"""The operators with a few mutants at each place: all but the insertion of gates.

Each numbers its mutants by position, and counts them without listing them.
"""

from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Indices, groups, locate, starts_of
from qcrmut_engine.circuits.gates import GATES, GateType
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.mutation.insertions import qubit_sets
from qcrmut_engine.mutation.targets import Targets, measurement_records

_SAME_ANGLE = 1e-9
_NEVER = np.iinfo(np.int64).max


class Edits(ABC):
    """`per_target[i]` mutants for the i-th of the `targets`."""

    def __init__(self, targets: NDArray[np.void], per_target: Indices) -> None:
        self.targets = targets
        self.per_target = per_target
        self.starts = starts_of(per_target)
        self.size = int(self.starts[-1])

    def records(self, indices: Indices) -> NDArray[np.void]:
        target, choice = locate(self.starts, indices)
        records = self.targets[target]
        self._change(records, target, choice)
        return records

    @abstractmethod
    def _change(self, records: NDArray[np.void], target: Indices, choice: Indices) -> None:
        """Turn copies of the targets into their `choice`-th mutations."""


class Deletions(Edits):
    def __init__(self, targets: NDArray[np.void]) -> None:
        super().__init__(targets, np.ones(len(targets), np.int64))

    def _change(self, records: NDArray[np.void], target: Indices, choice: Indices) -> None:
        """The targets are the deletions."""


def gate_deletions(targets: Targets) -> Edits:
    return Deletions(targets.listed_gates)


def measurement_deletions(targets: Targets) -> Edits:
    return Deletions(targets.measurements)


class MeasurementInsertions(Edits):
    """A measurement wherever a one-qubit gate can be inserted."""

    def __init__(self, targets: Targets) -> None:
        single = targets.insertions.by_arity[0]
        self._qubits = single.qubits[np.nonzero(single.opens.T)[1]]
        gaps = measurement_records([(gap, 0) for gap in range(single.opens.shape[1])])
        super().__init__(gaps, single.opens.sum(axis=0))

    def _change(self, records: NDArray[np.void], target: Indices, choice: Indices) -> None:
        records["qubits"][:, 0] = self._qubits[self.starts[target] + choice]


class Renamings(Edits):
    def __init__(self, targets: Targets) -> None:
        self._others = [
            [other.code for other in gate.classmates if targets.scope.has_gate(other)]
            for gate in GATES
        ]
        choices = np.array([len(codes) for codes in self._others])
        super().__init__(targets.gates, choices[targets.gates["gate"]])

    def _change(self, records: NDArray[np.void], target: Indices, choice: Indices) -> None:
        for code, rows in groups(records["gate"]):
            records["gate"][rows] = np.array(self._others[code])[choice[rows]]


class AttributeChanges(Edits):
    def __init__(self, targets: Targets) -> None:
        circuit, scope, gates = targets.circuit, targets.scope, targets.listed_gates
        self._qubits = scope.qubits_of(circuit.num_qubits)
        self._angles = angles = scope.angles
        self._original = np.array(
            [self._choice_of(circuit.body[position]) for position in gates["position"].tolist()],
            np.int64,
        )
        choices = np.array(
            [len(_placements(g, self._qubits)) * len(angles) ** g.angles for g in GATES]
        )
        super().__init__(gates, choices[gates["gate"]] - (self._original != _NEVER))

    def _change(self, records: NDArray[np.void], target: Indices, choice: Indices) -> None:
        choice = choice + (choice >= self._original[target])
        for code, rows in groups(records["gate"]):
            gate = GATES[code]
            placement, angles = np.divmod(choice[rows], len(self._angles) ** gate.angles)
            table = np.array(list(_placements(gate, self._qubits)))
            records["qubits"][rows, : gate.arity] = table[placement]
            records["angles"][rows] = angles

    def _choice_of(self, instruction: Instruction) -> int:
        """The choice that would give the original back, if its angles are in the set."""
        gate = instruction.gate
        assert gate is not None
        if instruction.symbolic:
            return _NEVER
        choice = _placements(gate, self._qubits)[gate.canonical(instruction.qubits)]
        for angle in instruction.angles:
            same = [k for k, other in enumerate(self._angles) if abs(other - angle) < _SAME_ANGLE]
            if not same:
                return _NEVER
            choice = choice * len(self._angles) + same[0]
        return choice


@lru_cache(maxsize=2 * len(GATES))
def _placements(gate: GateType, qubits: tuple[int, ...]) -> dict[tuple[int, ...], int]:
    """Every placement of the gate on these qubits, numbered."""
    sets = np.array(qubits, np.int64)[qubit_sets(len(qubits), gate.arity)]
    placed = sets[:, gate.placements].reshape(-1, gate.arity)
    return {tuple(order): number for number, order in enumerate(placed.tolist())}
