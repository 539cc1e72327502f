"""What Amazon Braket adds to OpenQASM 3: its names for gates, and its pragmas."""

import re
from math import pi
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import UnitaryGate
from qiskit.qasm2 import CustomInstruction

from qcrmut_engine.loading.qasm.gate_names import UNDECLARED, whole_gate
from qcrmut_engine.loading.qasm.problems import Invalid

_SAME_AS = {
    "i": "id",
    "si": "sdg",
    "ti": "tdg",
    "v": "sx",
    "vi": "sxdg",
    "phaseshift": "p",
    "prx": "r",
    "cnot": "cx",
    "cv": "csx",
    "cphaseshift": "cp",
    "xx": "rxx",
    "yy": "ryy",
    "zz": "rzz",
    "ccnot": "ccx",
}
_UNITARY = re.compile(r"braket\s+unitary\s*\(\s*\[(.*)\]\s*\)(.*)")
_ROW = re.compile(r"\[([^][]*)\]")
_OPERAND = re.compile(r"\s*(\$?\w+)\s*(?:\[\s*(\d+)\s*\])?\s*")


def _gpi(body: QuantumCircuit, phi: Any) -> None:
    body.r(pi, phi, 0)
    body.global_phase = pi / 2


def _gpi2(body: QuantumCircuit, phi: Any) -> None:
    body.r(pi / 2, phi, 0)


def _ms(body: QuantumCircuit, phi0: Any, phi1: Any, theta: Any = pi / 2) -> None:
    body.rz(-phi0, 0)
    body.rz(-phi1, 1)
    body.rxx(theta, 0, 1)
    body.rz(phi0, 0)
    body.rz(phi1, 1)


def _xy(body: QuantumCircuit, theta: Any) -> None:
    body.rxx(-theta / 2, 0, 1)
    body.ryy(-theta / 2, 0, 1)


def _pswap(body: QuantumCircuit, theta: Any) -> None:
    body.swap(0, 1)
    body.rzz(theta, 0, 1)
    body.global_phase = theta / 2


def _phase_on(state: str) -> CustomInstruction:
    """`state` has the first qubit on the left."""
    zeros = [qubit for qubit, digit in enumerate(state) if digit == "0"]

    def fill(body: QuantumCircuit, theta: Any) -> None:
        body.x(zeros)
        body.cp(theta, 0, 1)
        body.x(zeros)

    return whole_gate(f"cphaseshift{state}", 1, 2, fill)


GATES = {name: UNDECLARED[standard] for name, standard in _SAME_AS.items()} | {
    gate.name: gate
    for gate in (
        whole_gate("gpi", 1, 1, _gpi),
        whole_gate("gpi2", 1, 1, _gpi2),
        whole_gate("ms", 3, 2, _ms),
        whole_gate("xy", 1, 2, _xy),
        whole_gate("pswap", 1, 2, _pswap),
        *map(_phase_on, ("00", "01", "10")),
    )
}
FULLY_ENTANGLING_MS = whole_gate("ms", 2, 2, _ms)
"""Braket lets a call of `ms` leave out the last angle."""


def pragma_kind(command: str) -> str | None:
    """`result`, `noise`, `unitary` or `verbatim`, for a pragma of Braket's."""
    kind = re.match(r"\s*braket\s+(result|noise|unitary|verbatim)\b", command)
    return kind[1] if kind else None


def unitary(command: str) -> tuple[Gate, list[tuple[str, int | None]]]:
    """The gate of a `unitary` pragma, and each qubit's name and index in Qiskit's order."""
    parts = _UNITARY.match(command.partition("//")[0].strip())
    operands = [_OPERAND.fullmatch(text) for text in parts[2].split(",")] if parts else []
    if not parts or not all(operands):
        raise Invalid("A unitary pragma takes a matrix in parentheses, and then its qubits")
    try:
        rows = [list(map(_complex, row.split(","))) for row in _ROW.findall(parts[1])]
        gate = UnitaryGate(np.array(rows))
    except ValueError:
        raise Invalid("The pragma's matrix is not a unitary matrix of numbers") from None
    qubits = [(each[1], int(each[2]) if each[2] else None) for each in operands if each]
    return gate, qubits[::-1]  # Braket's first qubit is the matrix's highest bit


def _complex(text: str) -> complex:
    return complex("".join(text.split()).replace("+-", "-").replace("im", "j"))
