"""An Aer noise model as JSON text. Aer's own `from_dict` is deprecated, and pickle runs code."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Delay, Instruction
from qiskit.circuit.library import PauliGate, UnitaryGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Kraus

from qcrmut_engine.circuits.gates import STANDARD_OPERATIONS
from qcrmut_engine.errors import InputError

if TYPE_CHECKING:
    from qiskit_aer.noise import NoiseModel, QuantumError

NOISE_NOTICE = "The module's noise model"
"""How the notice of a loaded model begins. It is not shown where the model is not used."""


def write_noise_model(model: NoiseModel) -> str:
    """Equal models give equal text."""
    errors = [
        {key: value for key, value in error.items() if key != "id"}  # a random number
        for error in model.to_dict()["errors"]
    ]
    for error in errors:
        for steps in error.get("instructions", ()):
            for step in steps:
                if step["name"] not in {*STANDARD_OPERATIONS, "kraus", "unitary", "pauli"}:
                    raise InputError(
                        f"The noise model has an error made of '{step['name']}'. "
                        "Write it with standard gates, resets or Kraus operators."
                    )
                if step["name"] in ("kraus", "unitary"):
                    step["params"] = [[np.real(m), np.imag(m)] for m in step["params"]]
    record: dict[str, Any] = {"basis_gates": sorted(model.basis_gates), "errors": errors}
    for extra in getattr(model, "_custom_noise_passes", ()):  # Aer's `to_dict` leaves them out
        if type(extra).__name__ == "RelaxationNoisePass" and extra._ops == (Delay,):
            times = {"t1": extra._t1s, "t2": extra._t2s, "excited": extra._p1s, "dt": extra._dt}
            record.setdefault("relaxations", []).append(times)
        else:
            record.setdefault("left_out", []).append(type(extra).__name__)
    return json.dumps(record, default=lambda value: np.asarray(value).tolist())


def noise_on_wires(text: str, index: Mapping[int, int]) -> str:
    """A written model for only these wires, each as its qubit in `index`.

    `elsewhere` has the name and width of each gate with errors on other wires.
    """
    record = json.loads(text)
    errors, elsewhere = [], dict[str, int]()
    for error in record["errors"]:
        if places := error.get("gate_qubits"):
            kept = [[index[n] for n in place] for place in places if index.keys() >= set(place)]
            if not kept:
                if error["type"] != "roerror":
                    elsewhere |= dict.fromkeys(error["operations"], len(places[0]))
                continue
            error["gate_qubits"] = kept
        errors.append(error)
    for times in record.get("relaxations", ()):
        for key in ("t1", "t2", "excited"):
            times[key] = [value for number, value in enumerate(times[key]) if number in index]
    return json.dumps(record | {"errors": errors, "elsewhere": elsewhere})


def read_noise_model(text: str) -> NoiseModel:
    """The inverse of `write_noise_model`, but for relaxation during delays."""
    # Importing Aer takes a while, and loading a circuit without noise does not need it.
    from qiskit_aer.noise import NoiseModel

    try:
        record = json.loads(text)
        model = NoiseModel(basis_gates=record["basis_gates"])
        for error in record["errors"]:
            _add(model, error)
    except (ValueError, TypeError, LookupError, QiskitError) as error:
        raise InputError(
            "The saved noise model is damaged. Load the circuit from its source again."
        ) from error
    return model


def _add(model: NoiseModel, record: dict[str, Any]) -> None:
    from qiskit_aer.noise import ReadoutError

    places = record.get("gate_qubits", ())
    if record["type"] == "roerror":
        readout = ReadoutError(record["probabilities"])
        if not places:
            model.add_all_qubit_readout_error(readout, warnings=False)
        for qubits in places:
            model.add_readout_error(readout, qubits, warnings=False)
        return
    error = read_quantum_error(record)
    if not places:
        model.add_all_qubit_quantum_error(error, record["operations"], warnings=False)
    for qubits in places:
        model.add_quantum_error(error, record["operations"], qubits, warnings=False)


def read_quantum_error(record: dict[str, Any]) -> QuantumError:
    """One of a written model's `errors`."""
    from qiskit_aer.noise import PauliLindbladError, QuantumError

    if record["type"] == "plerror":
        paulis = [step["params"][0] for (step,) in record["instructions"]]
        return PauliLindbladError(paulis, record["rates"]).to_quantum_error()
    places = record.get("gate_qubits", ())
    used = [q for steps in record["instructions"] for step in steps for q in step["qubits"]]
    # An error may leave some of its gate's qubits alone, and must still be as wide as the gate.
    widths = [op.num_qubits for op in map(STANDARD_OPERATIONS.get, record["operations"]) if op]
    width = max(max(used, default=0) + 1, *widths, *map(len, places), 1)
    circuits = [QuantumCircuit(width) for _ in record["instructions"]]
    for circuit, steps in zip(circuits, record["instructions"], strict=True):
        for step in steps:
            circuit.append(_operation(step["name"], step.get("params", [])), step["qubits"])
    return QuantumError(list(zip(circuits, record["probabilities"], strict=True)))


def _operation(name: str, params: list[Any]) -> Instruction:
    if name == "pauli":
        return PauliGate(params[0])
    if name in ("kraus", "unitary"):
        matrices = [np.array(real) + 1j * np.array(imaginary) for real, imaginary in params]
        if name == "unitary":
            return UnitaryGate(matrices[0])
        return Instruction("kraus", Kraus(matrices).num_qubits, 0, matrices)
    return STANDARD_OPERATIONS[name].base_class(*params)
