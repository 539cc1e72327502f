"""Mutants that insert or delete a measurement, on the executors that only know gates."""

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Floats, Indices
from qcrmut_engine.execution.exact import ExactExecutor, Outputs
from qcrmut_engine.mutation.operators import INSERT, deletes, inserts, on_measurements
from qcrmut_engine.mutation.space import Space


def outputs_of(executor: ExactExecutor, space: Space, records: NDArray[np.void]) -> Outputs:
    if not on_measurements(records).any():
        return executor.outputs(space, records)
    return _WithMeasurements(executor, space, records)


class _WithMeasurements(Outputs):
    """Measuring a qubit and ignoring the result is a Z half of the time: ρ → (ρ + ZρZ) / 2.

    A static circuit has only final measurements to delete, and the bit of one then reads 0.
    """

    def __init__(self, executor: ExactExecutor, space: Space, records: NDArray[np.void]) -> None:
        self._executor, self._records = executor, records
        self._deleted = on_measurements(records) & deletes(records)
        self._inserted = on_measurements(records) & inserts(records)
        self._inner_row = np.cumsum(~self._deleted) - 1
        gates = records[~self._deleted]
        gates["operator"][on_measurements(gates)] = INSERT  # their gate is Z
        self._inner = executor.outputs(space, gates) if len(gates) else None

    def probabilities(self, rows: Indices, test: int) -> Floats:
        original, deleted = self._executor.original(test), self._deleted[rows]
        found = np.tile(original, (len(rows), 1))
        if self._inner and not deleted.all():
            found[~deleted] = self._inner.probabilities(self._inner_row[rows[~deleted]], test)
        inserted = self._inserted[rows]
        found[inserted] = (found[inserted] + original) / 2
        measured = self._executor.tests[test].measured_on(self._executor.circuit)
        for at in np.flatnonzero(deleted):
            if (qubit := self._records["qubits"][rows[at], 0]) in measured:
                halves = found[at].reshape(-1, 2, 1 << measured.index(qubit))
                halves[:, 0], halves[:, 1] = halves.sum(axis=1), 0
        return found
