"""The space: every mutation of a circuit, each with a number."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Indices, groups, locate, starts_of
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.errors import InputError
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.mutation.operators import GATE_NAMES, OPERATOR_NAMES, OPERATORS, gate_numbers
from qcrmut_engine.mutation.records import KEPT_ANGLES, RECORD
from qcrmut_engine.mutation.scope import Scope
from qcrmut_engine.mutation.targets import Targets
from qcrmut_engine.seeds import Keys, key_of, mix

RECORDS_AT_ONCE = 1 << 16  # bounds the temporary arrays


class Space:
    """Numbers run through the operators in order. `sizes` is 0 for an operator that is off."""

    def __init__(self, circuit: Circuit, scope: Scope) -> None:
        self.circuit = circuit
        if scope.qubits is not None:  # from the wires' numbers to the circuit's qubits
            scope = replace(scope, qubits=circuit.wires.checked("qubits to mutate", scope.qubits))
        self.scope = scope
        last = len(circuit.body) + max(len(circuit.measurements) - 1, 0)
        last = max(last, scope.blocks_of(circuit)[-1].end)
        if scope.positions and min(scope.positions) > last:
            raise InputError(
                f"There is no position {min(scope.positions)}. Choose from 0 to {last}."
            )
        self.mutable = sum(item.gate is not None for _, item in scope.instructions_of(circuit))
        targets = Targets(circuit, scope)
        self.by_operator = {name: op.mutations(targets) for name, op in OPERATORS.items()}
        self.sizes = {
            operator: block.size if operator in scope.operators else 0
            for operator, block in self.by_operator.items()
        }
        self.starts = starts_of(list(self.sizes.values()))
        self.size = int(self.starts[-1])

    def records(self, indices: Indices) -> NDArray[np.void]:
        records = np.zeros(len(indices), RECORD)
        for start in range(0, len(indices), RECORDS_AT_ONCE):
            operator, inside = locate(self.starts, indices[start : start + RECORDS_AT_ONCE])
            for code, rows in groups(operator):
                records[start + rows] = self.by_operator[OPERATOR_NAMES[code]].records(inside[rows])
                records["operator"][start + rows] = code
        return records

    def mutations(self, records: NDArray[np.void]) -> Iterator[Mutation]:
        columns = (records[name].tolist() for name in ("operator", "position", "gate", "angles"))
        for qubits, name, operator, position, code, angles in zip(
            records["qubits"].tolist(), gate_numbers(records).tolist(), *columns, strict=True
        ):
            on, wires = tuple(qubits[: GATES[code].arity]), self.circuit.wires
            yield Mutation(
                OPERATOR_NAMES[operator],
                position,
                GATE_NAMES[name],
                on,
                self.angles_of(code, angles, position),
                wires=wires.numbers_of(on) if wires.narrowed else (),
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
