"""Noise: which error a model has for which instruction, as Aer looks it up."""

import json
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import numpy as np
from qiskit.circuit import Delay
from qiskit.quantum_info import Kraus, SuperOp
from qiskit.utils import apply_prefix
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error, thermal_relaxation_error

from qcrmut_engine.arrays import Floats
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.noise_json import read_quantum_error, write_noise_model
from qcrmut_engine.errors import InputError
from qcrmut_engine.execution.matrices import Amplitudes

_ON_ANY_QUBITS = ()


@dataclass(frozen=True)
class Noise:
    """`model` is as `write_noise_model` gives it. `on_faults` gives a fault its own noise."""

    model: str
    on_faults: bool = False

    @property
    def errors(self) -> "Errors":
        return _errors(self.model)


class Errors:
    """An error for certain qubits takes the place of one for any."""

    def __init__(self, model: str) -> None:
        record = json.loads(model)
        self.basis_gates: list[str] = record["basis_gates"]
        self.left_out: list[str] = record.get("left_out", [])
        self.relaxations: list[dict[str, Any]] = record.get("relaxations", [])
        self._quantum: dict[tuple[str, tuple[int, ...]], dict[str, Any]] = {}
        self._readout: dict[tuple[int, ...], Floats] = {}
        for error in record["errors"]:
            for qubits in map(tuple, error.get("gate_qubits", [_ON_ANY_QUBITS])):
                if error["type"] == "roerror":
                    self._readout[qubits] = np.array(error["probabilities"])
                else:
                    self._quantum |= {(name, qubits): error for name in error["operations"]}
        self._elsewhere: dict[str, int] = record.get("elsewhere", {})  # on wires set aside
        self.names = {name for name, _ in self._quantum} | set(self._elsewhere)
        self._superoperator = cache(self._make_superoperator)

    @property
    def disturb_states(self) -> bool:
        """False if all that goes wrong is the reading of bits."""
        return bool(self._quantum or self.relaxations)

    @property
    def vary_by_qubits(self) -> bool:
        """Whether any error of a gate on several qubits is only for certain ones."""
        widths = [*(len(qubits) for _, qubits in self._quantum), *self._elsewhere.values()]
        return any(width > 1 for width in widths)

    def channel(self, name: str, qubits: tuple[int, ...]) -> Amplitudes | None:
        """The error on the instruction with this name or label, as a superoperator."""
        for key in ((name, qubits), (name, _ON_ANY_QUBITS)):
            if key in self._quantum:
                return self._superoperator(key)
        return None

    def misreading(self, qubit: int) -> Floats | None:
        """`[truth, reading]`: how likely a measurement of the qubit is to be read so."""
        return self._readout.get((qubit,), self._readout.get(_ON_ANY_QUBITS))

    def lacks(self, name: str, qubits: tuple[int, ...]) -> bool:
        """Whether the gate has errors elsewhere, and none on these qubits."""
        keys = ((name, qubits), (name, _ON_ANY_QUBITS))
        return name in self.names and not any(key in self._quantum for key in keys)

    def relaxation(self, delay: Delay, qubit: int) -> list[Instruction]:
        """What a device's qubit suffers during the delay, as Kraus instructions."""
        found = []
        for times in self.relaxations:
            if qubit >= len(times["t1"]):
                continue
            (duration,) = delay.params
            if delay.unit != "dt":
                seconds = apply_prefix(duration, delay.unit)
            elif times["dt"]:
                seconds = duration * times["dt"]
            else:
                raise InputError(
                    "A delay is in dt, and the noise model has none. Give it in seconds."
                )
            t1, t2, excited = (times[key][qubit] for key in ("t1", "t2", "excited"))
            error = thermal_relaxation_error(t1, t2, seconds, excited)
            found.append(Instruction(Kraus(error.to_quantumchannel()).to_instruction(), (qubit,)))
        return found

    def _make_superoperator(self, key: tuple[str, tuple[int, ...]]) -> Amplitudes:
        return SuperOp(read_quantum_error(self._quantum[key]).to_quantumchannel()).data


@lru_cache(maxsize=4)
def _errors(model: str) -> Errors:
    return Errors(model)


@lru_cache(maxsize=16)
def simple_model(gate_error: float, readout_error: float) -> str:
    """A depolarising error after each `u` and `cx` that the circuit is translated to."""
    model = NoiseModel(basis_gates=["u", "cx"])
    if gate_error:
        model.add_all_qubit_quantum_error(depolarizing_error(gate_error, 1), ["u"])
        model.add_all_qubit_quantum_error(depolarizing_error(gate_error, 2), ["cx"])
    if readout_error:
        wrong, right = readout_error, 1 - readout_error
        model.add_all_qubit_readout_error(ReadoutError([[right, wrong], [wrong, right]]))
    return write_noise_model(model)
