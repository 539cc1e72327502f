"""Reading QPY. It runs in a child process: damaged bytes can abort Qiskit's reader."""

from collections import Counter
from pathlib import Path

import qiskit
from qiskit import QuantumCircuit, qpy

from qcrmut_engine.circuits.qpy_safety import MAGIC, load_qpy
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.reading import Reading, Request, choose, refusal


def read(path: Path, data: bytes, request: Request) -> Reading:
    circuits = read_all(path, data)
    name = choose(path, circuits, request)
    title = name if len(circuits) > 1 else path.stem
    return Reading(title, circuits[name], format="qpy", entry=list(circuits).index(name))


def read_all(path: Path, data: bytes) -> dict[str, QuantumCircuit]:
    """Each circuit by its name. Circuits that share one, as copies do, are numbered."""
    circuits = _parse(path, data)
    uses = Counter(circuit.name for circuit in circuits)
    named: dict[str, QuantumCircuit] = {}
    for circuit in circuits:
        name, number = circuit.name, 0
        while name in named or (number and name in uses) or uses[name] > 1:
            number += 1
            name = f"{circuit.name}_{number}"
        named[name] = circuit
    return named


def _parse(path: Path, data: bytes) -> list[QuantumCircuit]:
    if not data.startswith(MAGIC):
        raise refusal(path, "This is not a QPY file. Write one with qiskit.qpy.dump.")
    if data[len(MAGIC) : len(MAGIC) + 1] > bytes([qpy.QPY_VERSION]):
        raise refusal(
            path,
            f"It was written by a Qiskit newer than {qiskit.__version__}. "
            f"Write it again with qpy.dump(..., version={qpy.QPY_VERSION}).",
        )
    try:
        circuits = _load(data)
    except InputError as error:
        raise refusal(path, str(error)) from None
    except BaseException:  # a panic in Qiskit's Rust is no Exception
        raise refusal(
            path,
            "Qiskit cannot read this QPY file, which may be damaged or cut short. Write it again.",
        ) from None
    if not circuits:
        raise refusal(path, "The file holds no circuit. Choose one that does.")
    return circuits


def _load(data: bytes) -> list[QuantumCircuit]:
    """Qiskit's Rust reader garbles a `c_if` of Qiskit 1.x, so its Python one gets those files."""
    version, qiskit_major = data[len(MAGIC) : len(MAGIC) + 2]
    rust_from = getattr(qpy.common, "QPY_RUST_READ_MIN_VERSION", None)
    if qiskit_major >= 2 or rust_from is None:
        return load_qpy(data)
    qpy.common.QPY_RUST_READ_MIN_VERSION = version + 1
    try:
        return load_qpy(data)
    finally:
        qpy.common.QPY_RUST_READ_MIN_VERSION = rust_from
