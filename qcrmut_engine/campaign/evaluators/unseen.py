"""Proofs that spare a static circuit's mutants a simulation."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from qcrmut_engine.analysis.equivalence import only_phases, out_of_sight
from qcrmut_engine.campaign.evaluators.evaluator import MutantBatch
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.unitary import before_reset
from qcrmut_engine.suite.test import Test, stays_in_z

Steps = Callable[[str | None], Sequence[Sequence[Instruction]]]
"""The lowered body, for a filling."""


class Unseen:
    def __init__(self, mutants: MutantBatch, circuit: Circuit, steps: Steps) -> None:
        self._mutants, self._circuit, self._steps = mutants, circuit, steps
        self._known: dict[tuple[object, ...], bool] = {}

    def under(self, row: int, test: Test) -> bool:
        return self.proved(
            row, test.filling, test.measured_on(self._circuit), in_z=stays_in_z(test)
        )

    def proved(
        self, row: int, filling: str | None, measured: tuple[int, ...], *, in_z: bool
    ) -> bool:
        """That no such test shows the mutant; with `in_z`, none with a basis input and in Z."""
        key = (row, filling, measured, in_z)
        if key not in self._known:
            self._known[key] = self._prove(*key)
        return self._known[key]

    def _prove(self, row: int, filling: str | None, measured: tuple[int, ...], in_z: bool) -> bool:
        circuit, mutation = self._circuit, self._mutants.mutations[row]
        if mutation.deletes_final_measurement(circuit):
            return False
        if circuit.overwritten and before_reset(circuit, self._mutants.records[[row]])[0]:
            return bool(self._mutants.equivalent[row])
        if mutation.gate == "measure":  # which is a Z half of the time
            mutation = replace(mutation, operator="insert", gate="z")
        steps = self._steps(filling)
        if out_of_sight(steps, mutation, mutation.removed(circuit), measured):
            return True
        return in_z and only_phases(steps, mutation, circuit)
