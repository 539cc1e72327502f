"""What the executors of static, noise-free circuits have in common: they only know gates."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Floats, Indices, Mask, groups
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.execution.dynamic.executors import BranchExecutor
from qcrmut_engine.execution.exact import ExactExecutor, Outputs
from qcrmut_engine.execution.executor import Workload
from qcrmut_engine.execution.lowering import lower_body
from qcrmut_engine.execution.states import with_bit_cleared
from qcrmut_engine.mutation.operators import INSERT, deletes, on_measurements
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.suite.test import Test

_GATE, _BEFORE_RESET, _INSERTED_MEASUREMENT, _DELETED_MEASUREMENT = range(4)


class UnitaryExecutor(ExactExecutor):
    """A leading reset is left out of `steps`, and its qubit is 0 in the inputs of `tests`."""

    runs = "static, noise-free circuits against a suite"

    def __init__(self, workload: Workload) -> None:
        super().__init__(workload)
        self._workload = workload
        self.steps = cache(lambda filling: lower_body(workload.circuit, filling))
        self.tests = tuple(as_reset(test, self.circuit) for test in workload.tests)

    @abstractmethod
    def gate_outputs(self, space: Space, records: NDArray[np.void]) -> Outputs: ...

    def outputs(self, space: Space, records: NDArray[np.void]) -> Outputs:
        measurement = on_measurements(records)
        conditions = [
            before_reset(self.circuit, records),
            measurement & deletes(records),
            measurement,
        ]
        kinds = np.select(
            conditions, [_BEFORE_RESET, _DELETED_MEASUREMENT, _INSERTED_MEASUREMENT], _GATE
        )
        if (kinds == _GATE).all():
            return self.gate_outputs(space, records)
        parts = [(rows, self._outputs(kind, space, records[rows])) for kind, rows in groups(kinds)]
        return _Combined(parts)

    @cached_property
    def _branching(self) -> ExactExecutor:
        return BranchExecutor(self._workload)

    def _outputs(self, kind: int, space: Space, records: NDArray[np.void]) -> Outputs:
        if kind == _BEFORE_RESET:
            return self._branching.outputs(space, records)
        if kind == _DELETED_MEASUREMENT:
            return _DeletedMeasurements(self, records["qubits"][:, 0])
        if kind == _GATE:
            return self.gate_outputs(space, records)
        records["operator"] = INSERT  # their gate is Z
        return _InsertedMeasurements(self, self.gate_outputs(space, records))


def before_reset(circuit: Circuit, records: NDArray[np.void]) -> Mask:
    """Which act on a qubit before its leading reset. It then no longer leads."""
    last_reset = np.full(circuit.num_qubits + 1, -1)  # the extra entry is for the padding
    for position in circuit.leading_resets:
        last_reset[list(circuit.body[position].qubits)] = position
    return records["position"] <= last_reset[records["qubits"]].max(axis=1)


def as_reset(test: Test, circuit: Circuit) -> Test:
    """With 0 in its input wherever a leading reset would put that."""
    if not circuit.overwritten:
        return test
    qubits = reversed(range(circuit.num_qubits))
    letters = ("0" if q in circuit.overwritten else test.input[~q] for q in qubits)
    return replace(test, input="".join(letters))


class _Combined(Outputs):
    """Mutants of several kinds: the rows of each kind, with their own outputs."""

    def __init__(self, parts: Sequence[tuple[Indices, Outputs]]) -> None:
        self._parts = parts
        self._part_of = np.empty(sum(len(rows) for rows, _ in parts), np.int64)
        self._row_within = np.empty_like(self._part_of)
        for number, (rows, _) in enumerate(parts):
            self._part_of[rows], self._row_within[rows] = number, np.arange(len(rows))

    def probabilities(self, rows: Indices, test: int) -> Floats:
        by_part = groups(self._part_of[rows])
        found = [
            self._parts[part][1].probabilities(self._row_within[rows[members]], test)
            for part, members in by_part
        ]
        return np.concatenate(found)[np.argsort(np.concatenate([m for _, m in by_part]))]

    def may_differ(self, rows: Indices, test: int) -> Indices:
        kept = [rows[:0]]
        for part, members in groups(self._part_of[rows]):
            own_rows, outputs = self._parts[part]
            kept.append(own_rows[outputs.may_differ(self._row_within[rows[members]], test)])
        return np.sort(np.concatenate(kept))


class _InsertedMeasurements(Outputs):
    """Measuring a qubit and ignoring the result is a Z half of the time: ρ → (ρ + ZρZ) / 2."""

    def __init__(self, executor: UnitaryExecutor, with_z: Outputs) -> None:
        self._executor, self._with_z = executor, with_z

    def probabilities(self, rows: Indices, test: int) -> Floats:
        return (self._with_z.probabilities(rows, test) + self._executor.original(test)) / 2


class _DeletedMeasurements(Outputs):
    """A static circuit has only final measurements to delete, and the bit of one then reads 0."""

    def __init__(self, executor: UnitaryExecutor, qubits: Indices) -> None:
        self._executor, self._qubits = executor, qubits

    def probabilities(self, rows: Indices, test: int) -> Floats:
        executor = self._executor
        original, measured = (
            executor.original(test),
            executor.tests[test].measured_on(executor.circuit),
        )
        return np.array(
            [
                with_bit_cleared(original, measured.index(qubit)) if qubit in measured else original
                for qubit in self._qubits[rows].tolist()
            ]
        )
