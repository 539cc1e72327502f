"""The operators that change a gate of the circuit: delete, name and attribute.

Each numbers its mutants by position, and counts them without listing them.
"""

from abc import ABC, abstractmethod
from functools import cache

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Indices, groups, locate, starts_of
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.gates import GATES, GateType
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.mutation.insertions import qubit_sets
from qcrmut_engine.mutation.mutation import ATTRIBUTE, DELETE, KEPT_ANGLES, NAME, RECORD

_SAME_ANGLE = 1e-9
_NEVER = np.iinfo(np.int64).max


def mutable_records(circuit: Circuit) -> NDArray[np.void]:
    """The circuit's mutable gates as they are."""
    return np.array(
        [
            (DELETE, item.gate.code, (*item.qubits, -1, -1)[:3], position, KEPT_ANGLES)
            for position, item in enumerate(circuit.body)
            if item.gate is not None
        ],
        RECORD,
    )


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
        records["operator"] = DELETE


class Renamings(Edits):
    def __init__(self, targets: NDArray[np.void]) -> None:
        super().__init__(targets, np.array([len(g.classmates) for g in GATES])[targets["gate"]])

    def _change(self, records: NDArray[np.void], target: Indices, choice: Indices) -> None:
        records["operator"] = NAME
        for code, rows in groups(records["gate"]):
            classmates = np.array([gate.code for gate in GATES[code].classmates])
            records["gate"][rows] = classmates[choice[rows]]


class AttributeChanges(Edits):
    def __init__(
        self, targets: NDArray[np.void], circuit: Circuit, angles: tuple[float, ...]
    ) -> None:
        self._num_qubits = circuit.num_qubits
        self._angles = angles
        self._original = np.array(
            [self._choice_of(circuit.body[position]) for position in targets["position"].tolist()],
            np.int64,
        )
        choices = np.array(
            [len(_placements(g, self._num_qubits)) * len(angles) ** g.angles for g in GATES]
        )
        super().__init__(targets, choices[targets["gate"]] - (self._original != _NEVER))

    def _change(self, records: NDArray[np.void], target: Indices, choice: Indices) -> None:
        records["operator"] = ATTRIBUTE
        choice = choice + (choice >= self._original[target])
        for code, rows in groups(records["gate"]):
            gate = GATES[code]
            placement, angles = np.divmod(choice[rows], len(self._angles) ** gate.angles)
            table = np.array(list(_placements(gate, self._num_qubits)))
            records["qubits"][rows, : gate.arity] = table[placement]
            records["angles"][rows] = angles

    def _choice_of(self, instruction: Instruction) -> int:
        """The choice that would give the original back, if its angles are in the set."""
        gate = instruction.gate
        assert gate is not None
        choice = _placements(gate, self._num_qubits)[gate.canonical(instruction.qubits)]
        for angle in instruction.angles:
            same = [k for k, other in enumerate(self._angles) if abs(other - angle) < _SAME_ANGLE]
            if not same:
                return _NEVER
            choice = choice * len(self._angles) + same[0]
        return choice


@cache
def _placements(gate: GateType, num_qubits: int) -> dict[tuple[int, ...], int]:
    """Every placement of the gate on the circuit's qubits, numbered."""
    placed = qubit_sets(num_qubits, gate.arity)[:, gate.placements].reshape(-1, gate.arity)
    return {tuple(qubits): number for number, qubits in enumerate(placed.tolist())}
