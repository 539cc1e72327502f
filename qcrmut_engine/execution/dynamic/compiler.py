"""From lowered instructions to the steps that follow them, with their noise."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from qiskit.circuit import (
    CASE_DEFAULT,
    BreakLoopOp,
    ContinueLoopOp,
    Delay,
    ForLoopOp,
    IfElseOp,
    Measure,
    Parameter,
    Reset,
    Store,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.quantum_info import Kraus, SuperOp

from qcrmut_engine.circuits.blocks import may_jump, with_inner
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.dynamic import steps
from qcrmut_engine.execution.dynamic.branches import DensityMatrices, Representation
from qcrmut_engine.execution.dynamic.memory import BROKE, CONTINUED, Memory, Scope, inner_scope
from qcrmut_engine.execution.dynamic.steps import Gates, Step, shortened
from qcrmut_engine.execution.matrices import Amplitudes
from qcrmut_engine.execution.noise import Errors
from qcrmut_engine.execution.transforms import transform_of
from qcrmut_engine.execution.translation import noise_name

Counters = Mapping[Parameter, int]
"""The values of the `for` loops around an instruction."""


class Compiler:
    def __init__(self, memory: Memory, held_as: Representation, errors: Errors | None) -> None:
        self._memory, self._held_as, self._errors = memory, held_as, errors

    def compile(self, instructions: Iterable[Instruction]) -> list[Step]:
        return self._block(instructions, self._memory.scope, {})

    def ending(self, rotation: list[Instruction], measured: Iterable[int]) -> list[Step]:
        """A test's own gates, which are noiseless, and what measuring does to the qubits first."""
        gates = [Gates(self._held_as.of_gate(transform_of(item))) for item in rotation]
        errors = (step for qubit in measured for step in self._error("measure", (qubit,)))
        return shortened([*gates, *errors])

    def _block(self, items: Iterable[Instruction], scope: Scope, counters: Counters) -> list[Step]:
        return shortened([step for item in items for step in self._steps(item, scope, counters)])

    def _steps(self, item: Instruction, scope: Scope, counters: Counters) -> Iterator[Step]:
        operation = item.operation
        if item.blocks:
            yield from self._control_flow(item, scope, counters)
        elif isinstance(operation, Measure):
            yield from self._error("measure", item.qubits)
            yield self._measurement(*item.qubits, *item.clbits)
        elif isinstance(operation, Reset):
            forgetting = self._held_as.forgetting(item.qubits[0], reset=True)
            yield Gates([forgetting]) if forgetting else steps.VectorReset(item.qubits[0])
            yield from self._error("reset", item.qubits)
        elif isinstance(operation, Store):
            yield steps.Assignment(self._memory.stored(operation, scope))
        elif isinstance(operation, BreakLoopOp | ContinueLoopOp):
            yield steps.Jump(BROKE if isinstance(operation, BreakLoopOp) else CONTINUED)
        elif operation.name == "kraus":
            yield self._channel(SuperOp(Kraus(operation.params)).data, item.qubits)
        else:
            if not isinstance(operation, Delay):
                yield Gates(self._held_as.of_gate(transform_of(_bound(item, counters))))
            yield from self._error(noise_name(operation), item.qubits)

    def _measurement(self, qubit: int, clbit: int) -> Step:
        place = self._memory.place_of.get(clbit)
        if place is None and (forgetting := self._held_as.forgetting(qubit, reset=False)):
            return Gates([forgetting])
        misreading = self._errors.misreading(qubit) if self._errors else None
        return steps.Measurement(qubit, place, misreading)

    def _error(self, name: str, qubits: tuple[int, ...]) -> list[Step]:
        error = self._errors.channel(name, qubits) if self._errors else None
        return [] if error is None else [self._channel(error, qubits)]

    def _channel(self, superoperator: Amplitudes, qubits: tuple[int, ...]) -> Step:
        assert isinstance(self._held_as, DensityMatrices)
        return Gates([self._held_as.of_channel(superoperator, qubits)])

    def _control_flow(self, item: Instruction, scope: Scope, counters: Counters) -> list[Step]:
        def block(number: int, counters: Counters = counters) -> list[Step]:
            return self._block(item.blocks[number], inner_scope(item, number, scope), counters)

        operation = item.operation
        if isinstance(operation, ForLoopOp):
            values, counter, _ = operation.params
            if any(inner.symbolic for inner in with_inner([item])):
                return [steps.ForLoop([block(0, {**counters, counter: value}) for value in values])]
            return [steps.ForLoop([block(0)] * len(values))]
        if isinstance(operation, WhileLoopOp):
            return [steps.WhileLoop(self._memory.tested(item, scope), block(0))]
        if isinstance(operation, IfElseOp):
            otherwise = block(1) if len(item.blocks) > 1 else []
            cases: list[steps.Case] = [((1,), block(0)), (None, otherwise)]
            key = operation.condition if scope is self._memory.scope else None
        elif isinstance(operation, SwitchCaseOp):
            listed = (_case_values(values) for values, _ in operation.cases_specifier())
            cases, key = [(values, block(number)) for number, values in enumerate(listed)], None
        else:  # a box
            return block(0)
        return [steps.Choice(self._memory.tested(item, scope), cases, key, may_jump(item))]


def _case_values(values: tuple[Any, ...]) -> tuple[int, ...] | None:
    return None if any(value is CASE_DEFAULT for value in values) else tuple(map(int, values))


def _bound(item: Instruction, counters: Counters) -> Instruction:
    if not item.symbolic:
        return item
    angles = [
        float(angle.bind({name: counters[name] for name in angle.parameters}))
        if getattr(angle, "parameters", None)
        else float(angle)
        for angle in item.operation.params
    ]
    return replace(item, operation=item.operation.base_class(*angles))
