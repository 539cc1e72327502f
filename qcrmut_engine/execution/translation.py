"""Rewriting gates as those that a noise model has errors for.

Noise attaches by a gate's label if it has one, and otherwise by its name. So a gate that the model
does not know would be noiseless, and so would one with a label that means nothing to it.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from qiskit import QuantumCircuit
from qiskit.circuit import Operation
from qiskit.quantum_info import Operator, random_unitary
from qiskit.transpiler import PassManager, TranspilerError, generate_preset_pass_manager

from qcrmut_engine.circuits.gates import STANDARD_GATES, standard_name
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.portable import delay_of
from qcrmut_engine.errors import InputError
from qcrmut_engine.execution.lowering import lower, matrix_gate
from qcrmut_engine.execution.noise import Errors

_NOISELESS = "qcrmut_noiseless"


def noiseless(item: Instruction) -> Instruction:
    """The gate under a label that no model has an error for."""
    return _labelled(item, _NOISELESS)


def noise_name(operation: Operation) -> str:
    return str(getattr(operation, "label", None) or operation.name)


class Translator:
    def __init__(self, errors: Errors) -> None:
        self._errors = errors
        self.basis, self._passes = _noisiest_basis(errors)
        self._known: dict[tuple[str, tuple[float, ...]], QuantumCircuit] = {}

    def __call__(self, item: Instruction) -> Iterator[Instruction]:
        """For a unitary instruction."""
        operation, label = item.operation, getattr(item.operation, "label", None)
        if item.kind == "barrier" or not item.qubits:
            return
        if delay := delay_of(operation):
            yield Instruction(delay, item.qubits)
            yield from self._errors.relaxation(delay, item.qubits[0])
        elif label == _NOISELESS or label in self._errors.names:
            yield _labelled(item, label)  # whole, so that its error comes once
        elif standard_name(operation) in STANDARD_GATES:
            yield from self._translated(item)
        elif self._holds_own_noise(item):
            for part in item.parts(operation.definition):
                yield from self(part)
        else:
            for part in lower([item]):
                yield from self._translated(part)

    def _holds_own_noise(self, item: Instruction) -> bool:
        """Whether a label or a delay in its definition would be lost if it were lowered at once."""
        definition = getattr(item.operation, "_definition", None)
        return definition is not None and any(
            delay_of(part.operation)
            or getattr(part.operation, "label", None) in self._errors.names
            or self._holds_own_noise(part)
            for part in item.parts(definition)
        )

    def _translated(self, item: Instruction) -> Iterator[Instruction]:
        name = None if item.symbolic else standard_name(item.operation)
        translated = self._known.get((name, item.angles)) if name else None
        if translated is None:
            bare = item.operation.to_mutable()
            bare.label = None
            alone = QuantumCircuit(len(item.qubits))
            alone.append(bare, alone.qubits)
            translated = self._passes.run(alone)
            if name:
                self._known[name, item.angles] = translated
        for part in item.parts(translated):
            if part.name == "unitary":
                part = replace(part, operation=matrix_gate(part.operation.to_matrix()))
            yield part


@lru_cache(maxsize=4)
def translator_for(errors: Errors) -> Translator:
    return Translator(errors)


def _labelled(item: Instruction, label: str) -> Instruction:
    if item.symbolic:  # it has no matrix until the loop binds its counter
        operation = item.operation.to_mutable()
    else:
        operation = matrix_gate(Operator(item.operation).data)
    operation.label = label
    return Instruction(operation, item.qubits)


def _noisiest_basis(errors: Errors) -> tuple[list[str], PassManager]:
    """The fewer other gates there are to choose from, the fewer can dodge the noise."""
    for others in ((), ("rz",), ("cx",), ("rz", "cx"), errors.basis_gates, ("u", "cx")):
        basis = sorted((errors.names | set(others)) & STANDARD_GATES.keys())
        if basis and (passes := _universal(basis)):
            return basis, passes
    raise InputError("The circuit cannot be written in the noise model's gates. Use u and cx.")


def _universal(basis: list[str]) -> PassManager | None:
    """Level 0, as any higher would cancel mutations. None if these gates cannot make all others."""
    probe = QuantumCircuit(2)
    probe.u(0.1, 0.2, 0.3, 0)
    probe.unitary(random_unitary(4, seed=1), [0, 1])
    try:
        passes = generate_preset_pass_manager(0, basis_gates=basis, qubits_initially_zero=False)
        return passes if set(passes.run(probe).count_ops()) <= set(basis) else None
    except (TranspilerError, ValueError):
        return None
