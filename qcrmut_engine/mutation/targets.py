"""What operators can act on in a circuit, within a scope."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Measure

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.gates import GATE_BY_NAME, GATES
from qcrmut_engine.mutation.insertions import Insertions
from qcrmut_engine.mutation.records import KEPT_ANGLES, NO_QUBIT, RECORD
from qcrmut_engine.mutation.scope import Scope


class Targets:
    """Gates and measurements are records, whose operator the space fills in."""

    def __init__(self, circuit: Circuit, scope: Scope) -> None:
        self.circuit, self.scope = circuit, scope

    @cached_property
    def insertions(self) -> Insertions:
        return Insertions(self.circuit, self.scope)

    @cached_property
    def gates(self) -> NDArray[np.void]:
        """Each mutable gate on the scope's qubits and positions."""
        rows = [
            (0, item.gate.code, (*item.qubits, NO_QUBIT, NO_QUBIT)[:3], position, KEPT_ANGLES)
            for position, item in self.scope.instructions_of(self.circuit)
            if item.gate is not None
        ]
        return self._within_scope(np.array(rows, RECORD))

    @cached_property
    def listed_gates(self) -> NDArray[np.void]:
        """Those that are also among the scope's gates."""
        listed = np.array([self.scope.has_gate(gate) for gate in GATES])
        return self.gates[listed[self.gates["gate"]]]

    @cached_property
    def measurements(self) -> NDArray[np.void]:
        """Each measurement, in the body, at the end and then inside blocks."""
        numbered = self.scope.instructions_of(self.circuit)
        found = [(at, i.qubits[0]) for at, i in numbered if isinstance(i.operation, Measure)]
        found += enumerate(
            (qubit for qubit, _ in self.circuit.measurements), len(self.circuit.body)
        )
        return self._within_scope(measurement_records(sorted(found)))

    def _within_scope(self, records: NDArray[np.void]) -> NDArray[np.void]:
        qubits, positions = self.scope.qubits, self.scope.positions
        if qubits is not None:
            records = records[np.isin(records["qubits"], (*qubits, NO_QUBIT)).all(axis=1)]
        if positions is not None:
            records = records[np.isin(records["position"], positions)]
        return records


def measurement_records(places: list[tuple[int, int]]) -> NDArray[np.void]:
    """One for each position and qubit."""
    z = GATE_BY_NAME["z"].code
    return np.array([(0, z, (qubit, NO_QUBIT, NO_QUBIT), at, 0) for at, qubit in places], RECORD)
