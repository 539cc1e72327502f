"""A dynamic or noisy circuit and its mutants, in instructions that every executor can run.

A fault has no noise of its own, unless the noise is `on_faults`. An inserted gate is noiseless. A
gate G that is deleted or replaced leaves its noise: the mutant runs its own gate and G† without
noise, and then G as the original does.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from qiskit.circuit import BreakLoopOp, ContinueLoopOp, Measure, Reset, Store
from qiskit.circuit import Instruction as QiskitInstruction

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction, laid_over
from qcrmut_engine.errors import InputError
from qcrmut_engine.execution.lowering import lower, matrix_gate
from qcrmut_engine.execution.matrices import matrix_of
from qcrmut_engine.execution.noise import Noise
from qcrmut_engine.execution.translation import noiseless, translator_for
from qcrmut_engine.mutation.mutation import Mutation

_PRIMITIVES = (Measure, Reset, Store, BreakLoopOp, ContinueLoopOp)


class _UnreadMeasurement(QiskitInstruction):
    """As a channel, which no error of a `measure` attaches to."""

    def __init__(self) -> None:
        super().__init__("kraus", 1, 0, [np.diag([1, 0j]), np.diag([0j, 1])])


@dataclass(frozen=True)
class Change:
    """The mutant runs `instructions` in place of the body from `start` up to `resume`."""

    start: int
    resume: int
    instructions: list[Instruction]


class Programs:
    """Control flow comes with lowered `blocks`, but with its `operation` as it was."""

    def __init__(self, circuit: Circuit, noise: Noise | None) -> None:
        self._circuit = circuit
        disturbs = noise is not None and noise.errors.disturb_states
        self._translator = translator_for(noise.errors) if noise and disturbs else None
        self._noiseless_faults = disturbs and not (noise and noise.on_faults)
        self.steps = cache(self._steps)

    def change(self, mutation: Mutation | None, filling: str | None) -> Change:
        circuit = self._circuit
        if mutation is None or mutation.deletes_final_measurement(circuit):
            return Change(len(circuit.body), len(circuit.body), [])
        start, resume, new = mutation.splice(circuit, self._fault(mutation))
        return Change(start, resume, self._filled_and_lowered(new, filling))

    def whole(self, mutation: Mutation | None, filling: str | None) -> list[Instruction]:
        steps, change = self.steps(filling), self.change(mutation, filling)
        parts = [*steps[: change.start], change.instructions, *steps[change.resume :]]
        return [item for part in parts for item in part]

    def _steps(self, filling: str | None) -> list[list[Instruction]]:
        """What runs at each position of the original's body."""
        return [self._filled_and_lowered([item], filling) for item in self._circuit.body]

    def _fault(self, mutation: Mutation) -> list[Instruction]:
        old, new = mutation.removed(self._circuit), mutation.added(self._circuit)
        if not self._noiseless_faults:
            return [new] if new else []
        if mutation.gate == "measure":
            return [Instruction(_UnreadMeasurement(), mutation.qubits)] if new else []
        added = [noiseless(new)] if new else []
        return [*added, noiseless(_inverse(old)), old] if old else added

    def _filled_and_lowered(
        self, items: list[Instruction], filling: str | None
    ) -> list[Instruction]:
        filled = (part for item in items for part in self._circuit.filled(item, filling))
        return list(self._lowered(filled))

    def _lowered(self, instructions: Iterable[Instruction]) -> Iterator[Instruction]:
        for item in instructions:
            operation = item.operation
            if isinstance(operation, (*_PRIMITIVES, _UnreadMeasurement)):
                yield item
            elif item.blocks:
                blocks = tuple(tuple(self._lowered(block)) for block in item.blocks)
                yield replace(item, own_blocks=blocks)
            elif item.unitary:
                yield from self._translator(item) if self._translator else lower([item])
            elif getattr(operation, "definition", None) is None:
                raise InputError(f"'{item.name}' cannot be simulated. Write it with gates.")
            else:  # such as `initialize`, which resets and then prepares
                registers = self._circuit.registers
                yield from self._lowered(laid_over(operation.definition, item, registers))


def _inverse(item: Instruction) -> Instruction:
    if item.symbolic:
        return Instruction(item.operation.inverse(), item.qubits)
    return Instruction(matrix_gate(matrix_of(item).conj().T), item.qubits)
