"""Which Qiskit gate an OpenQASM name means, when the file defines it and when it does not."""

import re
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Gate, Instruction
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from qcrmut_engine.circuits.gates import GATE_BY_NAME, STANDARD_GATES, GateType

UNDECLARED: dict[str, qasm2.CustomInstruction] = {
    name: qasm2.CustomInstruction(name, len(gate.params), gate.num_qubits, gate.base_class, True)
    for name, gate in STANDARD_GATES.items()
    if gate.num_qubits
} | {
    old.name: qasm2.CustomInstruction(
        old.name, old.num_params, old.num_qubits, old.constructor, True
    )
    for old in qasm2.LEGACY_CUSTOM_INSTRUCTIONS
}
"""The gates that a file may call without defining them."""

# Qiskit's exporters tell definitions of one gate apart by a number: `rzx_140234`, `rzx_0`.
_EXPORTED_NAME = re.compile(r"([a-z]+)(?:_\d+)?")
# Unrelated to π and to each other, so formulas that agree on all of them agree everywhere.
_PROBES = ((0.7311, -1.9173, 2.5849), (-4.3027, 8.1291, -0.3571))


def whole_gate(
    name: str, angles: int, qubits: int, fill: Callable[..., None]
) -> qasm2.CustomInstruction:
    """A dialect's gate that Qiskit lacks. `fill` takes its empty definition and its angles."""

    def build(*values: Any) -> Gate:
        gate, body = Gate(name, qubits, list(values)), QuantumCircuit(qubits)
        fill(body, *values)
        gate.definition = body
        return gate

    return qasm2.CustomInstruction(name, angles, qubits, build, True)


class OwnGates:
    """Recognises a file's own gate as the mutable gate whose name and matrix it has."""

    def __init__(self) -> None:
        self._always_equal: dict[str, bool] = {}
        self._equal_at: dict[tuple[str, tuple[float, ...]], bool] = {}

    def recognise(
        self, gate: Gate, with_angles: Callable[[Sequence[float]], Instruction]
    ) -> Instruction:
        """The standard gate, or else `gate`. `with_angles` calls its definition again."""
        name = _EXPORTED_NAME.fullmatch(gate.name)
        standard = GATE_BY_NAME.get(name[1]) if name else None
        if (
            standard is None
            or (standard.arity, standard.angles) != (gate.num_qubits, len(gate.params))
            or not all(isinstance(param, Real) for param in gate.params)
        ):
            return gate
        # Settling a definition once for all angles keeps long files quick. Where that fails, the
        # exporter may still have written one call's angles into the body.
        if gate.name not in self._always_equal:
            self._always_equal[gate.name] = all(
                _same_matrix(standard, probe[: standard.angles], with_angles) for probe in _PROBES
            )
        angles = tuple(map(float, gate.params))
        if self._always_equal[gate.name]:
            return standard.build(angles)
        if (gate.name, angles) not in self._equal_at:
            self._equal_at[gate.name, angles] = _same_matrix(standard, angles, with_angles)
        return standard.build(angles) if self._equal_at[gate.name, angles] else gate


def _same_matrix(
    standard: GateType,
    angles: tuple[float, ...],
    with_angles: Callable[[Sequence[float]], Instruction],
) -> bool:
    try:
        own = Operator(with_angles(angles).definition)
        return bool(own.equiv(Operator(standard.build(angles)), rtol=0, atol=1e-10))
    except (QiskitError, ArithmeticError, ValueError, TypeError):
        return False  # it holds an opaque gate, or a formula with no value at these angles
