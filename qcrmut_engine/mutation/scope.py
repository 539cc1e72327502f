"""The settings that decide which mutations there are."""

import math
from dataclasses import dataclass

from qcrmut_engine.circuits.gates import GateType

DEFAULT_ANGLES = tuple(k * math.pi / 7 for k in range(1, 7))


@dataclass(frozen=True)
class Scope:
    """The last four keep the mutations whose gate (the one put in or deleted), its arity, their
    qubits and their position are among those given. None keeps all."""

    operators: tuple[str, ...]
    reduction: bool = True
    angles: tuple[float, ...] = DEFAULT_ANGLES
    gates: tuple[str, ...] | None = None
    arities: tuple[int, ...] | None = None
    qubits: tuple[int, ...] | None = None
    positions: tuple[int, ...] | None = None

    def has_gate(self, gate: GateType) -> bool:
        return (self.gates is None or gate.name in self.gates) and (
            self.arities is None or gate.arity in self.arities
        )

    def qubits_of(self, width: int) -> tuple[int, ...]:
        return tuple(q for q in range(width) if self.qubits is None or q in self.qubits)
