"""Circuits as bytes: JSON around QPY. There is no pickle, so reading them runs no code."""

import base64
import contextlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit

from qcrmut_engine.circuits.blocks import inside, with_inner_origins
from qcrmut_engine.circuits.circuit import Circuit, Source, append_instructions
from qcrmut_engine.circuits.declarations import empty_like
from qcrmut_engine.circuits.instruction import read_instructions
from qcrmut_engine.circuits.placeholders import Lock
from qcrmut_engine.circuits.portable import portable_base64
from qcrmut_engine.circuits.qpy_safety import is_old_qpy, load_qpy
from qcrmut_engine.circuits.wires import Wires
from qcrmut_engine.errors import InputError

_VERSION = 1


def dumps(circuit: Circuit) -> bytes:
    """Everything about a circuit. Gates of a user's own classes come back as plain gates."""
    body = empty_like(circuit.registers)
    append_instructions(body, circuit.loaded)
    source = circuit.source
    return _pack(
        name=circuit.name,
        body=portable_base64(body),
        lines=[item.line for item in circuit.loaded],
        inner_lines=[item.line for item in inside(circuit.loaded)],
        origins=[item.origin for item in circuit.loaded],
        measurements=circuit.measurements,
        fillings={name: _encode_named(filling) for name, filling in circuit.own_fillings.items()},
        locks=[_encode_lock(lock) for lock in circuit.locks],
        notices=circuit.notices,
        source=source and vars(source) | {"path": str(source.path), "params": dict(source.params)},
        noise_model=circuit.noise_model,
        wires=_encode_wires(circuit.wires),
    )


def loads(data: bytes) -> Circuit:
    """The inverse of `dumps`."""
    with _unpacked(data) as record:
        body = _decode(record["body"])
        places = zip(read_instructions(body), record["lines"], record["origins"], strict=True)
        loaded = [replace(item, line=line, origin=tuple(origin)) for item, line, origin in places]
        source, final = record["source"], len(record["measurements"])
        return Circuit(
            record["name"],
            empty_like(body),
            with_inner_origins(loaded, final, record.get("inner_lines", ())),
            tuple((qubit, clbit) for qubit, clbit in record["measurements"]),
            {name: _decode_named(filling) for name, filling in record["fillings"].items()},
            notices=tuple(record["notices"]),
            source=source and _decode_source(source),
            noise_model=record.get("noise_model"),
            narrowed_to=_decode_wires(record.get("wires"), body.num_qubits),
        ).with_locks(_decode_lock(lock) for lock in record["locks"])


def dumps_fillings(fillings: Mapping[str, QuantumCircuit]) -> bytes:
    """Named Qiskit circuits, as `load_fillings` gives them."""
    return _pack(fillings=_encode_named(fillings))


def loads_fillings(data: bytes) -> dict[str, QuantumCircuit]:
    """The inverse of `dumps_fillings`."""
    with _unpacked(data) as record:
        return _decode_named(record["fillings"])


def _pack(**record: Any) -> bytes:
    # `default` is for NumPy's integers, which positions and qubits may be.
    return json.dumps({"version": _VERSION, **record}, default=int).encode()


@contextlib.contextmanager
def _unpacked(data: bytes) -> Iterator[dict[str, Any]]:
    try:
        record = json.loads(data)
        if record["version"] > _VERSION:
            raise InputError("The circuit was saved by a newer QCRMut. Upgrade to open it.")
        yield record
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in Qiskit's Rust is no Exception
        raise InputError(
            "The saved circuit is damaged, or from a newer Qiskit. Load it from its source again."
        ) from error


def _decode(text: str) -> QuantumCircuit:
    data = base64.b64decode(text, validate=True)
    if is_old_qpy(data):
        raise ValueError("No release has written QPY so old, and reading it can run code.")
    return load_qpy(data)[0]


def _decode_source(record: dict[str, Any]) -> Source:
    typed: dict[str, Any] = {
        "path": Path(record["path"]),
        "others": tuple(record.get("others", ())),
    }
    return Source(**record | typed)


def _encode_named(circuits: Mapping[str, QuantumCircuit]) -> dict[str, str]:
    return {name: portable_base64(circuit) for name, circuit in circuits.items()}


def _decode_named(record: Mapping[str, str]) -> dict[str, QuantumCircuit]:
    return {name: _decode(text) for name, text in record.items()}


def _encode_wires(wires: Wires) -> dict[str, Any] | None:
    if wires.declared is None:
        return None
    return {
        "numbers": wires.numbers,
        "declared": portable_base64(wires.declared),
        "physical": wires.physical,
    }


def _decode_wires(record: Mapping[str, Any] | None, qubits: int) -> Wires | None:
    if record is None:
        return None
    wires = Wires(tuple(record["numbers"]), _decode(record["declared"]), record["physical"])
    if len(wires.checked("wires", wires.numbers)) != qubits:
        raise ValueError("The wires are not those of the body.")
    return wires


def _encode_lock(lock: Lock) -> dict[str, Any]:
    return {
        "name": lock.name,
        "positions": lock.positions,
        "gap": lock.gap,
        "qubits": lock.qubits,
        "fillings": _encode_named(lock.fillings),
        "fillings_path": lock.fillings_path and str(lock.fillings_path),
    }


def _decode_lock(record: Mapping[str, Any]) -> Lock:
    return Lock(
        record["name"],
        tuple(record["positions"]),
        record["gap"],
        tuple(record["qubits"]),
        _decode_named(record["fillings"]),
        record["fillings_path"] and Path(record["fillings_path"]),
    )
