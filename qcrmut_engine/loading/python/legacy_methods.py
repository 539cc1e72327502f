"""The methods that Qiskit 0.x had on circuits, written with today's."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Bit, InstructionSet, library

from qcrmut_engine.circuits.conditions import conditioned

_RENAMED = {
    "cnot": "cx",
    "toffoli": "ccx",
    "fredkin": "cswap",
    "i": "id",
    "iden": "id",
    "mcu1": "mcp",
    "bind_parameters": "assign_parameters",
}


def _renamed(name: str) -> Callable[..., Any]:
    return lambda circuit, *arguments, **options: getattr(circuit, name)(*arguments, **options)


def _u1(circuit: QuantumCircuit, theta: Any, qubit: Any) -> InstructionSet:
    return circuit.append(library.U1Gate(theta), [qubit])


def _u2(circuit: QuantumCircuit, phi: Any, lam: Any, qubit: Any) -> InstructionSet:
    return circuit.append(library.U2Gate(phi, lam), [qubit])


def _u3(circuit: QuantumCircuit, theta: Any, phi: Any, lam: Any, qubit: Any) -> InstructionSet:
    return circuit.append(library.U3Gate(theta, phi, lam), [qubit])


def _cu1(
    circuit: QuantumCircuit, theta: Any, control_qubit: Any, target_qubit: Any, **options: Any
) -> InstructionSet:
    return circuit.append(library.CU1Gate(theta, **options), [control_qubit, target_qubit])


def _cu3(
    circuit: QuantumCircuit,
    theta: Any,
    phi: Any,
    lam: Any,
    control_qubit: Any,
    target_qubit: Any,
    **options: Any,
) -> InstructionSet:
    gate = library.CU3Gate(theta, phi, lam, **options)
    return circuit.append(gate, [control_qubit, target_qubit])


def _mct(
    circuit: QuantumCircuit,
    control_qubits: Any,
    target_qubit: Any,
    ancilla_qubits: Any = None,
    mode: str = "noancilla",
) -> InstructionSet:
    """Ancillas only chose a decomposition, and came back as they were."""
    return circuit.mcx(control_qubits, target_qubit)


def _diagonal(circuit: QuantumCircuit, diag: Any, qubit: Any) -> InstructionSet:
    return circuit.append(library.DiagonalGate(list(diag)), qubit)


def _squ(circuit: QuantumCircuit, unitary_matrix: Any, qubit: Any) -> InstructionSet:
    return circuit.unitary(unitary_matrix, qubit)


def _qasm(circuit: QuantumCircuit, formatted: bool = False, filename: str | None = None) -> str:
    if filename:
        qasm2.dump(circuit, filename)
    return qasm2.dumps(circuit)


def _extend(circuit: QuantumCircuit, rhs: QuantumCircuit) -> QuantumCircuit:
    """Unlike `compose`, this matches registers by name, and adds those that are missing."""
    own = {register.name: register for register in (*circuit.qregs, *circuit.cregs)}
    bits: dict[Bit, Bit] = {}
    for register in (*rhs.qregs, *rhs.cregs):
        if register.name not in own:
            circuit.add_register(register)
        bits.update(zip(register, own.get(register.name, register)))
    qubits, clbits = ([bits.get(bit, bit) for bit in each] for each in (rhs.qubits, rhs.clbits))
    circuit.compose(rhs.copy(), qubits, clbits, inplace=True)
    return circuit


def _combine(circuit: QuantumCircuit, rhs: QuantumCircuit) -> QuantumCircuit:
    return _extend(circuit.copy(), rhs)


def _c_if(added: InstructionSet, classical: Any, val: int) -> InstructionSet:
    condition = added._requester(classical), int(val)
    for data, at in added._instructions:
        data[at] = conditioned(data[at], condition)
    return added


_ON_CIRCUITS: dict[str, Callable[..., Any]] = {
    **{old: _renamed(new) for old, new in _RENAMED.items()},
    "u1": _u1,
    "u2": _u2,
    "u3": _u3,
    "cu1": _cu1,
    "cu3": _cu3,
    "mct": _mct,
    "diagonal": _diagonal,
    "squ": _squ,
    "qasm": _qasm,
    "extend": _extend,
    "combine": _combine,
    "mirror": _renamed("reverse_ops"),
    "__iadd__": _extend,
    "__add__": _combine,
}
METHODS: list[tuple[type, dict[str, Callable[..., Any]]]] = [
    (QuantumCircuit, _ON_CIRCUITS),
    (InstructionSet, {"c_if": _c_if}),
]
