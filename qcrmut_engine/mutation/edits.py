"""The operators with a few mutants at each place: all but the insertion of gates.

Each numbers its mutants by position, and counts them without listing them.
"""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Indices, groups, locate, starts_of
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.mutation.qubit_sets import number_of_set, sets_numbered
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
        self._single = targets.insertions.by_arity[0]
        per_gap = self._single.sets_per_gap
        super().__init__(measurement_records([(gap, 0) for gap in range(len(per_gap))]), per_gap)

    def _change(self, records: NDArray[np.void], target: Indices, choice: Indices) -> None:
        records["qubits"][:, :1] = self._single.qubits_at(target, choice)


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
    """A gate's choices run by set of qubits, placement on the set, and angles."""

    def __init__(self, targets: Targets) -> None:
        circuit, scope, gates = targets.circuit, targets.scope, targets.listed_gates
        self._qubits = np.array(scope.qubits_of(circuit.num_qubits), np.int64)
        self._place_of = {qubit: place for place, qubit in enumerate(self._qubits.tolist())}
        self._angles = angles = scope.angles
        self._original = np.array(
            [self._choice_of(circuit.body[position]) for position in gates["position"].tolist()],
            np.int64,
        )
        choices = np.array(
            [
                math.comb(len(self._qubits), gate.arity)
                * len(gate.placements)
                * len(angles) ** gate.angles
                for gate in GATES
            ]
        )
        super().__init__(gates, choices[gates["gate"]] - (self._original != _NEVER))

    def _change(self, records: NDArray[np.void], target: Indices, choice: Indices) -> None:
        choice = choice + (choice >= self._original[target])
        for code, rows in groups(records["gate"]):
            gate = GATES[code]
            placement, angles = np.divmod(choice[rows], len(self._angles) ** gate.angles)
            number, order = np.divmod(placement, len(gate.placements))
            qubits = self._qubits[sets_numbered(len(self._qubits), gate.arity, number)]
            orders = np.array(gate.placements)[order]
            records["qubits"][rows, : gate.arity] = np.take_along_axis(qubits, orders, axis=1)
            records["angles"][rows] = angles

    def _choice_of(self, instruction: Instruction) -> int:
        """The choice that would give the original back, if its angles are in the set."""
        gate = instruction.gate
        assert gate is not None
        if instruction.symbolic:
            return _NEVER
        places = [self._place_of[qubit] for qubit in gate.canonical(instruction.qubits)]
        ascending = sorted(places)
        choice = number_of_set(len(self._qubits), ascending) * len(gate.placements)
        choice += gate.placements.index(tuple(map(ascending.index, places)))
        for angle in instruction.angles:
            same = [k for k, other in enumerate(self._angles) if abs(other - angle) < _SAME_ANGLE]
            if not same:
                return _NEVER
            choice = choice * len(self._angles) + same[0]
        return choice
