"""The operators with a few mutants at each place: all but the insertion of gates.

Each numbers its mutants by position, and counts them without listing them.
"""

from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Measure

from qcrmut_engine.arrays import Indices, groups, locate, starts_of
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.gates import GATE_BY_NAME, GATES, GateType
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.mutation.insertions import Insertions, qubit_sets
from qcrmut_engine.mutation.mutation import (
    ATTRIBUTE,
    DELETE,
    DELETE_MEASUREMENT,
    INSERT_MEASUREMENT,
    KEPT_ANGLES,
    NAME,
    RECORD,
)
from qcrmut_engine.mutation.scope import Scope

_Z = GATE_BY_NAME["z"].code
_SAME_ANGLE = 1e-9
_NEVER = np.iinfo(np.int64).max


def mutable_records(circuit: Circuit, scope: Scope) -> NDArray[np.void]:
    """The deletion of each mutable gate on the scope's qubits and positions."""
    rows = [
        (DELETE, item.gate.code, (*item.qubits, -1, -1)[:3], position, KEPT_ANGLES)
        for position, item in enumerate(circuit.body)
        if item.gate is not None
    ]
    return _within(np.array(rows, RECORD), scope)


def measurement_records(circuit: Circuit, scope: Scope) -> NDArray[np.void]:
    """The deletion of each measurement, in the body and then at the end."""
    found = [
        (at, i.qubits[0]) for at, i in enumerate(circuit.body) if isinstance(i.operation, Measure)
    ]
    found += enumerate((qubit for qubit, _ in circuit.measurements), len(circuit.body))
    rows = [(DELETE_MEASUREMENT, _Z, (qubit, -1, -1), position, 0) for position, qubit in found]
    return _within(np.array(rows, RECORD), scope)


def _within(records: NDArray[np.void], scope: Scope) -> NDArray[np.void]:
    if scope.qubits is not None:
        records = records[np.isin(records["qubits"], (*scope.qubits, -1)).all(axis=1)]
    return (
        records
        if scope.positions is None
        else records[np.isin(records["position"], scope.positions)]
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
        """The targets are the deletions."""


class MeasurementInsertions(Edits):
    """A measurement wherever a one-qubit gate can be inserted."""

    def __init__(self, insertions: Insertions) -> None:
        sites = insertions.by_arity[0]
        self._qubits = sites.qubits[np.nonzero(sites.opens.T)[1]]
        targets = np.full(
            sites.opens.shape[1], np.array((INSERT_MEASUREMENT, _Z, (-1,) * 3, 0, 0), RECORD)
        )
        targets["position"] = np.arange(len(targets))
        super().__init__(targets, sites.opens.sum(axis=0))

    def _change(self, records: NDArray[np.void], target: Indices, choice: Indices) -> None:
        records["qubits"][:, 0] = self._qubits[self.starts[target] + choice]


class Renamings(Edits):
    def __init__(self, targets: NDArray[np.void], scope: Scope) -> None:
        self._others = [
            [other.code for other in g.classmates if scope.has_gate(other)] for g in GATES
        ]
        super().__init__(targets, np.array([len(codes) for codes in self._others])[targets["gate"]])

    def _change(self, records: NDArray[np.void], target: Indices, choice: Indices) -> None:
        records["operator"] = NAME
        for code, rows in groups(records["gate"]):
            records["gate"][rows] = np.array(self._others[code])[choice[rows]]


class AttributeChanges(Edits):
    def __init__(self, targets: NDArray[np.void], circuit: Circuit, scope: Scope) -> None:
        self._qubits = scope.qubits_of(circuit.num_qubits)
        self._angles = angles = scope.angles
        self._original = np.array(
            [self._choice_of(circuit.body[position]) for position in targets["position"].tolist()],
            np.int64,
        )
        choices = np.array(
            [len(_placements(g, self._qubits)) * len(angles) ** g.angles for g in GATES]
        )
        super().__init__(targets, choices[targets["gate"]] - (self._original != _NEVER))

    def _change(self, records: NDArray[np.void], target: Indices, choice: Indices) -> None:
        records["operator"] = ATTRIBUTE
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
