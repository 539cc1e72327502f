"""The noise of an exported pytest file, as values that its template writes down."""

from typing import Any

import numpy as np
from qiskit_aer.noise import NoiseModel

from qcrmut_engine.circuits.gates import GATE_BY_NAME, STANDARD_GATES, STANDARD_OPERATIONS
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.lowering import NOT_NATIVE
from qcrmut_engine.execution.noise import Noise, Translator

_ANGLES = (0.3, 0.5, 0.7, 1.1)  # any that make no gate a simpler one


def noise_values(noise: Noise) -> dict[str, object]:
    model = noise.aer_model()
    errors = model.to_dict()["errors"]
    return {
        "basis": _basis_gates(model),
        "native": " ".join(sorted(GATE_BY_NAME.keys() - NOT_NATIVE)),
        "readout_errors": [_readout_error(e) for e in errors if e["type"] == "roerror"],
        "gate_errors": [_gate_error(e) for e in errors if e["type"] != "roerror"],
    }


def _basis_gates(model: NoiseModel) -> list[str]:
    """The gates that QCRMut translates to under this model."""
    every_gate = (
        Instruction(gate.base_class(*_ANGLES[: len(gate.params)]), tuple(range(gate.num_qubits)))
        for gate in STANDARD_GATES.values()
    )
    return sorted({item.name for item in Translator(model)(every_gate)} & STANDARD_GATES.keys())


def _readout_error(error: dict[str, Any]) -> tuple[object, ...]:
    return _places(error), np.asarray(error["probabilities"]).tolist()


def _gate_error(error: dict[str, Any]) -> tuple[object, ...]:
    names, places = list(map(str, error["operations"])), _places(error)
    terms = [
        (float(chance), [_step(step) for step in steps])
        for chance, steps in zip(error["probabilities"], error["instructions"], strict=True)
    ]
    # An error may leave some of its gate's qubits alone, and must still be as wide as the gate.
    used = [qubit + 1 for _, steps in terms for _, _, qubits in steps for qubit in qubits]
    gates = [gate.num_qubits for gate in map(STANDARD_OPERATIONS.get, names) if gate]
    return names, places, max([1, *used, *gates, *map(len, places)]), terms


def _step(step: dict[str, Any]) -> tuple[str, list[object], list[int]]:
    params = [np.asarray(param).tolist() for param in step.get("params", ())]
    return step["name"], params, list(map(int, step["qubits"]))


def _places(error: dict[str, Any]) -> list[list[int]]:
    return [list(map(int, qubits)) for qubits in error.get("gate_qubits", ())]
