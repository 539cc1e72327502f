"""The space: every mutation of a circuit, each with a number."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Indices, groups, locate, starts_of
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.mutation.edits import (
    AttributeChanges,
    Deletions,
    Edits,
    Renamings,
    mutable_records,
)
from qcrmut_engine.mutation.insertions import Insertions
from qcrmut_engine.mutation.mutation import KEPT_ANGLES, OPERATORS, RECORD, Mutation
from qcrmut_engine.seeds import Keys, key_of, mix

DEFAULT_ANGLES = tuple(k * math.pi / 7 for k in range(1, 7))


@dataclass(frozen=True)
class Scope:
    """The settings that decide which mutations there are."""

    operators: tuple[str, ...] = OPERATORS
    reduction: bool = True
    angles: tuple[float, ...] = DEFAULT_ANGLES


class Space:
    """Numbers run through the operators in order. `sizes` is 0 for an operator that is off."""

    def __init__(self, circuit: Circuit, scope: Scope) -> None:
        self.circuit = circuit
        self.scope = scope
        targets = mutable_records(circuit)
        self.insertions = Insertions(circuit, len(scope.angles), scope.reduction)
        self.blocks: dict[str, Insertions | Edits] = {
            "insert": self.insertions,
            "delete": Deletions(targets),
            "name": Renamings(targets),
            "attribute": AttributeChanges(targets, circuit, scope.angles),
        }
        self.sizes = {
            operator: block.size if operator in scope.operators else 0
            for operator, block in self.blocks.items()
        }
        self.starts = starts_of(list(self.sizes.values()))
        self.size = int(self.starts[-1])

    def records(self, indices: Indices) -> NDArray[np.void]:
        records = np.zeros(len(indices), RECORD)
        for start in range(0, len(indices), 1 << 16):  # bounds the temporary arrays
            operator, inside = locate(self.starts, indices[start : start + (1 << 16)])
            for code, rows in groups(operator):
                records[start + rows] = self.blocks[OPERATORS[code]].records(inside[rows])
        return records

    def mutations(self, records: NDArray[np.void]) -> Iterator[Mutation]:
        columns = (records[name].tolist() for name in ("operator", "position", "gate", "angles"))
        for qubits, operator, position, code, angles in zip(
            records["qubits"].tolist(), *columns, strict=True
        ):
            gate = GATES[code]
            params = self.angles_of(code, angles, position)
            yield Mutation(
                OPERATORS[operator], position, gate.name, tuple(qubits[: gate.arity]), params
            )

    def angles_of(self, code: int, number: int, position: int) -> tuple[float, ...]:
        if number == KEPT_ANGLES:
            return self.circuit.body[position].angles
        angles = self.scope.angles
        places = reversed(range(GATES[code].angles))
        return tuple(angles[number // len(angles) ** place % len(angles)] for place in places)

    def keys(self, records: NDArray[np.void]) -> Keys:
        """A hash of each mutation, whatever its number in this space."""
        keys = mix(records["position"].astype(np.uint64), 0)
        for column in (records["operator"], records["gate"], *(records["qubits"].T + 1)):
            keys = mix(keys, column)
        angle_keys = np.array([key_of(angle) for angle in self.scope.angles], np.uint64)
        number = records["angles"]
        count = np.array([gate.angles for gate in GATES])[records["gate"]]
        count[number == KEPT_ANGLES] = 0
        for place in range(3):
            number, digit = np.divmod(number, len(angle_keys))
            keys = np.where(place < count, mix(keys, angle_keys[digit]), keys)
        return keys
