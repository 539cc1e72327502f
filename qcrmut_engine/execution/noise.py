"""Noise models, and the translation that lets their errors reach every gate."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from qiskit import QuantumCircuit
from qiskit.quantum_info import random_unitary
from qiskit.transpiler import PassManager, TranspilerError, generate_preset_pass_manager
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error

from qcrmut_engine.circuits.gates import STANDARD_GATES, standard_name
from qcrmut_engine.circuits.instruction import Instruction, read_instructions
from qcrmut_engine.circuits.noise_json import read_noise_model
from qcrmut_engine.errors import InputError
from qcrmut_engine.execution.lowering import lower, matrix_gate


@dataclass(frozen=True)
class Noise:
    """Either two error rates, or a model as `write_noise_model` gives it."""

    gate_error: float = 0
    readout_error: float = 0
    model: str | None = None

    def aer_model(self) -> NoiseModel:
        if self.model is None:
            return _simple_noise(self.gate_error, self.readout_error)
        return read_noise_model(self.model)


def _simple_noise(gate_error: float, readout_error: float) -> NoiseModel:
    """A depolarising error after each `u` and `cx` that the circuit is translated to."""
    model = NoiseModel(basis_gates=["u", "cx"])
    if gate_error:
        model.add_all_qubit_quantum_error(depolarizing_error(gate_error, 1), ["u"])
        model.add_all_qubit_quantum_error(depolarizing_error(gate_error, 2), ["cx"])
    if readout_error:
        wrong, right = readout_error, 1 - readout_error
        model.add_all_qubit_readout_error(ReadoutError([[right, wrong], [wrong, right]]))
    return model


class Translator:
    """Noise attaches by name, so a gate that the model does not know would be noiseless."""

    def __init__(self, model: NoiseModel) -> None:
        noisy = set(model.noise_instructions) & STANDARD_GATES.keys()
        # The fewer other gates there are to choose from, the fewer can dodge the noise.
        for others in ((), ("rz",), ("cx",), ("rz", "cx"), model.basis_gates, ("u", "cx")):
            if passes := _universal(sorted((noisy | set(others)) & STANDARD_GATES.keys())):
                self._passes = passes
                return
        raise InputError("The circuit cannot be written in the noise model's gates. Use u and cx.")

    def __call__(self, instructions: Iterable[Instruction]) -> Iterator[Instruction]:
        for item in instructions:
            known = standard_name(item.operation) in STANDARD_GATES and item.qubits
            for part in [item] if known else lower([item]):
                alone = QuantumCircuit(len(part.qubits))
                alone.append(part.operation, alone.qubits)
                for inner in read_instructions(self._passes.run(alone)):
                    if inner.name == "unitary":
                        inner = replace(inner, operation=matrix_gate(inner.operation.to_matrix()))
                    yield Instruction(inner.operation, tuple(part.qubits[q] for q in inner.qubits))


def _universal(basis: list[str]) -> PassManager | None:
    """Level 0, as any higher would cancel mutations. None if these gates cannot make all others."""
    if not basis:
        return None
    trial = QuantumCircuit(2)
    trial.u(0.1, 0.2, 0.3, 0)
    trial.unitary(random_unitary(4, seed=1), [0, 1])
    try:
        passes = generate_preset_pass_manager(0, basis_gates=basis, qubits_initially_zero=False)
        return passes if set(passes.run(trial).count_ops()) <= set(basis) else None
    except (TranspilerError, ValueError):
        return None
