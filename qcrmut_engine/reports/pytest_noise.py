"""The noise of an exported pytest file, as values that its template writes down."""

from typing import Any

import numpy as np

from qcrmut_engine.circuits.gates import GATE_BY_NAME, STANDARD_OPERATIONS
from qcrmut_engine.circuits.noise_json import read_noise_model
from qcrmut_engine.execution.lowering import NOT_NATIVE
from qcrmut_engine.execution.noise import Noise
from qcrmut_engine.execution.translation import translator_for


def noise_values(noise: Noise) -> dict[str, object]:
    errors = read_noise_model(noise.model).to_dict()["errors"]
    return {
        "basis": translator_for(noise.errors).basis,
        "native": " ".join(sorted(GATE_BY_NAME.keys() - NOT_NATIVE)),
        "readout_errors": [_readout_error(e) for e in errors if e["type"] == "roerror"],
        "gate_errors": [_gate_error(e) for e in errors if e["type"] != "roerror"],
    }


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
